"""`get Reports`, and the zips behind its URLs."""

import re
import ssl

import httpx
import pytest
from lxml import etree

from sandbox.soap.xml import local_name
from tests.prices.files import (
    DAM_HEADER,
    RT_HEADER,
    download,
    listed,
    member,
    rows_of,
    zipped,
)
from tests.support.qse import DAY, Qse, rules_broken

SCED = "SCEDTimestamp,RepeatedHourFlag"
FORMS = {
    12331: ("20260302.133000.DAMSPNP4190", DAM_HEADER, r"03/03/2026,01:00,\w+, \d+\.\d\d,N"),
    12328: (
        "20260302.133000.DAMHRLMPNP4183",
        "DeliveryDate,HourEnding,BusName,LMP,DSTFlag",
        r"03/03/2026,01:00,ABILENE,\d+\.\d\d,N",
    ),
    12329: (
        "20260302.133000.DAMCPCNP4188",
        "DeliveryDate,HourEnding,AncillaryType,MCPC,DSTFlag",
        r"03/03/2026,01:00,ECRS,\d+\.\d\d,N",
    ),
    12301: ("20260303.003000.SPPHLZNP6905_20260303_0030", RT_HEADER, r"03/03/2026,1,2,\w+,RN,.*,N"),
    12300: (
        "20260303.003000.LMPSROSNODENP6788_20260303_003000",
        f"{SCED},SettlementPoint,LMP",
        r"03/03/2026 00:30:00,N,\w+,\d+\.\d\d",
    ),
    24891: (
        "20260303.003000.SCEDMCPCNP6332",
        f"{SCED},ASType,CappedMCPC,UncappedMCPC",
        r"03/03/2026 00:30:00,N,ECRS,([\d.]+),\1",
    ),
}


@pytest.mark.parametrize("number", FORMS)
def test_a_report_has_ercots_name_and_form(make_world, number):
    qse = Qse(make_world(now="2026-03-03T00:31"))
    since = "2026-03-03T00:20:00" if "003000" in FORMS[number][0] else "2026-03-02T00:00:00"
    as_csv, as_xml, *_ = listed(qse, number, StartTime=since)
    tag, header, first_row = FORMS[number]
    stem = f"cdr.000{number}.0000000000000000.{tag}"
    assert list(as_csv) == [
        *("operatingDate", "reportGroup", "fileName", "created", "size", "format", "URL")
    ]
    assert (as_csv["fileName"], as_xml["fileName"]) == (f"{stem}_csv.zip", f"{stem}_xml.zip")
    assert (as_csv["operatingDate"], as_csv["format"]) == (DAY, "zip")
    assert re.sub(r"\D", "", as_csv["created"]) == tag[:15].replace(".", "")

    content = download(qse, as_csv)
    assert len(content) == int(as_csv["size"])
    name, text = member(content)
    lines = text.splitlines()
    assert (name, lines[0]) == (f"{stem}.csv", header)
    assert re.fullmatch(first_row, lines[1])

    twin = etree.fromstring(member(download(qse, as_xml))[1].encode())
    assert ",".join(map(local_name, twin[0])) == header
    assert [",".join(cell.text for cell in row) for row in twin] == [
        line.replace(", ", ",") for line in lines[1:]
    ]


def test_the_times_filter_by_posting_and_the_newest_comes_first(make_world):
    qse = Qse(make_world(now="2026-03-02T14:00"))

    def days(**times):
        return [each["operatingDate"][-2:] for each in listed(qse, 12331, **times)[::2]]

    assert days() == ["03", "02"]
    assert days(StartTime="2026-02-28T13:30:00") == ["03", "02", "01"]
    assert days(StartTime="2026-02-28T13:30:01", EndTime="2026-03-02T13:29:59") == ["02"]
    assert days(EndTime="2026-03-01T13:30:00") == ["02", "01"]


def test_nothing_is_listed_or_served_before_it_is_posted(make_world):
    early, late = (Qse(make_world(now=f"2026-03-02T13:{minute}")) for minute in (29, 30))
    [report, _] = listed(late, 12331, StartTime="2026-03-02T00:00:00")
    reply = early.send("get", "Reports", Option=12331, StartTime="2026-03-02T00:00:00")
    assert (reply.code, reply.errors[0][:16]) == ("ERROR", "No reports found")
    url = report["URL"].replace(late.world.name, early.world.name)
    assert early.world.server.request("GET", url).status_code == 404


def test_a_file_leaves_after_its_display_window(make_world):
    qse = Qse(make_world(now="2026-03-02T13:30"))
    report = listed(qse, 12331)[0]
    qse.world.advance(to="2026-04-02T14:30")  # 31 days, across the change of clocks.
    assert download(qse, report)
    qse.world.advance(by="PT1S")
    assert qse.world.server.request("GET", report["URL"]).status_code == 404


@pytest.mark.parametrize(
    ("fields", "text", "rule"),
    [
        ({}, "needs Request/Option", "request.parameter"),
        ({"Option": "99999"}, "No reports found for the report type 99999", "reports.none"),
        (
            {"Option": 12331, "StartTime": "2026-03-02T00:00:00", "EndTime": "2026-03-01T00:00:00"},
            "is before StartTime",
            "request.range",
        ),
    ],
)
def test_a_bad_query_names_its_cause(world, qse, fields, text, rule):
    reply = qse.send("get", "Reports", **fields)
    assert (reply.code, rules_broken(world, reply)) == ("ERROR", [rule])
    assert text in reply.errors[0]


@pytest.mark.parametrize("identifier", ["", "x", "-1", "9" * 10, "9" * 5000, "19", "20"])
def test_an_id_of_no_report_is_not_found(world, identifier):
    url = world.ercot_url.replace("NodalAPI/EWS/", "misdownload/servlets/mirDownload")
    assert world.server.request("GET", url, params={"doclookupId": identifier}).status_code == 404


def test_the_secure_port_serves_a_report_without_a_certificate(world, qse):
    report = listed(qse, 12331)[0]
    open_base, secure_base = (
        url.partition("/w/")[0] for url in (world.ercot_url, world.secure_ercot_url)
    )
    trust = ssl.create_default_context(cadata=world.credentials("QALPHA")["ca"])
    url = report["URL"].replace(open_base, secure_base)
    assert httpx.get(url, verify=trust, trust_env=False).content == download(qse, report)


def test_our_own_reports_replay_in_another_world(make_world):
    source, target = make_world(seed=5, now="2026-03-02T14:00"), make_world()
    qse = Qse(source)
    files = {f"{n}.zip": download(qse, listed(qse, n)[0]) for n in (12331, 12329)}
    assert target.replay_prices(zipped(files))["skipped"] == 0
    target.advance(until="dam_results")
    assert target.prices(DAY) == source.prices(DAY)


def test_a_name_that_is_a_formula_stays_text(world, qse):
    world.put_registry({"points": [{"name": "=1+1"}]})
    world.advance(until="dam_results")
    report = listed(qse, 12331)[0]
    assert "'=1+1" in {row["SettlementPoint"] for row in rows_of(qse, report)}
    assert world.replay_prices(download(qse, report), trading_date="2026-03-04")["skipped"] == 0
