"""The control calls with which the console watches a world."""

import time

import pytest

from sandbox.testing import ControlError, Listener, bids
from tests.support.qse import DAY, Qse


def read(world, path, **query):
    return world.call("GET", path, params=query).json()


def test_the_marker_changes_with_the_world_and_only_then(make_world):
    world = make_world(delivery_backoff="PT1M")
    with Listener() as gone:
        world.set_listeners("QALPHA", gone.url)
    markers = [read(world, "/activity")["marker"]]
    for change in (
        lambda: Qse(world).submit(bids.energy_only_offer(DAY, [(50, 5)])),
        lambda: world.call("POST", "/notifications/retry"),
        lambda: world.advance(by="PT1S"),
        lambda: world.change(lenient=True),
        world.reset,
    ):
        change()
        world.settle()
        markers.append(read(world, "/activity")["marker"])
        read(world, "/charts")
        assert read(world, "/activity")["marker"] == markers[-1]
    assert len(set(markers)) == len(markers)


def test_passive_calls_do_not_put_off_the_ttl(make_world):
    world = make_world(ttl="PT0.3S")
    give_up = time.monotonic() + 30
    with pytest.raises(ControlError, match=r"no world named|has been deleted"):
        while time.monotonic() < give_up:
            for path in ("/activity", "/timeline", "/charts"):
                read(world, path)
            for path in ("/bids", "/awards", "/notifications", "/exchanges"):
                read(world, path, passive=True)


def test_watching_clears_no_market_but_the_charted_one(world):
    def cleared():
        return {row["trading_date"] for row in read(world, "/snapshot")["tables"]["results"]}

    world.advance(by="P3D")
    for path in ("/activity", "/timeline", "/bids", "/notifications", "/exchanges"):
        read(world, path)
    assert cleared() == set()
    read(world, "/charts", date="2026-03-05")
    assert cleared() == {"2026-03-05"}


def test_the_timeline_has_the_days_events_and_the_next_of_each(world):
    timeline = read(world, "/timeline")
    assert [(each["name"], each["at"][11:16]) for each in timeline["events"]] == [
        ("obligations", "06:00"),
        ("phase_2", "07:00"),
        ("dam_close", "10:00"),
        ("dam_results", "13:30"),
        ("druc_close", "14:30"),
        ("adjustment_opens", "18:00"),
        ("operating_day", "00:00"),
    ]
    first, *_, last = timeline["next"]
    assert (first["name"], first["trading_date"]) == ("dam_close", DAY)
    assert (last["name"], last["at"]) == ("phase_2", "2026-03-03T07:00:00-06:00")
    assert len(read(world, "/timeline", date="2026-11-01")["hours"]) == 25


def test_the_timeline_follows_late_results(make_world):
    world = make_world(scenario="late_results")
    [shown] = [each for each in read(world, "/timeline")["next"] if each["name"] == "dam_results"]
    world.advance(until="dam_results")
    assert shown["at"] == world.describe()["now"] > "2026-03-02T13:30:00-06:00"


def test_lists_page_from_the_newest_and_leave_the_xml_out(world, qse):
    clean = [qse.send("get", "SystemStatus").exchange for _ in range(3)]
    offers = [bids.energy_only_offer(DAY, [(5, 99999)], bid_id=name) for name in ("B1", "B2")]
    broken = qse.submit(*offers).exchange

    def ids(**query):
        return [row["id"] for row in read(world, "/exchanges", order="newest", **query)]

    assert ids(limit=2) == [broken, clean[2]]
    assert ids(before=clean[2]) == [clean[1], clean[0]]
    assert ids(after=clean[0], before=broken) == [clean[2], clean[1]]
    [brief] = read(world, "/exchanges", with_findings=True, summary=True)
    assert (brief["id"], brief["error_count"], brief["warning_count"]) == (broken, 2, 0)
    assert [each["rule"] for each in brief["findings"]] == ["price.cap"]
    assert not {"request", "response"} & brief.keys()

    world.advance(until="dam_close")
    [alert] = read(world, "/notifications", summary=True, noun="Alert", participant="QBRAVO")
    assert alert["headline"] == "DAM-CLOSE-NOTF DAM has closed for 03/03/2026"
    assert read(world, "/notifications", id=alert["id"])[0].keys() - alert.keys() == {"xml"}


def test_charts_sum_the_awards_by_hour_and_by_bid(world, qse):
    pins = {"HB_NORTH": 30, "ALPHA_ESR1_RN": 10}
    world.call("PUT", "/prices", json={"trading_date": DAY, "dam": pins})
    qse.submit(bids.energy_only_offer(DAY, [(0, 20), (100, 40)], hours=(17, 19)))
    qse.submit(bids.storage_offer(DAY, [(-50, 20), (50, 45)], hours=(3, 4)))
    Qse(world, "QBRAVO").submit(bids.energy_bid(DAY, [(25, 90)], hours=(3, 4)))
    world.advance(until="dam_close")
    early = read(world, "/charts", date=DAY)
    assert (early["dam"], early["awards"], early["point"]) == ({}, [], None)

    world.advance(until="dam_results")
    charts = read(world, "/charts", point="ALPHA_ESR1_RN")
    assert (charts["trading_date"], charts["rt"]) == (DAY, {})
    assert charts["dam"]["ALPHA_ESR1_RN"] == [10] * 24
    assert charts["awarded_mw"] == {
        "sold": [50 * (hour in (17, 18)) for hour in range(24)],
        "bought": [75 * (hour == 3) for hour in range(24)],
    }
    assert [(each["side"], each["mwh"], each["value"]) for each in charts["awards"]] == [
        ("sold", 100, 3000),
        ("bought", 50, 500),
        ("bought", 25, 750),
    ]
    assert read(world, "/charts", participant="QBRAVO")["award_count"] == 1


@pytest.mark.parametrize(
    "path",
    [
        "/bids?order=sideways",
        "/bids?before=x",
        "/exchanges?summary=1",
        "/exchanges?passive=yes",
        "/timeline?date=soon",
        "/charts?operator=pjm",
    ],
)
def test_a_bad_parameter_is_named(world, path):
    with pytest.raises(ControlError, match=path.partition("?")[2].partition("=")[0] + " is"):
        world.call("GET", path)


@pytest.mark.parametrize("path", ["/timeline", "/charts"])
@pytest.mark.parametrize("date", ["1990-01-01", "2999-12-31"])
def test_the_first_and_last_dates_are_answered(world, path, date):
    assert date in read(world, path, date=date).values()
