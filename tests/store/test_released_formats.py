"""What a release has stored opens, whole, in this one. The files in `released/` never change."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from sandbox.store.tables import metadata
from tests.prices.files import listed, rows_of
from tests.support.postgres import needs_sqlite
from tests.support.qse import DAY, Qse

RELEASED = Path(__file__).parent / "released"
SHOWN = json.loads((RELEASED / "database-0001.json").read_text())


@pytest.fixture
def upgraded(start_server, tmp_path):
    with closing(sqlite3.connect(tmp_path / "sandbox.db")) as database:
        database.executescript((RELEASED / "database-0001.sql").read_text())
    return start_server("--fixture", "pjm5", data=tmp_path).client


def holds(found, shown):
    """Later releases may show more fields."""
    return [{key: row[key] for key in old} for row, old in zip(found, shown, strict=True)] == shown


@needs_sqlite
def test_a_database_of_format_0001_opens_whole_and_goes_on(upgraded):
    for name, shown in SHOWN.items():
        world = upgraded.world(name)
        assert world.describe()["now"] == shown["now"]
        assert holds(world.bids(), shown["bids"])
        assert holds(world.awards(), shown["awards"])
        assert [point["name"] for point in world.registry()["points"]] == shown["points"]
        assert shown["north"].items() <= world.prices(DAY)["dam"].items()
        assert len(world.exchanges()) == shown["exchanges"]
        assert len(world.notifications()) == shown["notifications"]
    assert "MINE_RN" in SHOWN["default"]["points"]

    cleared = Qse(upgraded.world("cleared"))
    rows = rows_of(cleared, listed(cleared, 12331)[0])
    north = [float(r["SettlementPointPrice"]) for r in rows if r["SettlementPoint"] == "HB_NORTH"]
    assert north == SHOWN["cleared"]["north"]["HB_NORTH"]
    assert cleared.send("get", "MCPCs", MarketType="DAM", TradingDate=DAY).code == "OK"
    assert len(cleared.awards()) == 1

    world = upgraded.world()
    world.advance(until="dam_results")
    assert [each["mw"] for each in world.awards(trading_date="2026-03-04")] == [10]
    assert any("DAM-CLOSE-NOTF" in each["xml"] for each in world.notifications(noun="Alert"))


def test_a_snapshot_of_version_1_opens_whole_and_goes_on(make_world):
    saved = json.loads((RELEASED / "snapshot-1.json").read_text())
    world = make_world(now=None, snapshot=saved)
    assert world.snapshot()["tables"].keys() == metadata.tables.keys() - {"worlds"}
    assert [(bid["mrid"], bid["status"]) for bid in world.bids()] == [
        ("QALPHA.20260303.EOO.BUS_C.OFFER1", "ACCEPTED"),
        ("QALPHA.20260304.EOO.BUS_C.OFFER1", "PENDING"),
    ]
    world.advance(until="dam_results")
    assert [(each["price"], each["mw"]) for each in world.awards()] == [(30, 50), (35, 75)]
