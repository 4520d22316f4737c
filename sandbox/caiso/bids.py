"""The bids that users put for a trade day. CMRI itself takes none."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any, Final

from pydantic import Field

from sandbox.caiso.calendar import TradeDay, format_pacific
from sandbox.caiso.registry import Registry, Resource, Unit, registry_of
from sandbox.caiso.registry.model import require_known
from sandbox.caiso.registry.terms import ConvergenceBid, Market, Name, Terms
from sandbox.errors import ConflictError, SandboxError
from sandbox.world import documents
from sandbox.world.clock import LATEST
from sandbox.world.settings import StrictModel
from sandbox.world.turn import Turn

_KIND: Final = "caiso-bids"
_MOST_BIDS: Final = 5_000

Hours = Annotated[
    tuple[Annotated[int, Field(strict=True)], ...] | None,
    Field(min_length=1, max_length=25, description="Hours ending, as in HR; by default all"),
]


class ResourceBid(Terms):
    """A term that is left out stays as it was, and null returns it to the standing bid."""

    resource: Name
    configuration: Name | None = None
    hours: Hours = None


class VirtualBid(ConvergenceBid):
    coordinator: Name
    hours: Hours = None


class Submission(StrictModel):
    trading_date: str = Field(description="YYYY-MM-DD, in Pacific time")
    market: Market = "DAM"
    bids: tuple[ResourceBid, ...] = Field(default=(), max_length=_MOST_BIDS)
    convergence_bids: tuple[VirtualBid, ...] = Field(default=(), max_length=_MOST_BIDS)


@dataclass
class DayBids:
    """What has been put for a day, as JSON. Each list has an entry for each hour."""

    physical: dict[str, dict[str, list[dict[str, Any]]]]
    """By market and unit: the terms that were given."""
    virtual: dict[str, list[Any]]
    """By coordinator, node and type, joined by slashes: a curve, or None where none was put."""

    def terms(self, resource: Resource, unit: Unit, market: Market, hour: int) -> Terms:
        """Real-time terms lie over day-ahead ones, and those over the standing bid."""
        given: dict[str, Any] = {}
        for layer in ("DAM", market):
            if hourly := self.physical.get(layer, {}).get(unit.name):
                given |= hourly[hour]
        if not given:
            return unit.bid
        terms = Terms.model_validate(unit.bid.model_dump() | given)
        try:
            resource.check_terms(unit, terms)
        except ValueError:  # The resource has been registered anew since, and the bid misfits.
            return unit.bid
        return terms

    def convergence(self, registry: Registry, hour: int) -> list[tuple[str, ConvergenceBid]]:
        """Each coordinator's bids in force in an hour."""
        bids = {
            convergence_key(coordinator.name, bid): (coordinator.name, bid)
            for coordinator in registry.coordinators
            for bid in coordinator.convergence_bids
        }
        for key, curves in self.virtual.items():
            coordinator, node, kind = key.split("/")
            known = any(each.name == coordinator for each in registry.coordinators)
            if curves[hour] is not None and known and node in registry.points:
                fields = {"node": node, "type": kind, "curve": curves[hour]}
                bids[key] = coordinator, ConvergenceBid.model_validate(fields)
        return [bids[key] for key in sorted(bids) if bids[key][1].curve]


def bids_for(turn: Turn, day: TradeDay, before: datetime = LATEST) -> DayBids:
    stored = documents.get(turn, _KIND, day.iso, before=before)
    return DayBids({}, {}) if stored is None else DayBids(**stored.body)


def put_bids(turn: Turn, day: TradeDay, submission: Submission) -> None:
    """All of them, or none."""
    if not submission.bids and not submission.convergence_bids:
        raise SandboxError("give bids, or convergence_bids, or both")
    if submission.convergence_bids and submission.market != "DAM":
        raise SandboxError("convergence bids are for the day-ahead market alone")
    registry, stored = registry_of(turn, day.dam_close), bids_for(turn, day)
    for index, bid in enumerate(submission.bids):
        with _named(f"bids.{index}"):
            hours = _open_hours(turn.now, day, submission.market, bid.hours)
            _lay_over(stored, registry, day, submission.market, bid, hours)
    for index, virtual in enumerate(submission.convergence_bids):
        with _named(f"convergence_bids.{index}"):
            coordinators = [each.name for each in registry.coordinators]
            require_known("coordinator", virtual.coordinator, coordinators)
            require_known("node", virtual.node, registry.points)
            key = convergence_key(virtual.coordinator, virtual)
            curves = stored.virtual.setdefault(key, [None for _ in day.hours])
            for hour in _open_hours(turn.now, day, "DAM", virtual.hours):
                curves[hour] = virtual.curve
    for name in dict.fromkeys(bid.resource for bid in submission.bids):
        _require_one_configuration(stored, registry.by_name[name], day)
    documents.put(turn, _KIND, day.iso, {"physical": stored.physical, "virtual": stored.virtual})


def _lay_over(
    stored: DayBids,
    registry: Registry,
    day: TradeDay,
    market: Market,
    bid: ResourceBid,
    hours: Sequence[int],
) -> None:
    require_known("resource", bid.resource, registry.by_name)
    resource = registry.by_name[bid.resource]
    unit = _unit_named(resource, bid.configuration)
    if market == "RTM" and resource.kind == "load":
        raise ValueError(f"{resource.name} is a non-participating load, which bids only day-ahead")
    if market == "RTM" and bid.ruc_price is not None:
        raise ValueError("ruc_price is for the day-ahead market alone")
    given = bid.model_dump(mode="json", include=bid.model_fields_set & Terms.model_fields.keys())
    if not given:
        raise ValueError(f"give at least one of {', '.join(Terms.model_fields)}")
    resource.check_terms(unit, bid)
    hourly = stored.physical.setdefault(market, {}).setdefault(unit.name, [{} for _ in day.hours])
    for hour in hours:
        hourly[hour] = {term: to for term, to in (hourly[hour] | given).items() if to is not None}


def _unit_named(resource: Resource, configuration: str | None) -> Unit:
    names = [unit.name for unit in resource.configurations]
    if configuration is None and names:
        raise ValueError(f"{resource.name} needs a configuration: {' or '.join(names)}")
    if configuration is None:
        return resource
    if not names:
        raise ValueError(f"{resource.name} has no configurations")
    require_known("configuration", configuration, names)
    return resource.unit(configuration)


def _open_hours(
    now: datetime, day: TradeDay, market: Market, numbers: Sequence[int] | None
) -> list[int]:
    if strange := [number for number in numbers or () if number not in day.numbers]:
        raise ValueError(f"{day.iso} has no hour ending {strange[0]}; it has {list(day.numbers)}")
    hours = [hour for hour in day.hours if numbers is None or day.numbers[hour] in numbers]
    close, what = day.dam_close, f"the day-ahead market for {day.iso}"
    if market == "RTM":
        close = day.real_time_close(hours[0])
        what = f"the real-time market for hour ending {day.numbers[hours[0]]} of {day.iso}"
    if now >= close:
        raise ConflictError(
            f"{what} closed at {format_pacific(close)}, and it is {format_pacific(now)}"
        )
    return hours


def _require_one_configuration(stored: DayBids, resource: Resource, day: TradeDay) -> None:
    markets: tuple[Market, ...] = ("DAM", "RTM")
    for market in markets:
        for hour in day.hours:
            chosen = [
                unit.name
                for unit in resource.configurations
                if stored.terms(resource, unit, market, hour).self_schedule_mw
            ]
            if len(chosen) > 1:
                raise SandboxError(
                    f"{' and '.join(chosen)} are both self-scheduled in {market} hour ending "
                    f"{day.numbers[hour]}; only one configuration can run"
                )


def convergence_key(coordinator: str, bid: ConvergenceBid) -> str:
    return f"{coordinator}/{bid.node}/{bid.type}"


@contextmanager
def _named(entry: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise SandboxError(f"{entry}: {error}") from None
