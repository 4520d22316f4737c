"""The parameters that ERCOT has accepted for each resource, as the markets use them.

A resource's MW limits are not among them: the service only reports those, from the registry.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Final, NamedTuple

from sandbox.world import documents
from sandbox.world.turn import Turn

ACCEPTED: Final = "parameters_accepted"
"""The kind of document, whose key is the mRID."""


class RampPoint(NamedTuple):
    """The rates, in MW a minute, that hold from `break_point` MW up to the next point."""

    up: Decimal
    down: Decimal
    break_point: Decimal


@dataclass(frozen=True, slots=True)
class Parameters:
    """Times are in hours. None, or an empty curve, is no limit: the resource's kind has none."""

    normal_ramp: tuple[RampPoint, ...] = ()
    emergency_ramp: tuple[RampPoint, ...] = ()
    min_online_hours: Decimal | None = None
    min_offline_hours: Decimal | None = None
    max_online_hours: Decimal | None = None
    max_daily_starts: int | None = None
    max_weekly_energy_mwh: Decimal | None = None
    min_soc_mwh: Decimal | None = None
    max_soc_mwh: Decimal | None = None
    round_trip_efficiency: Decimal | None = None
    """Above 0 and at most 1."""
    values: Mapping[str, Decimal] = field(default_factory=dict)
    """Every number in `Details` and `SOC` as it was sent, by ERCOT's name."""


def accepted_before(turn: Turn, moment: datetime) -> dict[str, Parameters]:
    """By resource, just before `moment`. One that is absent is bound by the registry alone."""
    found = sorted(documents.find(turn, ACCEPTED, before=moment), key=lambda each: each.id)
    return {each.body["resource"]: _read(each.body) for each in found}


def changes_between(turn: Turn, start: datetime, end: datetime) -> list[datetime]:
    """The moments in [start, end) at which parameters were accepted or cancelled."""
    return documents.changes_between(turn, ACCEPTED, start, end)


def _read(body: documents.Body) -> Parameters:
    values = {name: Decimal(text) for name, text in body["values"].items()}
    normal, emergency = (
        tuple(RampPoint(*map(Decimal, point)) for point in body["curves"].get(name, ()))
        for name in ("normalRrCurve", "emergencyRrCurve")
    )
    starts = values.get("maxDailyStarts")
    return Parameters(
        normal,
        emergency,
        values.get("minOnlineTime"),
        values.get("minOfflineTime"),
        values.get("maxOnlineTime"),
        None if starts is None else int(starts),
        values.get("maxWeeklyEnergy"),
        values.get("minSOC"),
        values.get("maxSOC"),
        _as_fraction(values.get("roundTripEfficiency")),
        values,
    )


def _as_fraction(efficiency: Decimal | None) -> Decimal | None:
    """ERCOT gives no unit, and its example sends 0, which is taken as not stated."""
    if not efficiency:
        return None
    return efficiency / 100 if efficiency > 1 else efficiency
