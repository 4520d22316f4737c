"""The shipped scenarios. The setting `scenario` names one, and it holds for every day meanwhile.

Hours are hours of the local clock, from 0: 17 is hour ending 18.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Final

_WEST: Final = frozenset({"WEST", "PAN"})


@dataclass(frozen=True, eq=False)
class Scenario:
    """How a day departs from an ordinary one. Each default changes nothing."""

    name: str | None
    summary: str

    harshness: float | None = None
    """Replaces the seed's heat or cold. An ordinary day lies between -1 and 1."""
    wind: float = 1.0
    """Multiplies the wind everywhere."""
    gale_zones: frozenset[str] = frozenset()
    """Zones whose wind blows at nearly full output all day."""
    wind_subsidy: float = 0.0
    """$/MWh by which the background's wind lowers its offers."""
    line_rating: float = 1.0
    """Multiplies the rating of every limited line."""
    thermal_left: Mapping[str, float] = field(default_factory=dict)
    """By zone, the part of the background's thermal capacity that stays in service."""
    margins: Mapping[int, float] = field(default_factory=dict)
    """By hour, the most background supply for each MW of load; forced outages take the rest.

    Below 1, the system is short by that much even with all that the participants own.
    """
    full_price_range: bool = False
    """Prices may reach the market's offer floor and cap, beyond the registry's own bounds."""

    short_service: str | None = None
    """Too little of this service is offered in `short_hours` until the day-ahead market reopens."""
    short_hours: frozenset[int] = frozenset()
    results_delay: timedelta = timedelta(0)
    """How late the day-ahead results are published."""
    corrects_prices: bool = False
    """Some real-time prices are published wrong, and corrected afterwards."""


ORDINARY: Final = Scenario(None, "An ordinary day")

SCENARIOS: Final[Mapping[str | None, Scenario]] = {
    scenario.name: scenario
    for scenario in (
        Scenario(
            "scarcity",
            "Extreme weather, little wind and forced outages: the offer cap from 17:00 to 20:00",
            harshness=1.8,
            wind=0.2,
            margins={14: 1.2, 15: 1.1, 16: 1.03, 17: 0.98, 18: 0.97, 19: 0.98, 20: 1.04, 21: 1.15},
            full_price_range=True,
        ),
        Scenario(
            "negative_west",
            "More subsidised wind than the west can export: negative prices there all day",
            gale_zones=_WEST,
            wind_subsidy=30.0,
            full_price_range=True,
        ),
        Scenario(
            "congestion",
            "Derated lines, a windy west and outages around Houston: prices far apart all day",
            gale_zones=_WEST,
            line_rating=0.4,
            thermal_left={"HOUSTON": 0.7},
        ),
        Scenario(
            "insufficiency",
            "Too little RRS is offered from 16:00 to 20:00, and the day-ahead market reopens",
            short_service="RRS",
            short_hours=frozenset(range(16, 20)),
        ),
        Scenario(
            "late_results",
            "The day-ahead results are published late",
            results_delay=timedelta(hours=2),
        ),
        Scenario(
            "price_correction",
            "Some real-time prices are corrected after they have been published",
            corrects_prices=True,
        ),
    )
}


def scenario_named(name: str | None) -> Scenario:
    return ORDINARY if name is None else SCENARIOS[name]
