"""Clears a day's energy: first the yes-or-no decisions, then quantities and prices."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import ROUND_HALF_UP, Decimal
from typing import Final

import numpy as np

from sandbox.clearing.book import Book, Run
from sandbox.clearing.commitment import commit
from sandbox.clearing.locations import Floats
from sandbox.clearing.model import Case, Offer, Result
from sandbox.clearing.program import Program
from sandbox.clearing.ties import share_ties

_MOST_REFINEMENTS: Final = 60
_CENT: Final = Decimal("0.01")
_TENTH: Final = Decimal("0.1")
# Where the rounding of a price is worth more MW than this, the award follows the exact price.
_ROUNDING_MW: Final = 1.0


def clear(case: Case, offers: Sequence[Offer]) -> Result:
    """The same case and offers, in any order, give the same result. Safe in several threads."""
    book = Book(case, offers)
    blocks, runs = commit(book)
    for block in blocks:
        for account in block.accounts:
            book.add_ramps(account, block.mw, ())
    for run in runs:
        book.add_ramps(run.account, run.min_mw, run.ramps)

    program = Program(book)
    divisible = [block for block in book.blocks if not block.whole]
    divisible_columns = program.add_blocks(divisible)
    program.solver.solve()
    for _ in range(_MOST_REFINEMENTS):
        if not program.refine():
            break
        program.solver.solve()

    places = book.locations
    prices = [_rounded(price, _CENT) for price in program.prices().tolist()]
    step_mw, flows = share_ties(program, places)
    ramp_mw = _ramp_awards(program, step_mw, np.array(prices, float))
    injected = np.bincount(program.ramps.accounts, ramp_mw, len(book.accounts)) + book.base_mw
    for block, mw in zip(divisible, program.solver.values[divisible_columns], strict=True):
        injected[list(block.accounts)] += mw

    awards, dispatch = _settle_accounts(book, injected.tolist())
    by_location = [tuple(prices[at :: places.count]) for at in range(places.count)]
    lines = case.network.lines
    return Result(
        prices={point: by_location[places.of_point[point]] for point in case.points},
        awards=awards,
        starts=_starts(book, runs, awards),
        flows={line.name: _rounded_mw(mw) for line, mw in zip(lines, flows.T, strict=True)},
        shadow_prices={
            lines[index].name: tuple(_rounded(price, _CENT) for price in hourly)
            for index, hourly in zip(places.limited, program.shadow_prices().T, strict=True)
        },
        dispatch=dispatch,
    )


def _ramp_awards(program: Program, step_mw: Floats, published: Floats) -> Floats:
    """Slopes are read at the published price, so that a participant can check them by hand."""
    ramps = program.ramps
    exact = ramps.supplied(program.prices()[ramps.slots])
    read = ramps.supplied(published[ramps.slots])
    awards = np.where(ramps.flat | (np.abs(read - exact) > _ROUNDING_MW), exact, read)
    pooled = np.flatnonzero(program.step_of_ramp >= 0)
    steps = program.step_of_ramp[pooled]
    awards[pooled] = ramps.mw[pooled] * np.clip(step_mw[steps] / program.steps.mw[steps], 0, 1)
    return awards


def _settle_accounts(
    book: Book, injected: Sequence[float]
) -> tuple[dict[tuple[str, int], Decimal], dict[str, tuple[float, ...]]]:
    awards: defaultdict[tuple[str, int], float] = defaultdict(float)
    dispatch: defaultdict[str, list[float]] = defaultdict(lambda: [0.0] * book.locations.hours)
    for index, (account, mw) in enumerate(zip(book.accounts, injected, strict=True)):
        if index < book.first_background_account:
            awards[account.name, account.hour] += account.sign * mw
        else:
            dispatch[account.name][account.hour] += mw
    return (
        {key: _rounded(mw, _TENTH) for key, mw in awards.items()},
        {name: _rounded_mw(hourly) for name, hourly in dispatch.items()},
    )


def _starts(
    book: Book, runs: Iterable[Run], awards: dict[tuple[str, int], Decimal]
) -> frozenset[tuple[str, int]]:
    """A unit with no minimum can idle at 0 MW. It has started only once it produces."""
    starts = set()
    started = set()
    for unit, hour in sorted(book.accounts[run.account][:2] for run in runs):
        if (unit, hour - 1) in started:
            started.add((unit, hour))
        elif awards[unit, hour]:
            started.add((unit, hour))
            starts.add((unit, hour))
    return frozenset(starts)


def _rounded(value: float, unit: Decimal) -> Decimal:
    # The solver's noise must not decide which way a half goes, nor give zero a sign.
    return Decimal(f"{value:.6f}").quantize(unit, ROUND_HALF_UP) + 0


def _rounded_mw(mw: Iterable[float]) -> tuple[float, ...]:
    return tuple(round(float(value), 3) + 0.0 for value in mw)
