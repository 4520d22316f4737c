"""A bid as the rules and the market see it. Times are minutes from the start of its day."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import ROUND_05UP, Context, Decimal
from enum import Enum, auto
from typing import Final, TypeAlias, TypeVar

from sandbox.ercot.calendar import Hours, TradingDay, each_hour
from sandbox.ercot.namespaces import IN_EWS
from sandbox.soap.xml import Element

CurvePoint: TypeAlias = tuple[Decimal, Decimal]

_Value = TypeVar("_Value")


class Readings(dict[str, _Value]):
    """Remembers what texts mean. Unlike `lru_cache`, it never holds on to a huge one."""

    def __init__(self, read: Callable[[str], _Value], most: int) -> None:
        self._read = read
        self._most = most

    def __missing__(self, text: str) -> _Value:
        value = self._read(text)
        if len(text) <= 64:
            if len(self) >= self._most:
                self.clear()
            self[text] = value
        return value


# The schema allows a million digits, on which arithmetic would overflow. This rounding keeps a
# huge number huge, a tiny one above 0, and a needless decimal visible.
_BOUNDED: Final = Context(prec=40, rounding=ROUND_05UP, Emin=-40, Emax=40, traps=[])
NUMBERS: Final = Readings(lambda text: _BOUNDED.create_decimal(text.strip()), 65_536)


class Oddity(Enum):
    """How a time as written differs from one on its boundary with an offset."""

    ROUNDED = auto()
    OFF_BOUNDARY = auto()
    NO_OFFSET = auto()


@dataclass(slots=True)
class Part:
    """An element with simple children: the bid itself, a block, or a row of a service offer."""

    element: Element
    kind: str
    values: dict[str, str]

    def child(self, name: str) -> Element:
        """The element that holds a value; the part's own if there is none."""
        found = self.element.find(IN_EWS + name)
        return self.element if found is None else found

    def number(self, name: str) -> Decimal | None:
        text = self.values.get(name)
        return None if text is None else NUMBERS[text]

    def flag(self, name: str) -> bool:
        return self.values.get(name, "").strip() in ("true", "1")


@dataclass(slots=True)
class Block(Part):
    """What holds from `start` to `end`: a curve, a cost, a status, or a point of a schedule."""

    start: int
    end: int
    hours: Hours
    curve: list[CurvePoint]
    rows: list[Part]

    def curve_value(self, point: int, name: str) -> Element:
        return self.element.findall(f"{IN_EWS}CurveData/{IN_EWS}{name}")[point]


@dataclass(slots=True)
class Bid(Part):
    day: TradingDay
    start: int | None = None
    end: int | None = None
    hours: Hours = 0
    blocks: dict[str, list[Block]] = field(default_factory=dict)
    odd_times: list[tuple[Element, Oddity]] = field(default_factory=list)

    def of(self, *kinds: str) -> list[Block]:
        if len(kinds) == 1:
            return self.blocks.get(kinds[0], [])
        return [block for kind in kinds for block in self.blocks.get(kind, ())]

    def hours_of(self, *kinds: str) -> Hours:
        hours = 0
        for block in self.of(*kinds):
            hours |= block.hours
        return hours


def together(
    some: list[Block], others: list[Block], hours: Hours
) -> Iterator[tuple[Block, Block, Hours]]:
    """The blocks of two kinds that meet in some of `hours`, and where. Linear in their number."""
    other_at = {hour: block for block in others for hour in each_hour(block.hours & hours)}
    for block in some:
        left = block.hours & hours
        for hour in each_hour(left):
            if left >> hour & 1 and (other := other_at.get(hour)):
                yield block, other, left & other.hours
                left &= ~other.hours
