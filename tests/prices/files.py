"""Invented price reports in the form of ERCOT's own, and the reading of ours."""

import csv
import io
import zipfile
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from sandbox.soap.xml import local_name

CENTRAL = ZoneInfo("America/Chicago")
DAM_HEADER = "DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice,DSTFlag"
RT_HEADER = (
    "DeliveryDate,DeliveryHour,DeliveryInterval,SettlementPointName,SettlementPointType,"
    "SettlementPointPrice,DSTFlag"
)


def hours(day):
    """Each hour's ending and repeated-hour flag."""
    first = date.fromisoformat(day)
    start, end = (
        datetime.combine(each, time(), CENTRAL).astimezone(UTC)
        for each in (first, first + timedelta(1))
    )
    starts = [start + timedelta(hours=n) for n in range((end - start) // timedelta(hours=1))]
    return [(s.astimezone(CENTRAL).hour + 1, "NY"[s.astimezone(CENTRAL).fold]) for s in starts]


def written(day):
    return f"{date.fromisoformat(day):%m/%d/%Y}"


def dam_csv(day, prices):
    rows = [
        f"{written(day)},{ending:02}:00,{point}, {hourly[hour]:.2f},{flag}"
        for hour, (ending, flag) in enumerate(hours(day))
        for point, hourly in prices.items()
    ]
    return "\n".join([DAM_HEADER, *rows, ""])


def rt_csvs(day, prices):
    """One file for each interval. A load zone has a second row, weighted by energy."""
    files = []
    for hour, (ending, flag) in enumerate(hours(day)):
        for quarter in range(4):
            rows = [RT_HEADER]
            for point, series in prices.items():
                price, start = series[hour * 4 + quarter], f"{written(day)},{ending},{quarter + 1}"
                if point.startswith("LZ_"):
                    rows.append(f"{start},{point},LZEW,{price + 0.07:.2f},{flag}")
                kind = {"HB_": "HU", "LZ_": "LZ"}.get(point[:3], "RN")
                rows.append(f"{start},{point},{kind},{price:.2f},{flag}")
            files.append("\n".join([*rows, ""]))
    return files


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def zip_of_zips(files):
    return zipped({f"{n}_csv.zip": zipped({f"{n}.csv": text}) for n, text in enumerate(files)})


def listed(qse, number, **times):
    reply = qse.send("get", "Reports", Option=number, **times)
    assert reply.code == "OK", reply.errors
    return [{local_name(field): field.text for field in report} for report in reply.payload]


def download(qse, report):
    response = qse.world.server.request("GET", report["URL"])
    assert response.status_code == 200, response.text
    return response.content


def member(content):
    """The name and the text of a zip's one file."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        [name] = archive.namelist()
        return name, archive.read(name).decode()


def rows_of(qse, report):
    return list(csv.DictReader(io.StringIO(member(download(qse, report))[1])))
