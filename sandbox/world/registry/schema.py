"""The keys that a registry document may hold, and the reading of its entries by them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Final

from sandbox.clearing.model import LARGEST_MW
from sandbox.world.registry import values
from sandbox.world.registry.errors import Problems, shown, suggestion

Readers = Mapping[str, values.Reader[object]]

_LARGEST: Final = float(LARGEST_MW)
_PRICE: Final = values.real(-100_000, 100_000)

PARTICIPANT: Final[Readers] = {
    "name": values.name,
    "duns": values.duns,
    "users": values.users,
    "credit_limit": values.optional(values.decimal(0, 1e15)),
    "auto_confirm_trades": values.flag,
    "load_ratio_share": values.decimal(0, 1),
    "noie": values.flag,
    "role": values.role,
    "operated_lines": values.names,
}
RESOURCE: Final[Readers] = {
    "name": values.name,
    "participant": values.name,
    "kind": values.resource_kind,
    "point": values.point_name,
    "zone": values.label,
    "min_mw": values.decimal(-_LARGEST, _LARGEST),
    "max_mw": values.decimal(0, _LARGEST),
    "energy_mwh": values.optional(values.decimal(0, 1e9)),
    "plant": lambda value: None if value is None else values.name(value),
    "services": values.services,
    "availability_types": values.availability_types,
}
POINT: Final[Readers] = {
    "name": values.point_name,
    "kind": values.point_kind,
    "zone": lambda value: None if value is None else values.label(value),
    "buses": values.bus_weights,
}
BUS: Final[Readers] = {
    "name": values.name,
    "zone": values.label,
    "load_mw": values.real(0, _LARGEST),
}
LINE: Final[Readers] = {
    "name": values.name,
    "from_bus": values.name,
    "to_bus": values.name,
    "reactance": values.real(1e-5, 1000),
    "limit_mw": values.optional(values.real(0, _LARGEST)),
}
GENERATOR: Final[Readers] = {
    "name": values.name,
    "bus": values.name,
    "kind": values.resource_kind,
    "max_mw": values.real(0, _LARGEST),
    "price": _PRICE,
    "top_price": values.optional(_PRICE),
}
NETWORK: Final[Readers] = dict.fromkeys(("buses", "lines"), lambda section: section)
BACKGROUND: Final[Readers] = {
    "generators": lambda section: section,
    "varies": values.flag,
    "fleet_share": values.optional(values.real(0.01, 100)),
    "price_floor": _PRICE,
    "price_cap": _PRICE,
}
DOCUMENT: Final[Readers] = dict.fromkeys(
    ("format", "participants", "resources", "points", "network", "background"),
    lambda section: section,
)

# Other words for a key, as `values.squeezed` leaves them.
SYNONYMS: Final = {
    "participant": "qse qsename qseid qsecode participantname marketparticipant",
    "kind": "type resourcetype resourcekind unittype technology tech pointtype settlementpointtype",
    "point": "settlementpoint settlementpointname pointname sp node resourcenode pnode",
    "zone": "loadzone lz settlementloadzone",
    "max_mw": "mw max maximum maximummw mwmax hsl hrl pmax capacity capacitymw nameplate "
    "nameplatemw nameplatecapacity maxcapacity size rating power",
    "min_mw": "min minimum minimummw mwmin lsl lrl pmin mincapacity",
    "energy_mwh": "mwh energy energycapacity capacitymwh storagemwh",
    "plant": "combinedcycle combinedcycleplant train",
    "services": "ancillaryservices",
    "users": "user userid userids",
    "duns": "dunsnumber",
    "credit_limit": "credit",
}


def field_for(key: str, readers: Readers) -> str | None:
    if key in readers:
        return key
    word = values.squeezed(key)
    for name in readers:
        if word == values.squeezed(name) or word in SYNONYMS.get(name, "").split():
            return name
    return None


@dataclass(frozen=True)
class Row:
    """A spreadsheet's entry, which is known by its line and by its columns' own headings."""

    line: int
    cells: dict[str, object]
    """By field. A cell that could not be read is the ValueError that says why."""
    headings: Mapping[str, str]


@dataclass
class Entry:
    """The fields of one entry that could be read, and the means to complain about it."""

    place: str
    problems: Problems
    headings: Mapping[str, str] = field(default_factory=dict)
    given: dict[str, Any] = field(default_factory=dict)
    faulty: set[str] = field(default_factory=set)

    def complain(self, key: str, complaint: str) -> None:
        self.faulty.add(key)
        heading = self.headings.get(key, key)
        self.problems.add(self.place, key if heading == key else f"{key} ({heading})", complaint)

    def require(self, *keys: str) -> bool:
        for key in keys:
            if key not in self.given and key not in self.faulty:
                self.complain(key, "is missing")
        return all(key in self.given for key in keys)


def read_table(table: object, readers: Readers, entry: Entry) -> Entry:
    if not isinstance(table, Mapping):
        entry.faulty.update(readers)
        entry.complain("", f"{shown(table)} must be a table with keys such as {[*readers][1]}")
        return entry
    for key, value in table.items():
        name = field_for(key, readers)
        if name is None:
            entry.complain(shown(key), f"is not a known key; {suggestion(key, readers)}")
        elif name in entry.given:
            entry.complain(key, f"gives {name} a second time")
        elif isinstance(value, ValueError):
            entry.complain(name, str(value))
        else:
            try:
                entry.given[name] = readers[name](value)
            except ValueError as error:
                entry.complain(name, str(error))
    return entry


def read_entries(parent: Entry, section: str, readers: Readers) -> dict[str, Entry]:
    """The entries of a section by name. One with no usable name is reported and left out."""
    listed = parent.given.get(section, [])
    if isinstance(listed, dict) and all(isinstance(table, dict) for table in listed.values()):
        listed = [{"name": name, **table} for name, table in listed.items()]
    if not isinstance(listed, list):
        parent.complain(section, f"must be a list of entries; in TOML, head each [[{section}]]")
        return {}
    entries: dict[str, Entry] = {}
    for number, table in enumerate(listed, start=1):
        if isinstance(table, Row):
            entry = Entry(f"line {table.line}", parent.problems, table.headings)
            table = table.cells
        else:
            entry = Entry(f"{section} entry {number}", parent.problems)
            if isinstance(table, dict) and isinstance(table.get("name"), str):
                entry.place += f" ({shown(table['name'])})"
        if not read_table(table, readers, entry).require("name"):
            continue
        if earlier := entries.get(entry.given["name"]):
            entry.complain("name", f"{entry.given['name']} is already in {earlier.place}")
        else:
            entries[entry.given["name"]] = entry
    return entries
