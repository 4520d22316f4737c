"""The bound on a reply, tried in process: a million values take seconds to make."""

from datetime import UTC, date, datetime
from types import SimpleNamespace

import pytest
from lxml import etree

from sandbox.caiso.gateway.calls import BadDateRange, Call
from sandbox.caiso.gateway.operations import CURRENT
from sandbox.caiso.reports import document


def test_a_report_is_refused_on_the_day_that_takes_it_past_the_limit(monkeypatch):
    monkeypatch.setattr(document, "MOST_VALUES", 6)
    answer = document.report(lambda query, market: [{"a": 1, "b": {"c": [2, 3], "d": None}}])
    operation, turn = CURRENT["DefaultRMRCosts"], SimpleNamespace(now=datetime.now(UTC))

    def call(days):
        dates = tuple(date(2026, 3, day) for day in range(1, days + 1))
        return Call(turn, operation, "SC01", etree.Element(operation.request.tag), dates, [])

    assert len(answer(call(2)).find("{*}MessagePayload")) == 2
    with pytest.raises(BadDateRange, match="limit of 6 values on 2026-03-03"):
        answer(call(5))
