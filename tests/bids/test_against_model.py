"""Random stories on the 25-hour day, told to the sandbox and to a model, which must agree."""

import pytest
from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    rule,
    run_state_machine_as_test,
)

from sandbox.testing.bids import moment
from tests.bids import model
from tests.bids.builders import limit_credit, offer, stretches, trade
from tests.support.qse import Qse

DAY = "2026-11-01"
LABELS = ["01", "02", "2R", "03", "04", "05"]
MRIDS = {
    **{name: f"QALPHA.20261101.EOO.HB_NORTH.{name}" for name in model.OFFERS},
    **{side: f"{side}.20261101.CT.QALPHA.QBRAVO" for side in model.SIDES},
}

names = st.sampled_from(list(MRIDS))
hour = st.integers(0, len(LABELS) - 1)
spans = st.tuples(hour, hour).map(lambda ends: range(min(ends), max(ends) + 1))
MILESTONES = {"phase 2": model.PHASE_2, "the close": model.DAY_AHEAD_CLOSE, "the first hour": -60}


def with_suffix(name, hours):
    return f"{MRIDS[name]}.{LABELS[hours[0]]}-{LABELS[hours[-1]]}"


class Story(RuleBasedStateMachine):
    def __init__(self, make_world, start):
        super().__init__()
        self.make_world, self.start = make_world, start

    @initialize(delay=st.sampled_from([0, 5]))
    def begin(self, delay):
        now = self.start
        self.world = self.make_world(now=moment(DAY, now / 60), validation_delay=f"PT{delay}M")
        limit_credit(self.world, model.CREDIT_LIMIT)
        self.market = model.Market(now, delay)
        # So that even a short story has something to overwrite, to match and to let expire.
        self.send("OFFER1", range(len(LABELS)), 30)
        self.send("QALPHA", range(len(LABELS)), 5)

    def qse(self, name):
        return Qse(self.world, MRIDS[name].split(".")[0])

    def shown(self, name, mrid):
        reply = self.qse(name).get(mrid + (".false" if name in model.SIDES else ""))
        found = [
            (hour, (status, mw))
            for status, start, end, mw in stretches(reply, DAY)
            for hour in range(int(start), int(end))
        ]
        assert bool(reply.errors) != bool(found)
        return sorted(found)

    def send(self, name, hours, mw):
        if name in model.OFFERS:
            bid = offer(mw, (hours.start, hours.stop), day=DAY, bid_id=name)
        else:
            bid = trade("CapacityTrade", (hours.start, hours.stop, mw), day=DAY, length=25)
        [receipt] = self.qse(name).submit(bid, day=DAY).bids
        assert (receipt.mrid, receipt.status) == (MRIDS[name], "SUBMITTED")
        self.market.submit(name, hours, mw)

    @rule(name=st.sampled_from(model.OFFERS), hours=spans, mw=st.sampled_from([20, 30, 50, -1]))
    def submit_offer(self, name, hours, mw):
        self.send(name, hours, mw)

    @rule(side=st.sampled_from(model.SIDES), hours=spans, mw=st.sampled_from([5, 5, 6, -1]))
    def submit_trade(self, side, hours, mw):
        self.send(side, hours, mw)

    @rule(name=names, hours=st.none() | spans)
    def cancel(self, name, hours):
        reply = self.qse(name).cancel(with_suffix(name, hours) if hours else MRIDS[name])
        outcome = reply.bids[0].status if reply.bids else "unknown"
        assert outcome == self.market.cancel(name, hours or range(25))

    @rule(minutes=st.sampled_from([5, 10, 60]))
    def advance(self, minutes):
        self.world.advance(by=f"PT{minutes}M")
        self.market.advance(minutes)

    @rule(name=names, hours=spans)
    def get_hours(self, name, hours):
        expected = sorted(item for item in self.market.view(name).items() if item[0] in hours)
        assert self.shown(name, with_suffix(name, hours)) == expected

    @invariant()
    def every_bid_is_as_the_model_has_it(self):
        for name, mrid in MRIDS.items():
            assert self.shown(name, mrid) == sorted(self.market.view(name).items())


@pytest.mark.parametrize(
    "milestone",
    [
        pytest.param(each, marks=() if each == "the close" else pytest.mark.exhaustive)
        for each in MILESTONES
    ],
)
def test_the_sandbox_agrees_with_the_model_around(make_world, milestone):
    run_state_machine_as_test(
        seed(2026)(lambda: Story(make_world, MILESTONES[milestone] - 10)),
        settings=settings(
            max_examples=6,
            stateful_step_count=25,
            deadline=None,
            database=None,
            suppress_health_check=list(HealthCheck),
        ),
    )
