"""Schedules and plans that carry no offer."""

from collections.abc import Iterator
from typing import Final

from sandbox.ercot.bids.model import Bid
from sandbox.ercot.calendar import each_hour
from sandbox.ercot.evidence import NOTIFICATION_SAMPLES, PRODUCT_PAGE, assumed, documented
from sandbox.ercot.products.product import OWN_TIMES, Product
from sandbox.ercot.rules import fields, parties, windows
from sandbox.ercot.rules.rule import Effect, Market, Needs, Rule, Violation, rule, wrong
from sandbox.world.registry import ResourceKind

_BURNS_FUEL: Final = (ResourceKind.GAS_TURBINE, ResourceKind.COMBINED_CYCLE, ResourceKind.STEAM)


def mw_schedule(kind: str) -> tuple[Rule, ...]:
    return (
        fields.required(kind),
        fields.required_in((kind,), "value1"),
        fields.not_negative((kind,), "value1"),
    )


@rule(
    "schedule.no-plan",
    "Each scheduled hour should have a COP",
    NOTIFICATION_SAMPLES,
    "Submit the resource's COP first.",
    Needs.STANDING_BIDS,
    Effect.WARNS,
)
def _has_a_plan(bid: Bid, market: Market) -> Iterator[Violation]:
    unplanned = bid.hours
    for _, held in market.standing("COP", (bid.values["resource"],), bid.hours):
        unplanned &= ~held
    for hour in each_hour(unplanned):
        text = f"No COP entry submitted for hour ending {bid.day.endings(1 << hour)[0]}"
        yield Violation(bid.element, "without a COP", "backed by one", 1 << hour, ercot_text=text)


OUTPUT_SCHEDULE: Final = Product(
    element="OutputSchedule",
    code="OS",
    key=("resource",),
    evidence=documented("Specification 3.3.13"),
    success_name="Output Schedule",
    window=windows.ADJUSTMENT,
    parts=("EnergySchedule",),
    span_step=5,
    point_step=5,
    own_rules=(
        *mw_schedule("EnergySchedule"),
        *parties.resource_is(
            "a generator or a battery", lambda resource: not resource.kind.is_load
        ),
        parties.within_capacity("EnergySchedule", "value1"),
        _has_a_plan,
    ),
)

SELF_SCHEDULE: Final = Product(
    element="SelfSchedule",
    code="SS",
    key=("source", "sink"),
    evidence=documented("Specification 3.3.15"),
    success_name="Self Schedule",
    window=windows.ADJUSTMENT,
    parts=("EnergySchedule",),
    span_step=15,
    point_step=15,
    own_rules=(
        OWN_TIMES,
        *mw_schedule("EnergySchedule"),
        parties.known_points("source", "sink"),
        fields.different("source", "sink"),
    ),
)


@rule(
    "availability.type",
    "The resource is contracted for the availabilityType",
    assumed("The product's page names who submits it"),
    "The registry's field `availability_types` lists a resource's contracts.",
    Needs.REGISTRY,
)
def _contracted(bid: Bid, market: Market) -> Iterator[Violation]:
    resource = market.resource_of(bid)
    if resource is not None and bid.values["availabilityType"] not in resource.availability_types:
        yield wrong(bid, "availabilityType", f"a service that {resource.name} is contracted for")


AVAILABILITY_PLAN: Final = Product(
    element="AVP",
    code="AVP",
    key=("resource", "availabilityType"),
    evidence=PRODUCT_PAGE,
    success_name="Availability Plan",  # Ours: ERCOT publishes none for this product.
    window=windows.ADJUSTMENT,
    parts=("availabilityStatus",),
    holds_mw=False,
    own_rules=(
        fields.required("availabilityStatus"),
        parties.known_resource,
        parties.own_resource,
        _contracted,
    ),
)

EXCEPTIONAL_FUEL_COST: Final = Product(
    element="EFC",
    code="EFC",
    key=("resource",),
    evidence=PRODUCT_PAGE,
    success_name="Exceptional Fuel Cost",
    window=windows.ADJUSTMENT_ONLY,
    parts=("WeightedAvgFuelPrice",),
    holds_mw=False,
    own_rules=(
        OWN_TIMES,
        fields.required("WeightedAvgFuelPrice"),
        *parties.resource_is("a generator that burns fuel", lambda unit: unit.kind in _BURNS_FUEL),
    ),
)
