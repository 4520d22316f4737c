"""Rules on what a bid names: resources, settlement points and QSEs."""

from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from difflib import get_close_matches
from functools import lru_cache
from typing import Final

from sandbox.ercot.bids.model import Bid
from sandbox.ercot.evidence import PRODUCT_PAGE, assumed
from sandbox.ercot.rules.rule import Effect, Market, Needs, Rule, Violation, listed, rule, wrong
from sandbox.world.registry import Registry, Resource

PERMISSION: Final = assumed("Validation Rules 8.2 checks the QSE's permission, without details")
_REGISTER_IT: Final = "Add it to the registry, or turn on the setting auto_register."


def _known(
    rule_name: str,
    what: str,
    names: tuple[str, ...],
    among: Callable[[Registry], Mapping[str, object]],
) -> Rule:
    summary = f"{listed(names, 'and')} must name a registered {what}"

    @rule(rule_name, summary, PRODUCT_PAGE, _REGISTER_IT, Needs.REGISTRY)
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        known = among(market.registry)
        for name in names:
            if bid.values[name] not in known:
                hint = _suggestion(bid.values[name][:100], tuple(known))
                yield wrong(bid, name, f"a registered {what}", hint=hint)

    return check


@lru_cache(maxsize=64)
def _suggestion(name: str, known: tuple[str, ...]) -> str:
    close = get_close_matches(name.strip().upper(), known, n=1, cutoff=0.8)
    return f"Did you mean {close[0]}? {_REGISTER_IT}" if close else ""


def known_points(*names: str) -> Rule:
    return _known("point.unknown", "settlement point", names, lambda registry: registry.points)


known_resource: Final = _known(
    "resource.unknown", "resource", ("resource",), lambda registry: registry.resources
)
known_parties: Final = _known(
    "qse.unknown", "QSE", ("buyer", "seller"), lambda registry: registry.qses
)


@rule(
    "resource.owner",
    "The sender represents the resource",
    PERMISSION,
    "Send it as the resource's own QSE.",
    Needs.REGISTRY | Needs.SENDER,
)
def own_resource(bid: Bid, market: Market) -> Iterator[Violation]:
    resource = market.resource_of(bid)
    if resource is not None and resource.participant != market.sender:
        yield wrong(bid, "resource", f"a resource that {market.sender} represents")


def resource_is(kinds: str, fits: Callable[[Resource], bool]) -> tuple[Rule, ...]:
    """A known resource of the sender's, of a kind that the product is for."""
    basis = assumed("What the product is for")
    hint = "Use the product meant for this kind of resource, or correct its kind in the registry."

    @rule("resource.kind", f"The resource is {kinds}", basis, hint, Needs.REGISTRY)
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        resource = market.resource_of(bid)
        if resource is not None and not fits(resource):
            yield wrong(bid, "resource", f"{kinds}, not {resource.kind.replace('_', ' ')}")

    return known_resource, own_resource, check


def within_capacity(kind: str, *names: str) -> Rule:
    """Looks at curve points, and at the named values of blocks and their rows."""

    @rule(
        "resource.capacity",
        "MW should lie within the resource's registered range",
        assumed("ERCOT has reasonability limits; where it applies them is not published"),
        "ERCOT may refuse this. The sandbox awards no more than the registered range.",
        Needs.REGISTRY,
        Effect.ADVISES,
    )
    def check(bid: Bid, market: Market) -> Iterator[Violation]:
        if (resource := market.resource_of(bid)) is None:
            return
        low, high = min(resource.min_mw, Decimal(0)), resource.max_mw
        limit = f"between {low} and {high}, the range of {resource.name}"
        for block in bid.of(kind):
            for point, (mw, _) in enumerate(block.curve):
                if mw > high or mw < low < 0:
                    yield Violation(block.curve_value(point, "xvalue"), mw, limit, block.hours)
            for part in (block, *block.rows):
                for name in names:
                    value = part.number(name)
                    if value is not None and (value > high or value < low < 0):
                        yield wrong(part, name, limit)

    return check
