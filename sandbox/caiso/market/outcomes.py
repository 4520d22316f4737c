"""What the market runs give, in the form in which it is kept."""

from typing import Literal, TypeAlias, TypedDict

CommitmentType: TypeAlias = Literal["SELF", "IFM", "RUC"]


class Award(TypedDict):
    unit: str
    mw: float
    """Negative only while pumping."""
    self_mw: float
    """The part of `mw` that was self-scheduled."""
    services: dict[str, float]
    self_provided: list[str]
    load_following: dict[str, float]
    """By UP and DOWN, if it offered any."""


class Period(TypedDict):
    awards: dict[str, Award]
    """By resource. One that needs a commitment is here only while it is on line."""
    prices: dict[str, float]
    energy_price: float
    service_prices: dict[str, float]
    shadow_prices: dict[str, float]
    """By line that binds. Negative where it binds against its direction."""


class Mitigation(TypedDict):
    competitive_mw: dict[str, float]
    """By resource, in the run that enforces only competitive constraints."""
    constrained_on: list[str]
    """The generators that the other constraints then raised."""
    curves: dict[str, list[tuple[float, float]]]
    """By unit, the bids that were lowered."""


class MarketHour(TypedDict):
    periods: list[Period]
    """One day-ahead, and four in the hour-ahead process."""
    mitigation: Mitigation


class Commitment(TypedDict):
    unit: str
    type: CommitmentType


class ResidualHour(TypedDict):
    capacity: dict[str, float]
    """By resource: what RUC relies on above the day-ahead schedule."""
    awards: dict[str, float]
    """The part of that which is paid its availability."""
    commitments: dict[str, str]
    """By resource, the unit that RUC started or moved it to."""
    prices: dict[str, float]


class VirtualAward(TypedDict):
    coordinator: str
    node: str
    type: str
    mw: float


class DayAhead(TypedDict):
    """Each list has an entry for each hour."""

    hours: list[MarketHour]
    commitments: list[dict[str, Commitment]]
    """By resource, before RUC. A call two days ahead counts as RUC's."""
    residual: list[ResidualHour]
    virtual: list[list[VirtualAward]]
    shift_factors: dict[str, dict[str, float]]
    """By limited line and node: the flow for 1 MW from the node to the load as a whole."""


Dispatch: TypeAlias = dict[str, list[float]]
"""By resource: MW in each five minutes of an hour."""


def running_units(day_ahead: DayAhead, hour: int) -> dict[str, str]:
    """By resource, once RUC has had its say."""
    before = {name: each["unit"] for name, each in day_ahead["commitments"][hour].items()}
    return before | day_ahead["residual"][hour]["commitments"]
