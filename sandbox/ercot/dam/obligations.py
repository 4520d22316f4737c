"""Each QSE's share of the ancillary services, by its load ratio share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Final
from xml.sax.saxutils import escape

from sandbox.ercot import queries
from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.dam.model import DayAhead
from sandbox.ercot.dam.outcome import SERVICES, outcome
from sandbox.ercot.dam.responsibility import balances
from sandbox.ercot.dam.supplemental import Sasm, asked_market
from sandbox.ercot.dam.times import obligations_at
from sandbox.ercot.dam.wire import boundaries, payload_from_text, require_results
from sandbox.ercot.edition import edition_for
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.notices import announce
from sandbox.ercot.notifications import notify
from sandbox.soap.xml import Element
from sandbox.world.registry import Registry
from sandbox.world.reserves import planned_mw
from sandbox.world.turn import Turn

FINAL: Final = "ASObligationsFinal"

_IN_ERCOTS_ORDER: Final = sorted(SERVICES, key=str.lower)
_TENTH: Final = Decimal("0.1")
_FINAL_STEP: Final = Decimal("0.00001")


@dataclass(frozen=True)
class _Allocation:
    """The system's MW by service and hour, and the registry by which they are shared."""

    day: TradingDay
    system_mw: Mapping[tuple[str, int], Decimal]
    registry: Registry
    step: Decimal = _TENTH
    sasm: str | None = None

    def payload(
        self,
        qse: str,
        services: Iterable[str] = SERVICES,
        differences: Mapping[tuple[str, int], Decimal] | None = None,
        *,
        notification: bool = False,
    ) -> Element:
        """Written as text, which is far quicker: every QSE of every world gets two a day."""
        participant = self.registry.participants.get(qse)
        # A QSE that has registered since has no share.
        share = participant.load_ratio_share if participant else Decimal(0)
        market = "SASM" if self.sasm else "DAM"
        owner = _text("qse", escape(qse)) + _text("marketType", market) + _text("SASMid", self.sasm)
        times, differences = boundaries(self.day), differences or {}
        body = "".join(
            f"<ASObligation><startTime>{times[hour]}</startTime>"
            f"<endTime>{times[hour + 1]}</endTime>"
            f"<TmPoint><time>{times[hour]}</time><ending>{times[hour + 1]}</ending>"
            f"<value1>{(mw * share).quantize(self.step)}</value1>"
            f"{_text('value2', differences.get((service, hour)))}</TmPoint>"
            f"<asType>{service}</asType>{owner}</ASObligation>"
            for (service, hour), mw in self.system_mw.items()
            if service in services
        )
        return payload_from_text("ASObligations", body, notification=notification)

    def push(self, turn: Turn, noun: str) -> list[str]:
        """Tells who got one."""
        qses = list(turn.registry.qses)
        for qse in qses:
            notify(turn, qse, "created", noun, self.payload(qse, notification=True))
        return qses


def push_planned(turn: Turn, day: TradingDay) -> None:
    nodal = edition_for(turn.settings.edition, day.date) == "nodal"
    qses = _planned(turn, day).push(turn, "ASObligations" if nodal else "ASObligationsAdvisory")
    announce(turn, "DAM-ASOBL-RPT" if nodal else "DAM-ASOBLADV-RPT", to=qses, day=day.date)


def push_final(turn: Turn, day: TradingDay, cleared: DayAhead | None) -> None:
    """A day that has not been cleared yet is short of nothing."""
    announce(
        turn, "DAM-ASOBLFNL-RPT", to=_final(turn, day, cleared).push(turn, FINAL), day=day.date
    )


def push_supplemental(turn: Turn, sasm: Sasm) -> list[str]:
    return _supplemental(turn, sasm).push(turn, "ASObligations")


def get_obligations(call: Call) -> Reply:
    turn, day = call.turn, queries.trading_date(call.request)
    sasm = asked_market(call, day)
    wanted = queries.optional_choice(call.request, "ASType", *SERVICES)
    differences = {}
    if sasm:
        allocation = _supplemental(turn, sasm)
    elif call.request.noun == FINAL:
        require_results(call, day, "The final obligations")
        allocation = _final(turn, day, outcome(turn, day))
    else:
        queries.require_published(call, f"The obligations for {day.iso}", obligations_at(day))
        allocation = _planned(turn, day)
    if call.edition == "nodal":
        differences = {
            (service, hour): balance.difference.quantize(_TENTH)
            for (qse, service, hour), balance in balances(turn, day).items()
            if qse == call.sender
        }
    return Reply(allocation.payload(call.sender, [wanted] if wanted else SERVICES, differences))


def _plan(day: TradingDay) -> dict[tuple[str, int], Decimal]:
    return {
        (service, hour): Decimal(planned_mw(service, start))
        for hour, start in enumerate(day.hour_starts)
        for service in _IN_ERCOTS_ORDER
    }


def _planned(turn: Turn, day: TradingDay) -> _Allocation:
    return _Allocation(day, _plan(day), turn.inputs_before(obligations_at(day))[0])


def _final(turn: Turn, day: TradingDay, cleared: DayAhead | None) -> _Allocation:
    """Shares of what the market has obtained, and not of what it planned."""
    obtained = _plan(day)
    for service, hourly in cleared.shortages.items() if cleared else ():
        for hour, mw in enumerate(hourly):
            obtained[service, hour] -= mw
    return _Allocation(day, obtained, turn.inputs_before(day.dam_close)[0], _FINAL_STEP)


def _supplemental(turn: Turn, sasm: Sasm) -> _Allocation:
    registry, _ = turn.inputs_before(sasm.window.opens)
    return _Allocation(sasm.day, sasm.window.needed, registry, sasm=sasm.id)


def _text(name: str, value: object) -> str:
    return "" if value is None else f"<{name}>{value}</{name}>"
