"""`get CompetitiveConstraints`: whether enough owners can relieve each line, each way."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime, time
from math import fsum
from typing import Final, NamedTuple

from sandbox.clearing.model import BackgroundHour
from sandbox.ercot import queries
from sandbox.ercot.inputs import Inputs, inputs_before
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.namespaces import add, payload_root
from sandbox.ercot.system.network import KILOVOLTS
from sandbox.world.clock import format_moment

_PUBLISHED: Final = time(6)
# The sum of the squares of the owners' percentages: four equal owners just pass.
_MOST_CONCENTRATION: Final = 2500


class _Holding(NamedTuple):
    owner: str
    bus: str
    mw: float


def competitive_constraints(call: Call) -> Reply:
    """Judged in the day's hour of highest load."""
    from sandbox.clearing.network import shift_factors  # Spares the start of a server numpy.

    day = queries.operating_date(call.request)
    published = day.at(-1, _PUBLISHED)
    queries.require_published(call, f"The competitive constraints for {day.iso}", published)
    inputs = inputs_before(call.turn, published)
    with call.turn.suspended():
        case = inputs.ruc_case(day.hour_starts)
        peak = max(range(day.hour_count), key=lambda at: fsum(case.hours[at].load_mw.values()))
        factors = shift_factors(case, peak)
        holdings = _holdings(inputs, case.hours[peak], day.hour_starts[peak])
    payload = payload_root("CompetitiveConstraints")
    for line in case.network.lines:
        if line.limit_mw is None or line.name in case.hours[peak].lines_out:
            continue
        ways = ((1, line.from_bus, line.to_bus), (-1, line.to_bus, line.from_bus))
        for sign, from_bus, to_bus in ways:
            relief = {bus: -sign * factor for bus, factor in factors[line.name].items()}
            status = "COMPETITIVE" if _is_competitive(holdings, relief) else "NONCOMPETITIVE"
            constraint = add(payload, "CompetitiveConstraint")
            for name, value in {
                "name": line.name,
                "CompetitivenessStatus": status,
                "OperatorOverwrite": "NO",
                "CCTstatus": status,
                "startTime": format_moment(day.start),
                "endTime": format_moment(day.end),
                "flag": "DAILY",
                "fromStation": from_bus,
                "toStation": to_bus,
                "fromStationKV": KILOVOLTS,
                "toStationKV": KILOVOLTS,
            }.items():
                add(constraint, name, value)
    return Reply(payload)


def _holdings(inputs: Inputs, period: BackgroundHour, start: datetime) -> list[_Holding]:
    """Each background generator is an owner to itself."""
    holdings = [_Holding(step.generator, step.bus, step.mw) for step in period.supply]
    for resource in inputs.registry.resources.values():
        if not resource.kind.is_load:
            mw = float(inputs.limits(resource, start, "ruc").max_mw)
            buses = inputs.registry.points[resource.point].buses
            each = mw / fsum(buses.values())
            holdings += [_Holding(resource.participant, bus, each * w) for bus, w in buses.items()]
    return holdings


def _is_competitive(holdings: list[_Holding], relief: Mapping[str, float]) -> bool:
    """A MW counts by the square of the flow that it takes off the line."""
    by_owner: defaultdict[str, float] = defaultdict(float)
    for owner, bus, mw in holdings:
        by_owner[owner] += mw * max(relief[bus], 0) ** 2
    total = fsum(by_owner.values())
    squares = ((100 * mw / total) ** 2 for mw in by_owner.values())
    return total > 0 and fsum(squares) <= _MOST_CONCENTRATION
