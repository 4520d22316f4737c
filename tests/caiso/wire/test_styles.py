"""Each message style, for a report and for "no data"."""

import email
from uuid import UUID

import pytest
from lxml import etree

from sandbox.caiso.gateway.operations import ENDPOINTS
from tests.caiso.support import endpoint_of, envelope, post, request, retrieve
from tests.caiso.wire.coordinator import ENERGY, FORECAST, FUTURE, PAST, forecast
from tests.support.caiso_oracle import SOA, split, unpack

NEEDS_MARKET = {
    *("MarketAwards", "SchedulePrices", "DefaultBidCurves", "MPMResults", "RMRDispatches"),
    "FinallyQualifiedLoadFollowingCapacity",
}
EMPTY_WHEN_NO_DATA = {
    *("MarketAwards", "SchedulePrices", "DefaultBidCurves", "MPMResults"),
    *("StartUpShutDownInstructions", "ConvergenceBidAwards"),
}


def ask(world, endpoint, day):
    report = endpoint.operation.report
    filters = {"marketType": "DAM"} if report in NEEDS_MARKET else {}
    if report.startswith(("ExpectedEnergy", "SchedulePrices")):
        filters["HR"] = 18  # Whole days of these are megabytes.
    return post(
        world, endpoint, envelope(request(endpoint, day, schedulingCoordinator="SC01", **filters))
    )


@pytest.mark.parametrize("name", ENDPOINTS)
def test_each_service_gives_its_report(cleared, name):
    endpoint = ENDPOINTS[name]
    answer = ask(cleared, endpoint, PAST)
    assert (answer.status, answer.findings) == (200, [])
    assert answer.document.tag == endpoint.operation.document.tag
    assert {etree.QName(each).localname for each in answer.records} == {endpoint.operation.record}
    kind = answer.response.headers["Content-Type"].partition(";")[0]
    assert kind == ("multipart/related" if endpoint.style == "mime" else "text/xml")


@pytest.mark.parametrize("name", ENDPOINTS)
def test_each_service_says_no_data_in_its_own_way(cleared, name):
    endpoint = ENDPOINTS[name]
    answer = ask(cleared, endpoint, FUTURE)
    if endpoint.operation.report in EMPTY_WHEN_NO_DATA:
        assert (answer.status, answer.code, answer.records) == (200, None, [])
    else:
        assert (answer.code, answer.text) == ("FMWK0008", "The request returned no data.")
        assert answer.status == (500 if endpoint.style == "inline" else 200)
    assert [each["severity"] for each in answer.findings] == ["warning"]


def test_no_data_is_as_in_caisos_saved_replies(world):
    _, packed = split(retrieve(world, "ExpectedEnergy", FUTURE).response.content)
    [log] = etree.fromstring(unpack(packed))
    fields = [(etree.QName(e).localname, e.text) for e in log.iter() if e.text]
    log_id, time = str(UUID(fields[0][1])), "2026-03-02T06:00:00.000-08:00"
    assert fields == [
        *(("id", log_id), ("creationTime", time), ("collectionQuantity", "1")),
        *(("result", "FMWK0008"), ("id", "1"), ("name", "Caiso-SOA-Framework")),
        *(("description", "The request returned no data."), ("creationTime", time)),
        *(("severity", "INFO"), ("eventType", "FMWK")),
        *(("id", log_id), ("name", "retrieveExpectedEnergy_v20091101")),
        *(("description", "Caiso-SOA-Framework"), ("comments", "None")),
    ]


def test_a_filter_that_matches_nothing_is_no_data_with_its_cause(cleared):
    answer = retrieve(cleared, "DefaultRMRCosts", PAST, resource="NOBODYS")
    assert (answer.status, answer.code) == (500, "FMWK0008")
    assert "report.no-data" in answer.rules("warning")


@pytest.mark.parametrize(
    ("report", "styles"),
    [
        ("TwoDayMSSALoadForecast", ("inline", "docattach")),
        ("ExpectedEnergy", ("mime", "docattach")),
    ],
)
def test_the_styles_carry_one_document(cleared, report, styles):
    answers = [
        retrieve(cleared, report, PAST, style=s, schedulingCoordinator="SC01") for s in styles
    ]
    assert answers[0].records
    first, second = (etree.tostring(a.document, method="c14n", exclusive=True) for a in answers)
    assert first == second


def test_a_mime_reply_as_a_mail_library_reads_it(cleared):
    response = retrieve(cleared, "ExpectedEnergy", PAST, HR=1).response
    head = f"Content-Type: {response.headers['Content-Type']}\r\n\r\n".encode()
    message = email.message_from_bytes(head + response.content)
    first, attachment = message.get_payload()
    assert message.get_param("start") == first["Content-ID"]
    assert message.get_param("type") == first.get_content_type() == "text/xml"
    assert attachment.get_content_type() == "application/octetstream"
    assert attachment["Content-ID"].startswith("<ExpectedEnergy_attachment=")
    reply = etree.fromstring(first.get_payload(decode=True))
    name = "retrieveExpectedEnergy_v20091101"
    assert reply.find("{*}Body/*").tag == f"{{{SOA}2009-11-01/{name}}}{name}Response"
    described = reply.find("{*}Header/{*}standardAttachmentInfor/{*}Attachment")
    assert [each.text for each in described] == ["1", "yes", "gzip"]


def test_an_rpc_service_takes_a_bare_request_with_a_warning(cleared):
    bare = request(endpoint_of("ExpectedEnergy", style="docattach"), PAST, HR=1)
    answer = post(cleared, ENERGY, envelope(bare))
    assert answer.records
    assert answer.rules("warning") == ["request.style"]


def test_both_spellings_of_the_hour_list_filter(cleared):
    body = request(ENERGY, PAST, HR=7).replace("HRLList", "HRList")
    answer = post(cleared, ENERGY, envelope(body))
    assert {hour.text for hour in answer.document.iter("{*}HR")} == {"7"}
    assert answer.rules("warning") == ["request.hour-list"]


@pytest.mark.parametrize("date", ["2007-01-19", "2007-05-15"])
def test_load_following_answers_in_the_namespace_that_was_asked(cleared, date):
    report = "FinallyQualifiedLoadFollowingCapacity"
    endpoint = endpoint_of(report)
    body = request(endpoint, PAST, marketType="DAM").replace("2007-05-15", date)
    answer = post(cleared, endpoint, envelope(body))
    assert answer.records
    assert {etree.QName(e).namespace for e in answer.document.iter()} == {
        f"{SOA}{date}/{report}.xsd"
    }


def test_convergence_awards_are_for_the_first_day_alone(cleared):
    answer = retrieve(cleared, "ConvergenceBidAwards", PAST, end="2026-12-31")
    assert {each.findtext("{*}tradeDate") for each in answer.records} == {PAST}
    assert answer.rules("warning") == ["request.date-range"]


def test_a_date_with_an_offset_is_that_trade_date(world):
    body = request(FORECAST, "2026-02-26Z", "2026-02-27-08:00", schedulingCoordinator="SC01")
    records = post(world, FORECAST, envelope(body)).records
    assert [each.findtext("{*}tradeDate") for each in records] == ["2026-02-26", "2026-02-27"]


def test_the_exchange_is_in_the_worlds_journal(world):
    answer = post(world, FORECAST, forecast(of="SC02"))
    [exchange] = world.exchanges(participant="SC02")
    assert (exchange["verb"], exchange["noun"]) == ("retrieve", "TwoDayMSSALoadForecast")
    assert exchange["request"] == forecast(of="SC02").decode()
    assert exchange["response"] == answer.response.text
