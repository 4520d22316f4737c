"""Computes the SCED runs that are asked for, and keeps them.

Runs that do not depend on one another are solved together for speed: from the start of an hour, or
from a change of what SCED knows, to the hour's end. The past alone decides these stretches, so the
order of asking cannot reach the solver.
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
from sandbox.ercot.realtime.units import Commitments
from sandbox.world.registry import ResourceKind
from sandbox.world.turn import Turn

_RUNS: Final = Shelf("sced", ScedRun)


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
                    new |= (solved := _solve(facts, ordered, number, known.get(number - 1)))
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
    facts: Facts, ordered: Commitments, number: int, before: ScedRun | None
) -> Mapping[int, ScedRun]:
    """That run, and the later ones of its stretch that are published."""
    day, hour = facts.day, number // RUNS_AN_HOUR
    known_at = max(day.hour_starts[hour], facts.last_change(time_of(day, number)))
    inputs = facts.inputs(known_at)
    stretch = range((known_at - day.start) // RUN, (hour + 1) * RUNS_AN_HOUR)
    state = _state_after(before)
    if any(_remembers(name, inputs) for name in facts.plans(hour, known_at)):
        stretch = range(number, number + 1)
    else:
        state = State({}, state.charge_mwh)
    periods = [period_at(facts, ordered, inputs, time_of(day, n), known_at) for n in stretch]
    return {
        each: run
        for each, run in zip(stretch, dispatch(inputs, periods, state), strict=True)
        if each >= number and run.time <= facts.now and facts.last_change(run.time) <= known_at
    }
