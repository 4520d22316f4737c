"""However a client learns a price, it is the same one."""

from datetime import date, timedelta

import pytest

from sandbox.soap.xml import local_name
from sandbox.testing import bids
from sandbox.testing.bids import moment
from tests.prices.files import dam_csv, hours, listed, rows_of, rt_csvs, zip_of_zips, zipped
from tests.support.qse import Qse

LONG_DAY = "2026-11-01"


def morning_before(day):
    return f"{date.fromisoformat(day) - timedelta(1)}T08:00"


def queried(qse, point, **fields):
    reply = qse.send("get", "SPPs", **fields)
    assert reply.code == "OK", reply.errors
    entries = [{local_name(e): e.text for e in spp.iter()} for spp in reply.payload]
    return [float(entry["value1"]) for entry in entries if entry["sp"] == point]


@pytest.mark.parametrize(("day", "count"), [("2026-03-03", 24), ("2026-03-08", 23), (LONG_DAY, 25)])
def test_award_query_report_and_control_api_agree(make_world, day, count):
    world = make_world(now=morning_before(day))
    qse = Qse(world)
    qse.submit(bids.energy_only_offer(day, [(0, 10), (400, 60)]), day=day)
    world.advance(until="dam_results")

    dam = world.prices(day)["dam"]["HB_NORTH"]
    assert (len(dam), len(set(dam)) > 3) == (count, True)
    assert [float(award["spp"]) for award in qse.awards(day)] == dam
    assert [award["price"] for award in world.awards()] == dam
    assert queried(qse, "HB_NORTH", MarketType="DAM", OperatingDate=moment(day)) == dam
    rows = [r for r in rows_of(qse, listed(qse, 12331)[0]) if r["SettlementPoint"] == "HB_NORTH"]
    assert [float(row["SettlementPointPrice"]) for row in rows] == dam
    assert [(int(row["HourEnding"][:2]), row["DSTFlag"]) for row in rows] == hours(day)

    # The first three hours hold the change of clocks.
    world.advance(to=moment(day, 3))
    span = {"StartTime": moment(day), "EndTime": moment(day, 3)}
    rt = world.prices(day)["rt"]["HB_NORTH"]
    assert len(rt) == 12
    assert queried(qse, "HB_NORTH", MarketType="RTM", **span) == rt
    files = [each for each in listed(qse, 12301, **span)[::2] if each["operatingDate"] == day]
    assert len({each["fileName"] for each in files}) == 12
    rows = [row for each in files[::-1] for row in rows_of(qse, each)]
    rows = [row for row in rows if row["SettlementPointName"] == "HB_NORTH"]
    assert [float(row["SettlementPointPrice"]) for row in rows] == rt
    assert [(int(row["DeliveryHour"]), row["DSTFlag"]) for row in rows[::4]] == hours(day)[:3]


def test_a_portfolio_of_300_resources_on_a_replayed_day_of_25_hours(make_world):
    world = make_world(now=morning_before(LONG_DAY))
    qse = Qse(world)
    turbines, batteries = ([f"{kind}{n}" for n in range(150)] for kind in ("CT", "ESR"))
    resources = [
        *({"name": name, "kind": "gas_turbine", "min_mw": 20, "max_mw": 100} for name in turbines),
        *({"name": name, "kind": "storage", "min_mw": -50, "max_mw": 50} for name in batteries),
    ]
    world.put_registry({"resources": [each | {"participant": "QALPHA"} for each in resources]})
    prices = {
        f"{name}_RN": [10 + (7 * hour + n) % 50 for hour in range(25)]
        for n, name in enumerate([*turbines, *batteries, "UNKNOWN"])
    }
    real_time = {"HB_NORTH": [quarter - 20 for quarter in range(100)]}
    upload = {
        "dam.csv": dam_csv(LONG_DAY, prices),
        "rt.zip": zip_of_zips(rt_csvs(LONG_DAY, real_time)),
    }
    answer = world.replay_prices(zipped(upload))
    assert (answer["pinned"], answer["skipped"]) == ({"dam": 300, "rt": 1, "mcpc": 0}, 1)

    curve, costs = [(20, 30), (100, 50)], {"startup_cost": 0, "minimum_energy_cost": 29.5}
    offers = [bids.three_part_offer(LONG_DAY, curve, resource=name, **costs) for name in turbines]
    offers += [bids.storage_offer(LONG_DAY, [(-50, 20), (50, 40)], resource=b) for b in batteries]
    assert {row["status"] for row in qse.outcome(*offers, day=LONG_DAY)} == {"ACCEPTED"}
    world.advance(until="dam_results")

    def by_hand(name, price):
        if name in batteries:
            return min(max(5 * (price - 30), -50), 50)
        return 0 if price < 29.5 else min(20 + 4 * (price - 30), 100)

    awarded = {name: [] for name in (*turbines, *batteries)}
    for award in qse.awards(LONG_DAY):
        awarded[award["resource"]].append(float(award["awardedMWh"]))
    assert awarded == {name: [by_hand(name, p) for p in prices[f"{name}_RN"]] for name in awarded}

    world.advance(to=moment(LONG_DAY, 2.5))
    assert world.prices(LONG_DAY)["rt"]["HB_NORTH"] == real_time["HB_NORTH"][:10]
