"""The scenario `price_correction`: one hour of each day was priced on wrong inputs.

The market missed a derate of its busiest line, and in real time also bought too little of each
service. The corrected prices come from clearing that hour again without those errors.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime, time, timedelta
from functools import partial
from typing import Final

from sandbox.clearing.model import Case
from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.dam import outcome as day_ahead
from sandbox.ercot.inputs import inputs_before
from sandbox.ercot.realtime import ruc, sced
from sandbox.ercot.realtime.dispatch import dispatch, period_at, solve
from sandbox.ercot.realtime.facts import Facts
from sandbox.ercot.realtime.kept import Shelf
from sandbox.ercot.realtime.model import RUNS_AN_HOUR, Correction, DayAheadCorrection, cents
from sandbox.ercot.realtime.settlement import settle
from sandbox.world import pins
from sandbox.world.scenarios import scenario_named
from sandbox.world.turn import Turn

DAY_AHEAD_TIME: Final = time(10)
REAL_TIME_TIME: Final = time(16)

_WRONG_HOUR: Final = "15"
# The line's true limit as a part of its flow: the first of these that changes a price.
_DERATES: Final = (0.8, 0.6, 0.4, 0.2)
_TRUE_REQUIREMENT: Final = 1.4
_SATURDAY: Final = 5

_REAL_TIME: Final = Shelf("rt-correction", Correction)
_DAY_AHEAD: Final = Shelf("dam-correction", DayAheadCorrection)


def published_at(day: TradingDay, clock: time) -> datetime:
    """On the second business day after. Holidays count as business days."""
    later = [n for n in range(1, 5) if (day.date + timedelta(n)).weekday() < _SATURDAY]
    return day.at(later[1], clock)


def real_time_was_wrong(turn: Turn, day: TradingDay) -> bool:
    return scenario_named(turn.scenario_before(day.hour_starts[_hour(day)])).corrects_prices


def day_ahead_was_wrong(turn: Turn, day: TradingDay) -> bool:
    return scenario_named(turn.scenario_before(day.dam_close)).corrects_prices


def of_real_time(turn: Turn, day: TradingDay) -> Correction | None:
    published = published_at(day, REAL_TIME_TIME)
    if turn.now < published or not real_time_was_wrong(turn, day):
        return None
    if (correction := _REAL_TIME.find(turn, day)) is None:
        numbers = range(_hour(day) * RUNS_AN_HOUR, (_hour(day) + 1) * RUNS_AN_HOUR)
        originals, states = sced.runs(turn, day, numbers), sced.states_before(turn, day, numbers)
        facts = Facts(turn, day)
        ordered, runs = ruc.commitments(turn, facts), []
        with turn.suspended():
            for original, state in zip(originals, states, strict=True):
                inputs = facts.inputs(original.time)
                period = period_at(facts, ordered, inputs, original.time, original.time)
                for part in _DERATES:
                    amend = partial(_put_right, original.flows, part)
                    [run] = dispatch(inputs, [period], state, amend)
                    if run.lmps != original.lmps:
                        break
                runs.append(run)
        correction = Correction(published, tuple(runs), tuple(settle(runs)))
        _REAL_TIME.keep(turn, day, 0, correction)
    return correction


def of_day_ahead(turn: Turn, day: TradingDay) -> DayAheadCorrection | None:
    """Each price moves by as much as the derate moves it in the background's market alone."""
    published = published_at(day, DAY_AHEAD_TIME)
    if turn.now < published or not day_ahead_was_wrong(turn, day):
        return None
    if (correction := _DAY_AHEAD.find(turn, day)) is None:
        hour, original = _hour(day), day_ahead.outcome(turn, day).prices
        inputs = inputs_before(turn, day.dam_close)
        pinned = pins.pinned(turn, "dam", day.iso, day.dam_close)
        with turn.suspended():
            whole_day = inputs.day_ahead_case(day)
            energy = replace(whole_day.hours[hour], services=())
            wrong = solve(case := replace(whole_day, hours=(energy,), services=()), [])
            flows = {line: mw for line, (mw,) in wrong.flows.items()}
            for part in _DERATES:
                if (right := solve(_put_right(flows, part, case), [])).prices != wrong.prices:
                    break
        prices = {point: hourly[hour] for point, hourly in original.items()}
        for point in prices.keys() & right.prices.keys() - pinned.keys():
            moved = prices[point] + right.prices[point][0] - wrong.prices[point][0]
            prices[point] = min(max(moved, cents(case.price_floor)), cents(case.price_cap))
        correction = DayAheadCorrection(published, {hour: prices})
        _DAY_AHEAD.keep(turn, day, 0, correction)
    return correction


def _hour(day: TradingDay) -> int:
    return day.labels.index(_WRONG_HOUR)


def _put_right(flows: Mapping[str, float], part: float, case: Case) -> Case:
    """For a case of one period."""
    [period] = case.hours
    limits = dict(period.line_limits)
    if limited := [line for line, limit in limits.items() if limit]:
        busiest = max(limited, key=lambda line: (round(abs(flows[line]) / limits[line], 3), line))
        limits[busiest] = round(abs(flows[busiest]) * part, 1)
    services = tuple(
        replace(each, required_mw=[mw * _TRUE_REQUIREMENT for mw in each.required_mw])
        for each in case.services
    )
    return replace(case, hours=(replace(period, line_limits=limits),), services=services)
