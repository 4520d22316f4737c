"""Lays a document over a base registry: by name, field by field."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal
from itertools import chain
from types import MappingProxyType
from typing import Any
from unicodedata import normalize

from sandbox.world.registry import schema, values
from sandbox.world.registry.entries import (
    Background,
    Grid,
    Participant,
    Resource,
    derive_duns,
    place_point,
)
from sandbox.world.registry.errors import Problems, RegistryError, shown, suggestion
from sandbox.world.registry.kinds import (
    AVAILABILITY_TYPES,
    DEFAULT_SERVICES,
    PointKind,
    ResourceKind,
    Role,
)
from sandbox.world.registry.model import FORMAT, Registry
from sandbox.world.registry.roles import check_roles, with_role
from sandbox.world.registry.schema import Entry
from sandbox.world.registry.surroundings import check_bus, lay_background, lay_network

_EMPTY = Registry({}, {}, {}, Grid({}, {}), Background({}))


def lay_over(
    base: Registry | None,
    document: Mapping[str, Any],
    *,
    source: str,
    problems: Problems | None = None,
) -> Registry:
    """A document with `format` is whole: of the base it keeps only a market that it leaves out."""
    problems = problems or Problems(source)
    top = schema.read_table(document, schema.DOCUMENT, Entry("", problems))
    base = base or _EMPTY
    whole = "format" in top.given
    if whole:
        if top.given["format"] != FORMAT:
            found = shown(top.given["format"])
            raise RegistryError(f"{source}, format: is {found}; this version reads {FORMAT}")
        kept = {
            key: getattr(base, key) for key in ("network", "background") if key not in top.given
        }
        base = replace(_EMPTY, **kept)

    grid = lay_network(base.network, top)
    if not grid.buses:
        problems.raise_any()
    background = lay_background(base.background, top, grid)
    draft = _Draft(base, grid, whole=whole, lists_participants="participants" in top.given)
    participants = schema.read_entries(top, "participants", schema.PARTICIPANT)
    draft.lay_participants(participants)
    for entry in schema.read_entries(top, "points", schema.POINT).values():
        draft.lay_point(entry)
    for entry in schema.read_entries(top, "resources", schema.RESOURCE).values():
        draft.lay_resource(entry)
    check_roles(participants, draft.participants, draft.resources, grid, problems)
    problems.raise_any()
    return Registry(
        MappingProxyType(draft.participants),
        MappingProxyType(draft.resources),
        MappingProxyType(draft.points),
        grid,
        background,
    )


class _Draft:
    def __init__(
        self, base: Registry, grid: Grid, *, whole: bool, lists_participants: bool
    ) -> None:
        self.participants = dict(base.participants)
        self.resources = dict(base.resources)
        self.points = dict(base.points)
        self._grid = grid
        self._whole = whole
        self._creates_participants = not (whole and lists_participants)
        self._spellings = {
            (what, _folded(name)): name
            for what, names in (
                ("participant", base.participants),
                ("resource", base.resources),
                ("point", base.points),
            )
            for name in names
        }
        self._listed: tuple[str, ...] = ()
        self._zoned_by: dict[str, Entry] = {}
        """The entry of this document that settled each point's zone."""

    def lay_participants(self, entries: Mapping[str, Entry]) -> None:
        holders = {
            known.duns: name
            for name, known in self.participants.items()
            if name not in entries or "duns" not in entries[name].given
        }
        for name, entry in entries.items():
            if (duns := entry.given.get("duns")) and holders.setdefault(duns, name) != name:
                entry.complain("duns", f"{duns} already belongs to {holders[duns]}")
        for name, entry in entries.items():
            if name not in self.participants:
                self._check_spelling(entry, "name", "participant", name)
            known = self.participants.get(name) or Participant(name, derive_duns(name, holders))
            self.participants[name] = with_role(known, entry)
            holders[self.participants[name].duns] = name
        self._listed = tuple(entries)

    def lay_point(self, entry: Entry) -> None:
        name, zone = entry.given["name"], self._zone(entry)
        point = self.points.get(name)
        if point is None:
            self._check_spelling(entry, "name", "point", name)
        kind = entry.given.get("kind", point.kind if point else None)
        if point is None or zone not in (None, point.zone):
            point = place_point(self._grid, name, kind, zone)
        if buses := entry.given.get("buses"):
            for bus in buses:
                check_bus(entry, "buses", bus, self._grid.buses)
            zones = {self._grid.buses[bus].zone for bus in buses if bus in self._grid.buses}
            if zone is None and len(zones) == 1:
                [zone] = zones
            elif zone is not None and zones and zone not in zones:
                entry.complain("zone", f"none of its buses is in {zone}; drop buses to move it")
            point = replace(point, zone=zone, buses=buses)
        self.points[name] = replace(point, kind=kind or point.kind)
        if zone or buses:
            self._zoned_by[name] = entry

    def lay_resource(self, entry: Entry) -> None:
        name, zone = entry.given["name"], self._zone(entry)
        given = {key: value for key, value in entry.given.items() if key != "zone"}
        known = self.resources.get(name)
        if known is None:
            self._check_spelling(entry, "name", "resource", name)
            if not entry.require("kind", "max_mw"):
                return
            candidates = chain(self._listed, self.participants)
            owner = next((n for n in candidates if self.participants[n].role is Role.QSE), None)
            if owner is None and not entry.require("participant"):
                return
            fields: dict[str, Any] = {"participant": owner, "point": f"{name}_RN"}
            resource = Resource(**fields | _defaults(name, given["kind"], given["max_mw"]) | given)
        elif given.get("kind", known.kind) is known.kind:
            resource = replace(known, **given)
        else:
            defaults = _defaults(name, given["kind"], given.get("max_mw", known.max_mw))
            resource = replace(known, **defaults | given)

        if resource.min_mw > resource.max_mw:
            entry.complain("min_mw", f"{resource.min_mw} is above max_mw, {resource.max_mw}")
        if resource.min_mw < 0 and resource.kind is not ResourceKind.STORAGE:
            entry.complain("min_mw", f"{resource.min_mw} is negative, which only storage may be")
        self._provide_participant(entry, resource.participant)
        self._provide_point(entry, resource.point, zone)
        self.resources[name] = resource

    def _provide_participant(self, entry: Entry, name: str) -> None:
        if name in self.participants:
            return
        if self._creates_participants:
            self._check_spelling(entry, "participant", "participant", name)
            taken = {other.duns for other in self.participants.values()}
            self.participants[name] = Participant(name, derive_duns(name, taken))
        else:
            entry.complain("participant", f"{name} is not among this document's participants")

    def _provide_point(self, entry: Entry, name: str, zone: str | None) -> None:
        point = self.points.get(name)
        if point is None:
            self._check_spelling(entry, "point", "point", name)
            self.points[name] = place_point(self._grid, name, zone=zone)
        elif zone not in (None, point.zone) and point.kind is PointKind.RESOURCE_NODE:
            if other := self._zoned_by.get(name):
                entry.complain("zone", f"{other.place} puts {name} in {point.zone}, not {zone}")
            else:
                self.points[name] = place_point(self._grid, name, point.kind, zone)
        if zone:
            self._zoned_by.setdefault(name, entry)

    def _check_spelling(self, entry: Entry, key: str, what: str, name: str) -> None:
        """Creating `qalpha` beside `QALPHA` would hide a slip until a bid is refused."""
        twin = self._spellings.setdefault((what, _folded(name)), name)
        # Auto-registration can make such twins, and what GET gives must always be taken back.
        if twin != name and not self._whole:
            entry.complain(key, f"{name} and {twin} differ only in case or form; spell them alike")

    def _zone(self, entry: Entry) -> str | None:
        written: str | None = entry.given.get("zone")
        zones = dict.fromkeys(bus.zone for bus in self._grid.buses.values())
        if written is None or written in zones:
            return written
        for zone in zones:
            word = values.squeezed(zone)
            spellings = (word, f"lz{word}", f"hb{word}", f"{word}zone", f"{word}hub")
            if values.squeezed(written).replace("panhandle", "pan") in spellings:
                return zone
        entry.complain("zone", f"{shown(written)} is not a zone; {suggestion(written, zones)}")
        return None


def _defaults(name: str, kind: ResourceKind, max_mw: Decimal) -> dict[str, Any]:
    return {
        "min_mw": -max_mw if kind is ResourceKind.STORAGE else Decimal(0),
        "energy_mwh": None,
        "plant": name if kind is ResourceKind.COMBINED_CYCLE else None,
        "services": DEFAULT_SERVICES[kind],
        "availability_types": frozenset(AVAILABILITY_TYPES if kind.is_thermal else ()),
    }


def _folded(name: str) -> str:
    return name.lower() if name.isascii() else normalize("NFKC", name).casefold()
