"""Reads numbers as spreadsheets display them: with units, grouped digits or a decimal comma."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Final

from sandbox.world.registry.errors import shown

_POWER: Final = {"mw": Decimal(1), "kw": Decimal("0.001"), "gw": Decimal(1000)}

# For each numeric field, the units that it may carry and their size in the field's own unit.
UNITS: Final[dict[str, dict[str, Decimal]]] = {
    "min_mw": _POWER,
    "max_mw": _POWER,
    "energy_mwh": {f"{unit}h": size for unit, size in _POWER.items()},
    "credit_limit": {"$": Decimal(1), "usd": Decimal(1)},
    "load_ratio_share": {"%": Decimal("0.01")},
}

_NUMERAL: Final = re.compile(
    r"(?P<sign>[-+]?)(?P<currency>\$?)(?P<digits>[0-9.,]{1,40})"
    r"(?P<exponent>e[-+]?[0-9]{1,2})?(?P<unit>[a-z$%]*)(?P<late_sign>-?)"
)


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove, by being readable with only one of the two."""
    proved: set[str] = set()
    for cell in cells:
        if (numeral := _split(cell)) and len(readings := _readings(numeral["digits"])) == 1:
            proved.update(readings)
    return proved


def read_numeral(cell: str, field: str, column_unit: str | None, marks: set[str]) -> float:
    """`marks` are the decimal marks that the file is known to use."""
    return float(read_quantity(cell, UNITS[field], column_unit, marks))


def read_quantity(
    cell: str, units: Mapping[str, Decimal], column_unit: str | None, marks: set[str]
) -> Decimal:
    numeral = _split(cell)
    readings = _readings(numeral["digits"]) if numeral else {}
    if not numeral or not readings:
        raise ValueError(f"{shown(cell)} is not a number")
    if len(set(readings.values())) > 1:
        if len(marks) != 1:
            low, high = (f"{value.normalize():f}" for value in sorted(readings.values()))
            raise ValueError(
                f"{shown(cell)} could be {low} or {high}; write it in one of those ways"
            )
        readings = {mark: readings[mark] for mark in marks}
    value = next(iter(readings.values())) * Decimal(f"1{numeral['exponent'] or ''}")
    if unit := numeral["unit"] or numeral["currency"] or column_unit:
        if unit not in units:
            raise ValueError(f"{shown(cell)} has a unit that does not fit this field")
        value *= units[unit]
    return -value if "-" in (numeral["sign"], numeral["late_sign"]) else value


def _split(cell: str) -> re.Match[str] | None:
    text = re.sub(r"(?<=[0-9])[\s'\u2019](?=[0-9]{3}(?![0-9]))", "", cell.lower())
    text = re.sub(r"(?<![0-9])\s|\s(?![0-9])", "", text.removeprefix("'"))
    text = re.sub(r"[\u2212\u2013]", "-", text).replace("$-", "-$")
    return _NUMERAL.fullmatch(re.sub(r"^\((.*)\)$", r"-\1", text))


def _readings(digits: str) -> dict[str, Decimal]:
    """The value under each decimal mark with which the digits are well formed."""
    readings = {}
    for mark, group in (".,", ",."):
        whole = rf"[0-9]*|[1-9][0-9]{{0,2}}([{group}][0-9]{{3}})+"
        if digits != mark and re.fullmatch(rf"({whole})([{mark}][0-9]*)?", digits):
            readings[mark] = Decimal(digits.replace(group, "").replace(mark, "."))
    return readings
