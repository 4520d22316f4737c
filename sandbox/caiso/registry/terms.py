"""The terms of a bid, which the registry holds as standing bids and users set for a day."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Final, Literal, TypeAlias, get_args

from pydantic import Field, model_validator

from sandbox.world.settings import StrictModel

BID_FLOOR: Final = -30.0
BID_CAP: Final = 1_000.0
CAPACITY_CAP: Final = 250.0

Name: TypeAlias = Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,63}$")]
Megawatts: TypeAlias = Annotated[float, Field(strict=True, ge=0, le=100_000)]
Price: TypeAlias = Annotated[float, Field(strict=True, ge=BID_FLOOR, le=BID_CAP)]
CapacityPrice: TypeAlias = Annotated[float, Field(strict=True, ge=0, le=CAPACITY_CAP)]
Dollars: TypeAlias = Annotated[float, Field(strict=True, ge=0, le=10_000_000)]
Curve: TypeAlias = Annotated[tuple[tuple[Megawatts, Price], ...], Field(max_length=10)]
Steps: TypeAlias = Sequence[tuple[float, float]]
"""A staircase: each price holds from the MW before it up to its own."""

Market: TypeAlias = Literal["DAM", "RTM"]
ServiceName: TypeAlias = Literal["RU", "RD", "SR", "NR"]
VirtualType: TypeAlias = Literal["VIRTUAL SUPPLY", "VIRTUAL DEMAND"]
SERVICES: Final[tuple[ServiceName, ...]] = get_args(ServiceName)


class ServiceBid(StrictModel):
    mw: Megawatts
    price: CapacityPrice | None = Field(default=None, description="$/MW; if absent, self-provided")


class Terms(StrictModel):
    energy: Curve | None = Field(
        default=None, description="Steps of [up to MW, $/MWh]; [] offers none"
    )
    self_schedule_mw: Megawatts | None = Field(default=None, description="Taken at any price")
    startup_cost: Dollars | None = Field(default=None, description="$ for a start")
    min_load_cost: Dollars | None = Field(default=None, description="$ for an hour at minimum load")
    services: dict[ServiceName, ServiceBid] | None = None
    ruc_price: CapacityPrice | None = Field(default=None, description="$/MW for RUC availability")
    pump_price: Price | None = Field(
        default=None, description="The most that pumping pays, in $/MWh"
    )
    load_following_mw: Megawatts | None = Field(
        default=None, description="Offered up and down alike"
    )


class ConvergenceBid(StrictModel):
    node: Name
    type: VirtualType
    curve: Curve = Field(description="Steps of [up to MW, $/MWh]; [] withdraws the bid")

    @model_validator(mode="after")
    def _is_a_staircase(self) -> "ConvergenceBid":
        check_steps("curve", self.curve, sells=self.type == "VIRTUAL SUPPLY")
        return self


def check_steps(field: str, steps: Steps, *, sells: bool) -> None:
    if steps and steps[0][0] <= 0:
        raise ValueError(f"{field} starts with a step of 0 MW; each step is [up to MW, price]")
    for (mw, price), (next_mw, next_price) in pairwise(steps):
        if next_mw <= mw:
            raise ValueError(f"{field} goes from {mw:g} to {next_mw:g} MW; its MW must rise")
        if next_price < price if sells else next_price > price:
            rule = "an offer's prices must not fall" if sells else "a buyer's prices must not rise"
            raise ValueError(f"{field} goes from ${price:g} to ${next_price:g}; {rule}")
