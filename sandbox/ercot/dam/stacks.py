"""All the offers of a service, added up as ERCOT publishes them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import accumulate
from typing import Any, TypeAlias

from sandbox.clearing.model import BackgroundHour
from sandbox.ercot.dam.model import cents, tenths
from sandbox.ercot.dam.service_offers import Row, Tender
from sandbox.ercot.dam.services import GRADES, USUAL_GRADE

# Rising prices, each with all the MW that are offered at or below it.
Stack: TypeAlias = Sequence[tuple[Decimal, Decimal]]
# By grade, a stack for each hour. It is empty where nothing is offered.
Stacks: TypeAlias = Mapping[str, Sequence[Stack]]


def rows_by_hour(
    background: Sequence[BackgroundHour], offered: Iterable[Tender]
) -> list[list[Row]]:
    rows = [background_rows(period) for period in background]
    for tender in offered:
        for hour in tender.hours:
            rows[hour] += tender.rows
    return rows


def background_rows(period: BackgroundHour) -> list[Row]:
    return [
        Row(tenths(step.mw), {USUAL_GRADE[step.service]: cents(step.price)})
        for step in period.services
    ]


def stacked(periods: Sequence[Iterable[Row]]) -> Stacks:
    """MW that are offered for several grades count in each."""
    steps: dict[str, list[dict[Decimal, Decimal]]] = defaultdict(
        lambda: [defaultdict(Decimal) for _ in periods]
    )
    for index, rows in enumerate(periods):
        for row in rows:
            for grade, price in row.prices.items():
                steps[grade][index][price] += row.mw
    return {grade: [_stack(each) for each in steps[grade]] for grade in GRADES if grade in steps}


def offered_mw(rows: Iterable[Row], service: str) -> Decimal:
    """MW that are offered for several grades of the service count once."""
    return sum((row.mw for row in rows if service in row.cheapest()), Decimal(0))


def total_mw(stack: Stack) -> Decimal:
    return stack[-1][1] if stack else Decimal(0)


def to_json(stacks: Stacks) -> object:
    return {
        grade: [[(str(price), str(mw)) for price, mw in stack] for stack in hours]
        for grade, hours in stacks.items()
    }


def from_json(document: Any) -> Stacks:
    return {
        grade: [[(Decimal(price), Decimal(mw)) for price, mw in stack] for stack in hours]
        for grade, hours in document.items()
    }


def _stack(mw_by_price: Mapping[Decimal, Decimal]) -> Stack:
    prices = sorted(mw_by_price)
    return list(zip(prices, accumulate(mw_by_price[price] for price in prices), strict=True))
