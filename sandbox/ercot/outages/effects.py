"""What approved and forced outages do to the markets: units derated and lines out."""

from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Final

from sandbox.world import documents
from sandbox.world.turn import Turn

_KIND: Final = "outage_effect"


@dataclass(frozen=True, slots=True)
class Effect:
    """From `start` up to, but not including, `end`. An open end is the clock's `LATEST`."""

    name: str
    """A line, or else a participant's resource or a background generator."""
    start: datetime
    end: datetime
    hsl: Decimal | None = None
    """The most MW that a unit can give, or a battery or a load can take. None for a line."""

    def overlaps(self, start: datetime, end: datetime) -> bool:
        return self.start < end and start < self.end


@dataclass(frozen=True, slots=True)
class Effects:
    """An outage counts for the whole of any interval that it touches.

    The registry may since have lost a name, and a line out may cut the network in two.
    """

    derates: tuple[Effect, ...] = ()
    lines_out: tuple[Effect, ...] = ()

    def limits_during(self, start: datetime, end: datetime) -> dict[str, Decimal]:
        """The lowest limit of each derated unit. One below its minimum output cannot run."""
        limits: dict[str, Decimal] = {}
        for derate in self.derates:
            if derate.hsl is not None and derate.overlaps(start, end):
                limits[derate.name] = min(derate.hsl, limits.get(derate.name, derate.hsl))
        return limits

    def lines_out_during(self, start: datetime, end: datetime) -> frozenset[str]:
        return frozenset(line.name for line in self.lines_out if line.overlaps(start, end))


def known_before(turn: Turn, moment: datetime) -> Effects:
    """As they stood just before `moment`, whenever this is asked."""
    effects = [_read(each.body) for each in documents.find(turn, _KIND, before=moment)]
    return Effects(
        tuple(each for each in effects if each.hsl is not None),
        tuple(each for each in effects if each.hsl is None),
    )


def changes_between(turn: Turn, start: datetime, end: datetime) -> list[datetime]:
    """The moments in [start, end) at which that knowledge changed, earliest first."""
    return documents.changes_between(turn, _KIND, start, end)


def record(turn: Turn, key: str, effect: Effect | None) -> None:
    """Sets the effect of one outage from now on, unless it is already that."""
    stored = documents.get(turn, _KIND, key)
    if effect == (stored and _read(stored.body)):
        return
    if effect is None:
        documents.remove(turn, _KIND, key)
        return
    span = {"start": effect.start.isoformat(), "end": effect.end.isoformat()}
    hsl = None if effect.hsl is None else str(effect.hsl)
    documents.put(turn, _KIND, key, {"name": effect.name, **span, "hsl": hsl})


def _read(body: documents.Body) -> Effect:
    start, end = datetime.fromisoformat(body["start"]), datetime.fromisoformat(body["end"])
    return Effect(body["name"], start, end, None if body["hsl"] is None else Decimal(body["hsl"]))
