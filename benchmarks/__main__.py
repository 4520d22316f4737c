"""`python -m benchmarks [NAME...]` prints a table, and exits with 1 if a goal is missed."""

import sys
from typing import Final

from benchmarks import clearing, large_bid_set, market_day, refusals, signed_submit
from benchmarks.measuring import Figure

_BENCHMARKS: Final = {
    "market_day": market_day.figures,
    "clearing": clearing.figures,
    "large_bid_set": large_bid_set.figures,
    "signed_submit": signed_submit.figures,
    "refusals": refusals.figures,
}


def main(names: list[str]) -> int:
    if unknown := [name for name in names if name not in _BENCHMARKS]:
        sys.exit(f"There is no benchmark {unknown[0]}; there are {', '.join(_BENCHMARKS)}")
    print("| Measure | Result | Baseline | Ratio | Goal |\n|---|---|---|---|---|")
    all_met = True
    for name in names or _BENCHMARKS:
        for figure in _BENCHMARKS[name]():
            print(_row(figure), flush=True)
            all_met &= figure.met
    return int(not all_met)


def _row(figure: Figure) -> str:
    unit = "times" if figure.relative else figure.unit
    goal = "none" if figure.goal is None else f"{figure.goal:g} {unit}"
    cells = (
        figure.name,
        f"{_rounded(figure.value)} {figure.unit}",
        f"{figure.baseline_name}: {_rounded(figure.baseline)} {figure.unit}",
        _rounded(figure.ratio),
        goal if figure.met else f"{goal}, **missed**",
    )
    return f"| {' | '.join(cells)} |"


def _rounded(value: float) -> str:
    return f"{value:.{1 if value < 10 else 0}f}"


sys.exit(main(sys.argv[1:]))
