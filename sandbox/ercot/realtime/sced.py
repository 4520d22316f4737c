"""Computes the SCED runs that are asked for, and keeps them.

For speed, runs are solved together: from the start of an hour, or from a change of what SCED knows,
to the hour's end. The past alone decides these stretches, so the order of asking cannot reach the
solver. SCED has no foresight, so a stretch in which a battery's charge or a ramp rate ties one run
to the next is solved again run by run.
"""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Final

from sandbox.ercot.bids.states import Status
from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.inputs import Inputs
from sandbox.ercot.realtime import ruc
from sandbox.ercot.realtime.dispatch import dispatch, period_at
from sandbox.ercot.realtime.facts import Facts
from sandbox.ercot.realtime.kept import Shelf
from sandbox.ercot.realtime.model import RUN, RUNS_AN_HOUR, ScedRun
from sandbox.ercot.realtime.offers import State
from sandbox.ercot.realtime.ties import is_tied
from sandbox.ercot.realtime.units import Commitments
from sandbox.world.registry import ResourceKind
from sandbox.world.turn import Turn

_RUNS: Final = Shelf("sced", ScedRun)
# With more batteries and ramp rates than this, one of them nearly always ties the runs.
_MOST_TO_TRY_TOGETHER: Final = 6


def time_of(day: TradingDay, number: int) -> datetime:
    return day.start + number * RUN


def published_numbers(
    day: TradingDay, now: datetime, start: datetime | None, end: datetime | None
) -> range:
    """The runs from `start` and before `end`, counted from the day's first."""
    first = max(-((day.start - (start or day.start)) // RUN), 0)
    past = -((day.start - min(end or day.end, day.end)) // RUN)
    return range(first, min(past, (now - day.start) // RUN + 1))


def runs(turn: Turn, day: TradingDay, numbers: range) -> list[ScedRun]:
    known = _find(turn, day, numbers)
    if len(known) < len(numbers):
        facts = Facts(turn, day)
        ordered = ruc.commitments(turn, facts)
        first = min(numbers.start, _first_dependent_run(facts))
        known |= _find(turn, day, range(first, numbers.start))
        new: dict[int, ScedRun] = {}
        with turn.suspended():
            for number in range(first, numbers.stop):
                if number not in known:
                    new |= (solved := _solve(facts, ordered, number, known))
                    known |= solved
        for number, run in new.items():
            _RUNS.keep(turn, day, number, run)
    return [known[number] for number in numbers]


def states_before(turn: Turn, day: TradingDay, numbers: range) -> list[State]:
    earlier = runs(turn, day, range(max(numbers.start - 1, 0), numbers.stop - 1))
    return [*([State()] if numbers.start == 0 else []), *map(_state_after, earlier)]


def _find(turn: Turn, day: TradingDay, numbers: Iterable[int]) -> dict[int, ScedRun]:
    return {number: run for number in numbers if (run := _RUNS.find(turn, day, number))}


def _state_after(run: ScedRun | None) -> State:
    return State() if run is None else State(run.base_points, run.charge_mwh)


def _remembers(name: str, inputs: Inputs) -> bool:
    """Whether a resource's dispatch depends on the run before."""
    resource = inputs.registry.resources.get(name)
    is_storage = resource is not None and resource.kind is ResourceKind.STORAGE
    return is_storage or bool(inputs.parameters(name).normal_ramp)


def _first_dependent_run(facts: Facts) -> int:
    hours = 1 << facts.day.hour_count
    for record in facts.bids.records:
        if any(change["status"] == Status.ACCEPTED for change in record.history):
            bid = record.read()
            if any(_remembers(bid.values["resource"], each) for each in facts.all_inputs):
                hours |= bid.hours
    return ((hours & -hours).bit_length() - 1) * RUNS_AN_HOUR


def _solve(
    facts: Facts, ordered: Commitments, number: int, known: Mapping[int, ScedRun]
) -> dict[int, ScedRun]:
    """That run, and the later ones of its stretch that are published."""
    day, hour = facts.day, number // RUNS_AN_HOUR
    known_at = max(day.hour_starts[hour], facts.last_change(time_of(day, number)))
    inputs = facts.inputs(known_at)
    stretch = range((known_at - day.start) // RUN, (hour + 1) * RUNS_AN_HOUR)
    periods = {n: period_at(facts, ordered, inputs, time_of(day, n), known_at) for n in stretch}
    wanted = [
        each
        for each, period in periods.items()
        if each >= number and period.start <= facts.now
        if facts.last_change(period.start) <= known_at
    ]
    remembering = [name for name in facts.plans(hour, known_at) if _remembers(name, inputs)]

    def state_after(run: ScedRun | None) -> State:
        """Without what nothing depends on, which is at hand only if it was asked for."""
        state = _state_after(run)
        kept = {name: mw for name, mw in state.base_points.items() if name in remembering}
        return State(kept, state.charge_mwh)

    if len(remembering) <= _MOST_TO_TRY_TOGETHER:
        state, together = state_after(known.get(stretch.start - 1)), list(periods.values())
        solved = dispatch(inputs, together, state)
        if not any(is_tied(name, inputs, together, state, solved) for name in remembering):
            return {each: solved[each - stretch.start] for each in wanted}
    found, before = {}, known.get(number - 1)
    for each in wanted:
        [before] = dispatch(inputs, [periods[each]], state_after(before))
        found[each] = before
    return found
