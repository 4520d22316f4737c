"""Turns a spreadsheet's CSV into a registry document. Its headings say what the rows are."""

import csv
import re
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import islice
from typing import Any, Final

from sandbox.world import sheets
from sandbox.world.registry import schema
from sandbox.world.registry.errors import Problems, RegistryError, shown
from sandbox.world.registry.numerals import UNITS, decimal_marks, read_numeral
from sandbox.world.registry.values import squeezed

_HEADER_WITHIN_ROWS: Final = 50
_NO_VALUE: Final = frozenset({"", "-", "--", "\u2013", "\u2014", "n/a", "na", "null", "nan", "\\n"})
_RESOURCE_NAME: Final = "resource resourcename resourceid unit unitname unitcode asset generator"
_UNIT_IN_HEADING: Final = re.compile(r"(?i)(?:^|[\s_(\[])([kmg]wh?|usd|[$%])[)\]]?$")


@dataclass(frozen=True)
class _Column:
    index: int
    field: str
    heading: str
    unit: str | None


@dataclass(frozen=True)
class _Header:
    line: int
    cells: list[str]
    delimiter: str
    section: str
    columns: list[_Column]


def read_spreadsheet(text: str, source: str, problems: Problems) -> dict[str, Any]:
    header = _find_header(text, sheets.possible_delimiters(text), source)
    headings: dict[str, str] = {}
    for column in header.columns:
        if column.field in headings:
            both = f"{shown(headings[column.field])} and {shown(column.heading)}"
            problems.add(f"line {header.line}", column.field, f"{both} both give it; rename one")
        headings[column.field] = column.heading
    problems.raise_any()

    try:
        rows = [row for row in sheets.rows(text, header.delimiter) if _is_data(*row, header)]
    except csv.Error as error:
        raise RegistryError(f"{source}, {error}") from None
    if not rows:
        raise RegistryError(f"{source}: has no rows under the headings on line {header.line}")
    if units := _units_in(rows[0][1], header):
        columns = [replace(c, unit=units.get(c.index, c.unit)) for c in header.columns]
        header, rows = replace(header, columns=columns), rows[1:]
    numeric = [column.index for column in header.columns if column.field in UNITS]
    marks = decimal_marks(cells[i] for _, cells in rows for i in numeric if i < len(cells))
    if not marks and header.delimiter == ",":
        marks = {"."}  # Where the comma is the decimal mark, spreadsheets separate by semicolons.

    entries = []
    for line, cells in rows:
        if any(cells[len(header.cells) :]):
            complaint = (
                f"has more cells than headings; quote a cell that holds {header.delimiter!r}"
            )
            problems.add(f"line {line}", "", complaint)
        else:
            entries.append(schema.Row(line, _values(cells, header, marks), headings))
    return {header.section: entries}


def _units_in(cells: list[str], header: _Header) -> dict[int, str]:
    """By column, if this row holds the units of the headings above it rather than an entry."""
    words = {index: cell.strip("()[] ").lower() for index, cell in enumerate(cells)}
    numeric = [c for c in header.columns if c.field in UNITS and words.get(c.index)]
    name = next(words.get(c.index, "") for c in header.columns if c.field == "name")
    if name in _NO_VALUE and all(words[c.index] in UNITS[c.field] for c in numeric):
        return {column.index: words[column.index] for column in numeric}
    return {}


def _values(cells: list[str], header: _Header, marks: set[str]) -> dict[str, object]:
    found: dict[str, object] = {}
    for column in header.columns:
        cell = cells[column.index] if column.index < len(cells) else ""
        if cell.lower().removeprefix("#") in _NO_VALUE:
            continue
        if cell.startswith("#"):
            found[column.field] = ValueError(f"{shown(cell)} is a formula's error or a comment")
        elif column.field not in UNITS:
            found[column.field] = cell
        elif cell.lower() in ("none", "unlimited"):
            found[column.field] = cell.lower()
        else:
            try:
                found[column.field] = read_numeral(cell, column.field, column.unit, marks)
            except ValueError as error:
                found[column.field] = error
    return found


def _is_data(line: int, cells: list[str], header: _Header) -> bool:
    filled = [cell for cell in cells if cell.strip("-")]
    if line <= header.line or not filled or cells == header.cells:
        return False
    is_remark = not any(cells[1:]) and (" " in filled[0] or filled[0].startswith(("#", "```")))
    is_total = (
        header.section == "resources"
        and squeezed(filled[0]) in ("total", "totals", "subtotal", "grandtotal")
        and not any(cell[0].isalpha() for cell in filled[1:])
    )
    return not (is_remark or is_total)


def _find_header(text: str, delimiters: str, source: str) -> _Header:
    """The row, under any of the delimiters, that names the most fields."""
    candidates = []
    for delimiter in delimiters:
        try:
            for line, cells in islice(sheets.rows(text, delimiter), _HEADER_WITHIN_ROWS):
                candidates.append(_Header(line, cells, delimiter, *_columns(cells)))
        except csv.Error:
            continue  # Either the wrong delimiter, or a fault that reading the rows will report.
    best = max(candidates, key=lambda header: len(header.columns), default=None)
    if best is None or len(best.columns) < 2:
        raise RegistryError(
            f"{source}: is not TOML or JSON, and has no row of CSV headings such as "
            "name,kind,point,max_mw"
        )
    if not any(column.field == "name" for column in best.columns):
        raise RegistryError(f"{source}, line {best.line}, name: no column has this heading")
    _check_misspelt(best, source)
    return best


def _check_misspelt(header: _Header, source: str) -> None:
    """Extra columns are ignored, but one that nearly names a missing field was meant for it."""
    readers = {"resources": schema.RESOURCE, "points": schema.POINT}.get(
        header.section, schema.PARTICIPANT
    )
    used = {column.index for column in header.columns}
    missing = readers.keys() - {column.field for column in header.columns}
    for index, cell in enumerate(header.cells):
        close = get_close_matches(re.sub(r"\W+", "_", cell.lower()), sorted(missing), 1, 0.85)
        if close and index not in used:
            raise RegistryError(
                f"{source}, line {header.line}, {shown(cell)}: is not a known heading; "
                f"did you mean {close[0]}?"
            )


def _columns(cells: list[str]) -> tuple[str, list[_Column]]:
    resources = _match(cells, schema.RESOURCE, _RESOURCE_NAME)
    fields = {column.field for column in resources}
    if ("name" in fields and fields - {"name", "zone"}) or fields & UNITS.keys():
        return "resources", resources
    participants = _match(
        cells, schema.PARTICIPANT, schema.SYNONYMS["participant"] + " participant"
    )
    points = _match(cells, schema.POINT, schema.SYNONYMS["point"] + " point")
    if len(participants) >= max(len(points), 2):
        return "participants", participants
    if "name" in fields:
        return "resources", resources
    return "points", points


def _match(cells: list[str], readers: schema.Readers, name_headings: str) -> list[_Column]:
    columns = []
    for index, cell in enumerate(cells[:200]):
        suffix = _UNIT_IN_HEADING.search(cell)
        unit = suffix[1].lower() if suffix else None
        field = schema.field_for(cell, readers)
        if squeezed(cell) in name_headings.split():
            field = "name"
        elif field is None and suffix:
            field = schema.field_for(cell[: suffix.start()] or f"m{suffix[1][1:]}", readers)
        if field:
            columns.append(_Column(index, field, cell, unit))
    # "Unit" is a name only where nothing else is; beside one it is likelier the unit of measure.
    if sum(column.field == "name" for column in columns) > 1:
        return [column for column in columns if squeezed(column.heading) != "unit"]
    return columns
