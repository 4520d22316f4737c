"""Reads the rows of one price report. Its headings say which report it is."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cache, partial
from itertools import islice
from typing import Final, NamedTuple, TypeVar
from unicodedata import normalize

from sandbox.ercot.calendar import TradingDay, trading_day
from sandbox.ercot.replay import cells
from sandbox.ercot.report_codes import SERVICE_CODES
from sandbox.errors import SandboxError
from sandbox.world import sheets
from sandbox.world.pins import Market, checked_price
from sandbox.world.registry.errors import shown
from sandbox.world.registry.numerals import decimal_marks, read_quantity
from sandbox.world.registry.values import squeezed

_Value = TypeVar("_Value")

_HEADER_WITHIN_ROWS: Final = 50
_FIELDS: Final = {
    heading: field
    for field, headings in {
        "date": "deliverydate",
        "hour": "hourending deliveryhour",
        "interval": "deliveryinterval",
        "name": "settlementpoint settlementpointname",
        "service": "ancillarytype astype",
        "type": "settlementpointtype",
        "price": "settlementpointprice mcpc",
        "flag": "dstflag repeatedhourflag repeathourflag",
    }.items()
    for heading in headings.split()
}
_SERVICES: Final = {
    squeezed(text): name for name, code in SERVICE_CODES.items() for text in (name, code)
}
_DOLLARS: Final = {"$": Decimal(1), "usd": Decimal(1)}
_PLAIN_PRICE: Final = re.compile(r"-?[0-9]{1,6}(\.[0-9]{1,2})?")


class PriceRow(NamedTuple):
    line: int
    day: TradingDay
    market: Market
    name: str
    # The hour of the day, or under `rt` its quarter hour, from 0.
    period: int
    price: Decimal


@dataclass(frozen=True)
class _Header:
    line: int
    cells: list[str]
    delimiter: str
    columns: dict[str, int]

    @property
    def market(self) -> Market:
        return (
            "mcpc" if "service" in self.columns else "rt" if "interval" in self.columns else "dam"
        )


def price_rows(source: str, data: bytes) -> Iterator[PriceRow]:
    try:
        text = normalize("NFKC", sheets.decode(data))
    except ValueError as error:
        raise SandboxError(f"{source} {error}") from None
    header = _find_header(source, text)
    try:
        rows = [row for row in sheets.rows(text, header.delimiter) if _is_data(*row, header)]
    except csv.Error as error:
        raise SandboxError(f"{source}, {error}") from None
    reader = _RowReader(header, [row for _, row in rows])
    for line, row in rows:
        try:
            if read := reader.read(line, row):
                yield read
        except ValueError as error:
            raise SandboxError(f"{source}, row {line}: {error}") from None


def _find_header(source: str, text: str) -> _Header:
    best = _Header(0, [], ",", {})
    for delimiter in sheets.possible_delimiters(text):
        try:
            for line, row in islice(sheets.rows(text, delimiter), _HEADER_WITHIN_ROWS):
                columns = {_field(cell): index for index, cell in enumerate(row) if _field(cell)}
                if len(columns) > len(best.columns):
                    best = _Header(line, row, delimiter, columns)
        except csv.Error:
            continue  # Either the wrong delimiter, or a fault that reading the rows will report.
    fields = [_field(cell) for cell in best.cells if _field(cell)]
    if len(fields) > len(best.columns):
        raise SandboxError(f"{source}, row {best.line}: two columns have the same heading")
    named = ("name" in fields) != ("service" in fields)
    if not (named and {"date", "hour", "price"} <= set(fields)):
        raise SandboxError(
            f"{source} is not a report of settlement point prices or of day-ahead MCPCs: no row "
            "has headings such as DeliveryDate,HourEnding,SettlementPoint,SettlementPointPrice"
        )
    if {"service", "interval"} <= set(fields):
        raise SandboxError(f"{source} has real-time service prices, which cannot be pinned")
    return best


def _field(heading: str) -> str:
    return _FIELDS.get(squeezed(re.sub(r"[(\[].*|\$.*", "", heading)), "")


def _is_data(line: int, row: list[str], header: _Header) -> bool:
    """Files that were joined end to end repeat their headings."""
    if line <= header.line or row == header.cells or not any(cell.strip("-") for cell in row):
        return False
    is_remark = not any(row[1:]) and (row[0].startswith("#") or re.match(r"[^\W\d]", row[0]))
    is_units = line == header.line + 1 and not row[0] and not re.search("[0-9]", "".join(row))
    return not (is_remark or is_units or squeezed(row[0]) in ("total", "totals", "grandtotal"))


class _RowReader:
    def __init__(self, header: _Header, rows: list[list[str]]) -> None:
        self._header = header
        self._market = header.market

        def column(field: str) -> set[str]:
            index = header.columns[field]
            return {row[index] for row in rows if index < len(row)}

        # Where the comma is the decimal mark, spreadsheets separate by semicolons.
        self._marks = decimal_marks(column("price")) or (
            {"."} if header.delimiter == "," else set()
        )
        fractions = any(map(cells.is_day_fraction, column("hour")))
        self._hour = cache(partial(cells.read_hour_ending, day_fractions=fractions))
        self._date, self._interval = cache(cells.read_date), cache(cells.read_interval)

    def read(self, line: int, row: list[str]) -> PriceRow | None:
        if any(row[len(self._header.cells) :]):
            raise ValueError("it has more cells than there are headings")
        day = trading_day(self._cell(row, "date", self._date))
        ending, marked = self._cell(row, "hour", self._hour)
        repeated = self._cell(row, "flag", cells.read_flag) or marked
        period = day.hour_named(f"{ending}R" if repeated else str(ending))
        if period is None:
            raise ValueError(f"{day.iso} has no {'repeated ' * repeated}hour ending {ending}")
        if self._market == "rt":
            period = period * 4 + self._cell(row, "interval", self._interval) - 1
        price = self._cell(row, "price", self._price)
        if self._market == "mcpc":
            name = self._cell(row, "service", _service)
        elif self._cell(row, "type", str).upper().endswith("EW"):
            return None  # Each load zone comes a second time, weighted by energy.
        else:
            name = self._cell(row, "name", _point)
        return PriceRow(line, day, self._market, name, period, price)

    def _cell(self, row: list[str], field: str, read: Callable[[str], _Value]) -> _Value:
        index = self._header.columns.get(field)
        cell = row[index] if index is not None and index < len(row) else ""
        try:
            return read(cell)
        except ValueError as error:
            cause = str(error).removeprefix(f"{shown(cell)} ")
            raise ValueError(f"{self._header.cells[index or 0]} {shown(cell)} {cause}") from None

    def _price(self, cell: str) -> Decimal:
        plain = _PLAIN_PRICE.fullmatch(cell)
        number = Decimal(cell) if plain else read_quantity(cell, _DOLLARS, None, self._marks)
        return checked_price(number, self._market)


def _point(cell: str) -> str:
    if not cell:
        raise ValueError("is empty")
    return sheets.from_text(cell)


def _service(cell: str) -> str:
    if squeezed(cell) not in _SERVICES:
        raise ValueError(f"is not one of {', '.join(SERVICE_CODES.values())}")
    return _SERVICES[squeezed(cell)]
