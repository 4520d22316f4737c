"""A day of which an earlier release kept only the prices and the awards."""

import json
import sqlite3
from contextlib import closing

import pytest

from sandbox.testing.bids import moment
from tests.dayahead.support import entries, mcpcs, offer_curves
from tests.store.test_released_formats import RELEASED
from tests.support.postgres import needs_sqlite
from tests.support.qse import DAY, Qse


@needs_sqlite
def test_it_keeps_its_prices_and_awards_and_gains_the_rest(start_server, tmp_path):
    with closing(sqlite3.connect(tmp_path / "sandbox.db")) as database:
        database.executescript((RELEASED / "database-0001.sql").read_text())
    shown = json.loads((RELEASED / "database-0001.json").read_text())["cleared"]
    qse = Qse(start_server(data=tmp_path).client.world("cleared"))

    assert set(mcpcs(qse, "RRS")) <= {p for c in offer_curves(qse, "RRSPF").values() for p, _ in c}
    assert qse.world.prices(DAY)["dam"]["HB_NORTH"] == shown["north"]["HB_NORTH"]
    assert [(each["awardedMWh"], each["spp"]) for each in qse.awards()] == [("70.0", "34.00")]

    def total(option):
        found = entries(qse.send("get", "MarketTotals", OperatingDate=moment(DAY), Option=option))
        return sum(float(each["value1"]) for each in found if each["time"] == moment(DAY, 17))

    assert total("EnergySoldInDAM") == pytest.approx(total("EnergyBoughtInDAM"), abs=1)
