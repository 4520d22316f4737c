"""The bounds on a reply. That on values is tried in process: a million take seconds to make."""

from datetime import UTC, date, datetime
from types import SimpleNamespace

import pytest
from lxml import etree

from sandbox.caiso.gateway.calls import BadDateRange, Call, add
from sandbox.caiso.gateway.operations import CURRENT
from sandbox.caiso.reports import document, size
from tests.caiso.market.reading import DAY, ask


def test_a_report_is_refused_on_the_day_that_takes_it_past_the_limit(monkeypatch):
    monkeypatch.setattr(size, "MOST_VALUES", 6)
    answer = document.report(lambda query, market: [{"a": 1, "b": {"c": [2, 3], "d": None}}])
    operation, turn = CURRENT["DefaultRMRCosts"], SimpleNamespace(now=datetime.now(UTC))

    def call(days):
        dates = tuple(date(2026, 3, day) for day in range(1, days + 1))
        return Call(turn, operation, "SC01", etree.Element(operation.request.tag), dates, [])

    assert len(answer(call(2)).find("{*}MessagePayload")) == 2
    with pytest.raises(BadDateRange, match="limit of 6 values on 2026-03-03"):
        answer(call(5))


@pytest.mark.parametrize(
    "report",
    [
        *("ExpectedEnergy", "ExpectedEnergyAllocationDetails", "ConformedDispatchNotice"),
        *("MarketAwards", "SchedulePrices", "MPMResults", "FinallyQualifiedLoadFollowingCapacity"),
    ],
)
def test_over_a_week_of_real_time_is_refused(settled, report):
    answer = ask(settled, report, "2026-03-02", end="2026-03-09")

    assert (answer.status, answer.code, answer.rules()) == (500, "SBX0002", ["report.size"])
    assert "8 days of real-time results, and passes the sandbox's limit of 7" in answer.text


def test_a_week_is_taken_and_days_to_come_do_not_count(settled):
    # Another's resource, so that no market has to run.
    answer = ask(settled, "ExpectedEnergy", "2026-03-04", end="2026-03-31", resource="SC02_GEN1")

    assert answer.code == "FMWK0008"


def test_the_day_ahead_market_has_no_such_limit():
    operation, turn = CURRENT["MarketAwards"], SimpleNamespace(now=datetime(2027, 1, 1, tzinfo=UTC))
    dates = tuple(date.fromisoformat(DAY).replace(day=day) for day in range(1, 32))

    def call(market):
        request = operation.request.element()
        add(request, "marketType", market)
        return Call(turn, operation, "SC01", request, dates, [])

    size.check_days(call("DAM"))
    with pytest.raises(BadDateRange, match="31 days of real-time results"):
        size.check_days(call("RTM"))
