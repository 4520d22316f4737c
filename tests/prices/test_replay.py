"""`PUT ~/prices` with ERCOT's own price reports."""

import re

import pytest

from sandbox.ercot.replay.days import read_reports
from sandbox.errors import SandboxError
from sandbox.testing import ControlError
from tests.prices.files import dam_csv, hours, rt_csvs, written, zip_of_zips, zipped
from tests.support.qse import DAY

LONG_DAY, SHORT_DAY = "2026-11-01", "2026-03-08"
NORTH = [round(1200.5 - 55.25 * hour, 2) for hour in range(24)]
CLEAN = dam_csv(DAY, {"HB_NORTH": NORTH})


def read(upload):
    found = read_reports(upload if isinstance(upload, bytes) else upload.encode())
    return {
        (day, market, name): list(map(float, series))
        for day, markets in found.items()
        for market, by_name in markets.items()
        for name, series in by_name.items()
    }


def with_hours(write):
    return re.sub(r",(\d\d):00,", lambda found: f",{write(int(found[1]))},", CLEAN)


def test_unknown_points_are_skipped_and_counted(world):
    answer = world.replay_prices(dam_csv(DAY, {"HB_NORTH": NORTH, "ELSEWHERE_RN": NORTH}).encode())
    assert (answer["trading_date"], answer["pinned"]["dam"]) == (DAY, 1)
    assert (answer["skipped"], answer["skipped_examples"]) == (1, ["ELSEWHERE_RN"])
    world.advance(until="dam_results")
    dam = world.prices(DAY)["dam"]
    assert dam["HB_NORTH"] == NORTH
    assert "ELSEWHERE_RN" not in dam


def test_unknown_points_are_registered_on_request(world):
    report = zipped({"day.csv": dam_csv(DAY, {"ELSEWHERE_RN": NORTH})})
    with pytest.raises(ControlError, match="none of the report's 1 points is in this world"):
        world.replay_prices(report)
    answer = world.replay_prices(report, register=True)
    assert (answer["skipped"], answer["registered"]) == (0, 1)
    world.advance(until="dam_results")
    assert world.prices(DAY)["dam"]["ELSEWHERE_RN"] == NORTH


def test_a_report_can_be_replayed_on_another_day_of_the_same_length(world):
    old = dam_csv("2021-02-15", {"HB_NORTH": [9000] * 24}).encode()
    with pytest.raises(ControlError, match="already cleared"):
        world.replay_prices(old)
    with pytest.raises(ControlError, match=f"has 24 hours, and {SHORT_DAY} has 23"):
        world.replay_prices(old, trading_date=SHORT_DAY)
    world.replay_prices(old, trading_date=DAY)
    world.advance(until="dam_results")
    assert world.prices(DAY)["dam"]["HB_NORTH"] == [9000] * 24


def test_a_refused_file_pins_nothing(world):
    broken = dam_csv(DAY, {"HB_NORTH": NORTH, "HB_WEST": NORTH}).rpartition("03/03/2026")[0]
    with pytest.raises(ControlError, match=r"after row 47: 'HB_WEST' has no price for .* 24"):
        world.replay_prices(broken.encode())
    world.advance(until="dam_results")
    assert world.prices(DAY)["dam"]["HB_NORTH"] != NORTH


@pytest.mark.parametrize("day", [DAY, LONG_DAY, SHORT_DAY])
@pytest.mark.parametrize("pack", [zip_of_zips, "".join, lambda files: "".join(files[::-1])])
def test_a_days_real_time_files_are_read_together(day, pack):
    series = [quarter / 4 for quarter in range(4 * len(hours(day)))]
    assert read(pack(rt_csvs(day, {"LZ_WEST": series}))) == {(day, "rt", "LZ_WEST"): series}


def test_service_prices_are_read_by_ercots_codes():
    rows = [f"{written(DAY)},{hour:02}:00,REGDN,{hour},N" for hour in range(1, 25)]
    text = "\n".join(["DeliveryDate,HourEnding,AncillaryType,MCPC,DSTFlag", *rows])
    assert read(text) == {(DAY, "mcpc", "Reg-Down"): list(range(1, 25))}


SAVED = {
    "BOM and CRLF": "\ufeff" + CLEAN.replace("\n", "\r\n"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "title rows": "DAM prices,,,,\n,,,,\n" + CLEAN + ",,,,\nSource: ERCOT\n",
    "letter case": CLEAN.lower(),
    "spaced headings": CLEAN.replace("HourEnding", "Hour Ending").replace("DSTFlag", "DST flag"),
    "short date": CLEAN.replace("03/03/2026", "3/3/26"),
    "ISO date and time": CLEAN.replace("03/03/2026", "2026-03-03 00:00:00"),
    "named month": CLEAN.replace("03/03/2026", "03-Mar-26"),
    "serial date": CLEAN.replace("03/03/2026", "46084"),
    "hours with seconds": with_hours(lambda hour: f"{hour}:00:00"),
    "24:00 as 0:00": with_hours(lambda hour: f"{hour % 24}:00"),
    "24:00 as a date": CLEAN.replace("24:00", "1/1/1900 0:00"),
    "AM and PM": with_hours(lambda h: f"{(h - 1) % 12 + 1}:00:00 {'AP'[12 <= h < 24]}M"),
    "hours as fractions": with_hours(lambda hour: f"{hour / 24:.9g}"),
    "whole hours": with_hours(str),
    "currency": re.sub(r" (-?)([\d.]+)", lambda m: f'"{m[1]}${float(m[2]):,.2f}"', CLEAN),
    "sign after the currency": CLEAN.replace(", ", ",$"),
    "row of units": CLEAN.replace("DSTFlag\n", "DSTFlag\n,,,$/MWh,\n"),
    "accounting": re.sub(r" -([\d.]+)", r"(\1)", CLEAN),
    "zip with its twin": zipped({"a/x.CSV": CLEAN, "x.xml": "<x/>", "__MACOSX/._x.csv": "\0"}),
}


@pytest.mark.parametrize("how", SAVED)
def test_a_saved_file_reads_like_the_clean_one(how):
    assert SAVED[how] != CLEAN
    assert read(SAVED[how]) == {(DAY, "dam", "HB_NORTH"): NORTH}


LONG = dam_csv(LONG_DAY, {"HB_NORTH": list(range(25))})
REFUSED = [
    (CLEAN.replace(" 1090.00", "n/a"), "row 4: SettlementPointPrice 'n/a' is not a number"),
    (CLEAN.replace(" 1090.00", ""), "row 4: SettlementPointPrice '' is not a number"),
    (CLEAN.replace(" 1090.00", "1,090.00"), "row 4: it has more cells"),
    (CLEAN.replace("03:00", "02:00"), "row 4: 'HB_NORTH' has a second price for hour ending 02"),
    (CLEAN.replace("03:00", "03:30"), "row 4: HourEnding '03:30' is not an hour ending"),
    (CLEAN.replace("1090.00,N", "1090.00,Y"), "row 4: 2026-03-03 has no repeated hour ending 3"),
    (CLEAN.replace("03/03/2026", "05.06.2026"), "row 2: DeliveryDate '05.06.2026' could be two"),
    (CLEAN.replace("03/03/2026", "02/30/2026"), "row 2: DeliveryDate '02/30/2026' is not a date"),
    (CLEAN.replace("03/03/2026", "03/08/2026"), "row 4: 2026-03-08 has no hour ending 3"),
    (LONG.replace(",Y", ",N"), "row 4: 'HB_NORTH' has a second price for hour ending 02"),
    (re.sub(".*,Y\n", "", LONG), "row 3: 'HB_NORTH' has no price for hour ending 2R"),
    (rt_csvs(DAY, {"HB_NORTH": [1] * 96})[0], "nor for 94 more; send the day's real-time files"),
    (CLEAN.partition("\n")[0], "no rows under its headings"),
    (CLEAN.replace("SettlementPoint,", "BusName,"), "is not a report of settlement point prices"),
    (zipped({"x.xml": "<x/>"}), "holds no CSV file"),
    (zipped({"[Content_Types].xml": "<x/>"}), "is a workbook; save the sheet as CSV"),
    (zipped({"x.csv": CLEAN})[:-30], "cannot be unpacked"),
    (zipped({"x.csv": "0" * 17 * 2**20}), "passes the limit of 16 MB"),
    (zipped({"a.zip": zipped({"b.zip": zip_of_zips([CLEAN])})}), "limit of 3 nested zips"),
    (zip_of_zips([CLEAN, CLEAN]), "1.csv, row 2: .* the first is in row 2 of 0.csv"),
]


@pytest.mark.parametrize(("upload", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_a_faulty_file_is_refused_with_its_row(upload, cause):
    with pytest.raises(SandboxError, match=cause):
        read(upload)
