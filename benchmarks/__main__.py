"""`python -m benchmarks [NAME...]` prints a table, and exits with 1 if a goal is missed."""

import sys
from collections.abc import Callable
from typing import Final

from benchmarks import (
    clearing,
    fixture_set_up,
    idle_jump,
    isolation,
    large_bid_set,
    load,
    market_day,
    refusals,
    scaling,
    signed_submit,
    start,
    stopping,
)
from benchmarks.measuring import Figure, SkippedError

_BENCHMARKS: Final[dict[str, Callable[[], list[Figure]]]] = {
    "start": start.figures,
    "load": load.figures,
    "signed_submit": signed_submit.figures,
    "large_bid_set": large_bid_set.figures,
    "market_day": market_day.figures,
    "fixture_set_up": fixture_set_up.figures,
    "many_bids": scaling.bids_in_a_set,
    "many_worlds": scaling.worlds_on_a_server,
    "long_history": scaling.days_of_history,
    "isolation": isolation.figures,
    "idle_jump": idle_jump.figures,
    "clearing": clearing.figures,
    "refusals": refusals.figures,
    "stopping": stopping.figures,
}


def main(names: list[str]) -> int:
    if unknown := [name for name in names if name not in _BENCHMARKS]:
        sys.exit(f"There is no benchmark {unknown[0]}; there are {', '.join(_BENCHMARKS)}")
    print("| Measure | Result | Baseline | Ratio | Goal |\n|---|---|---|---|---|")
    all_met = True
    for name in names or _BENCHMARKS:
        try:
            figures = _BENCHMARKS[name]()
        except SkippedError as cause:
            print(f"| `{name}` | **skipped**: {cause} | | | |", flush=True)
            continue
        for figure in figures:
            print(_row(figure), flush=True)
            all_met &= figure.met
    return int(not all_met)


def _row(figure: Figure) -> str:
    cells = (
        figure.name,
        _amount(figure.value, figure.unit),
        f"{figure.baseline_name}: {_amount(figure.baseline, figure.unit)}",
        f"{figure.ratio:.{2 if figure.ratio < 10 else 0}f}",
        _goal(figure) if figure.met else f"{_goal(figure)}, **missed**",
    )
    return f"| {' | '.join(cells)} |"


def _goal(figure: Figure) -> str:
    if figure.goal is None:
        return "none"
    bound = f"{figure.goal:g}" if figure.relative else f"{figure.goal:,g} {figure.unit}"
    return f"{'at least' if figure.at_least else 'at most'} {bound}"


def _amount(value: float, unit: str) -> str:
    return f"{value:,.{1 if value < 10 else 0}f} {unit}".rstrip()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
