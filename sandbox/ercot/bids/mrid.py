"""mRIDs: `<QSE>.<YYYYMMDD>.<code>.<key>[.<hours>]`, and their short forms."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Final

from sandbox.ercot.calendar import Hours, TradingDay, trading_day
from sandbox.ercot.products import PRODUCT_WITH_CODE
from sandbox.ercot.products.product import Product
from sandbox.ercot.times import read_date

_DATE: Final = re.compile(r"(\d{4})(\d\d)(\d\d)", re.ASCII)


class MridError(Exception):
    """Says why a text is no mRID."""


def compose(participant: str, day: TradingDay, code: str, key: Sequence[str]) -> str:
    return ".".join((participant, day.iso.replace("-", ""), code, *key))


def key_of(mrid: str, product: Product) -> dict[str, str]:
    """Meaningful for a valid bid, whose key fields hold no dot."""
    return dict(zip(product.key, mrid.split(".")[3:], strict=False))


@dataclass(frozen=True, slots=True)
class Selector:
    """What an ID in a `get` or a `cancel` asks for."""

    participant: str
    day: TradingDay
    product: Product
    fields: dict[str, str]
    hours: Hours
    other_party_submitted: bool | None = None

    @property
    def is_short(self) -> bool:
        return len(self.fields) < len(self.product.key)

    @property
    def mrid(self) -> str:
        return compose(self.participant, self.day, self.product.code, list(self.fields.values()))


def parse(text: str) -> Selector:
    participant, day, product, tokens = _head(text)
    other_party = None
    if product.is_trade and tokens and tokens[-1] in ("true", "false"):
        other_party = tokens.pop() == "true"
    hours = day.all_hours
    if len(tokens) == len(product.key) + 1:
        hours = _hours(tokens.pop(), day)
    for names in (product.key, product.short_key):
        if len(tokens) == len(names) and all(tokens):
            fields = dict(zip(names, tokens, strict=True))
            return Selector(participant, day, product, fields, hours, other_party)
    full, short = (".".join((product.code, *names)) for names in (product.key, product.short_key))
    raise MridError(f"after the date must come {full}, with or without hours, or else {short}")


def _head(text: str) -> tuple[str, TradingDay, Product, list[str]]:
    tokens = text.split(".")
    if len(tokens) < 3:
        raise MridError("it must begin with <QSE>.<YYYYMMDD>.<product code>")
    participant, digits, code, *rest = tokens
    day = read_date("-".join(found.groups())) if (found := _DATE.fullmatch(digits)) else None
    if day is None:
        raise MridError("its second token must be a trading date, as YYYYMMDD")
    if code not in PRODUCT_WITH_CODE:
        raise MridError(f"its third token must be one of {', '.join(sorted(PRODUCT_WITH_CODE))}")
    return participant, trading_day(day), PRODUCT_WITH_CODE[code], rest


def _hours(suffix: str, day: TradingDay) -> Hours:
    ends = [day.hour_named(label) for label in suffix.split("-")]
    first, last = ends[0], ends[-1]
    if len(ends) > 2 or first is None or last is None or last < first:
        raise MridError(
            f"its hours must be one hour ending or a rising range, out of {' '.join(day.labels)}"
        )
    return day.hours_between(first * 60, (last + 1) * 60)
