"""Tells a QSE where RUC or SCED has set aside what its COP says."""

from collections.abc import Iterator
from decimal import Decimal
from functools import partial
from typing import Final

from sandbox.ercot.edition import Edition
from sandbox.ercot.inputs import Market
from sandbox.ercot.notices import announce
from sandbox.ercot.realtime.facts import Facts
from sandbox.ercot.realtime.units import Commitments, Unit, units_in
from sandbox.world.turn import Turn
from sandbox.world.weather import FORECAST_ERROR

# Where there is not room for all, the first are kept.
_BY_PRIORITY: Final = ("Reg-Up", "Reg-Down", "RRS", "ECRS", "Non-Spin")


def report_of_ruc(turn: Turn, facts: Facts, ordered: Commitments, hour: int) -> None:
    """As the last HRUC before that hour runs."""
    day = facts.day
    for unit in _with_a_cop(facts, ordered, hour, "ruc"):
        resource = unit.plan.resource
        tell = partial(announce, turn, to=resource.participant, resource=resource.name)
        if unit.kind in FORECAST_ERROR and unit.hsl < unit.plan.limits.get("hsl", unit.hsl):
            tell("CM-COP-UPD-NOTF", day=day.date, hour=day.labels[hour], mw=unit.hsl)
        for service, planned, possible in _undeliverable(unit, facts.edition):
            tell(
                "CM-ASUND-FAIL-NOTF",
                day=day.date,
                time=day.hour_starts[hour],
                service=service,
                ruc="HRUC",
                mw=planned - possible,
                cop_mw=planned,
            )


def report_of_sced(turn: Turn, facts: Facts, ordered: Commitments, hour: int) -> None:
    """At the hour's first run alone, not at each."""
    for unit in _with_a_cop(facts, ordered, hour, "sced"):
        resource, status = unit.plan.resource, str(unit.plan.status)
        tell = partial(announce, turn, to=resource.participant, resource=resource.name)
        if unit.by_ruc and unit.plan.planned_off:
            tell("CM-SCED-NOTIF", old_status=status, new_status="ONRUC", time=turn.now)
        committed = ordered.on.get(resource.name, 0)
        first_hours = committed & ~(committed << 1)
        if unit.online and first_hours >> hour & 1:
            tell("CM-SCED-NOTIF", buyback="N" if unit.by_ruc else "Y", time=turn.now)
        if facts.edition == "rtcb":
            for service, _, possible in _undeliverable(unit, facts.edition):
                tell("CM-ASOVRD-NOTF", service=service, mw=possible, time=turn.now)


def _with_a_cop(facts: Facts, ordered: Commitments, hour: int, market: Market) -> list[Unit]:
    inputs, start = facts.inputs(facts.now), facts.day.hour_starts[hour]
    units = units_in(facts, ordered, inputs, start, facts.now, market)
    return [unit for unit in units.values() if unit.plan.status is not None]


def _undeliverable(unit: Unit, edition: Edition) -> Iterator[tuple[str, Decimal, Decimal]]:
    """Each service that does not fit between the unit's limits: its MW, and those that do fit.

    Under `nodal` a COP's services are duties, which share the room. Under `rtcb` each is what the
    resource could give by itself.
    """
    room = unit.hsl - unit.lsl if unit.online else Decimal(0)
    for service in _BY_PRIORITY if unit.plan.planned_on else ():
        planned = unit.plan.held.get(service, Decimal(0))
        if planned > room:
            yield service, planned, room
        if edition == "nodal":
            room -= min(planned, room)
