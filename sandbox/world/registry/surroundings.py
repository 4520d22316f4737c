"""Lays a document's network and background market over those of a base."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Final, TypeVar

from sandbox.clearing.model import Line
from sandbox.world.registry import schema
from sandbox.world.registry.entries import Background, Bus, Generator, Grid
from sandbox.world.registry.errors import suggestion
from sandbox.world.registry.schema import Entry

# Clearing keeps a dense table of each bus's effect on each line.
MOST_BUSES: Final = 200
MOST_LINES: Final = 400

T = TypeVar("T", Bus, Line, Generator)


def lay_network(base: Grid, document: Entry) -> Grid:
    network = _section(document, "network", schema.NETWORK)
    bus_entries = schema.read_entries(network, "buses", schema.BUS)
    for name, entry in bus_entries.items():
        if name not in base.buses:
            entry.given.setdefault("zone", name)
    buses = _merged(base.buses, bus_entries, Bus)
    line_entries = schema.read_entries(network, "lines", schema.LINE)
    lines = _merged(base.lines, line_entries, Line, "from_bus", "to_bus", "reactance")
    for name, entry in line_entries.items():
        for end in ("from_bus", "to_bus"):
            if end in entry.given:
                check_bus(entry, end, entry.given[end], buses)
        if name in lines and lines[name].from_bus == lines[name].to_bus:
            entry.complain("to_bus", "must differ from from_bus")

    if len(lines) > MOST_LINES:
        network.complain("lines", f"has {len(lines)} entries; at most {MOST_LINES} are allowed")
    elif not 1 <= len(buses) <= MOST_BUSES:
        network.complain("buses", f"has {len(buses)} entries; it needs 1 to {MOST_BUSES}")
    elif not any(entry.faulty for entry in line_entries.values()):
        _check_connected(network, buses, lines)
    return Grid(buses, lines)


def lay_background(base: Background, document: Entry, grid: Grid) -> Background:
    section = _section(document, "background", schema.BACKGROUND)
    entries = schema.read_entries(section, "generators", schema.GENERATOR)
    generators = _merged(base.generators, entries, Generator, "bus", "kind", "max_mw", "price")
    for name, generator in generators.items():
        entry = entries.get(name) or Entry(f"background generator {name}", document.problems)
        check_bus(entry, "bus", generator.bus, grid.buses)
        if generator.top_price is not None and generator.top_price < generator.price:
            entry.complain("top_price", f"must be at least the price, {generator.price:g}")
    background = replace(base, **{**section.given, "generators": generators})
    if background.price_cap <= background.price_floor:
        section.complain("price_cap", f"must be above price_floor, {background.price_floor:g}")
    return background


def check_bus(entry: Entry, key: str, bus: str, buses: Mapping[str, Bus]) -> None:
    if bus not in buses:
        entry.complain(key, f"{bus!r} is not a bus of the network; {suggestion(bus, buses)}")


def _section(document: Entry, key: str, readers: schema.Readers) -> Entry:
    return schema.read_table(document.given.get(key, {}), readers, Entry(key, document.problems))


def _merged(
    base: Mapping[str, T], entries: Mapping[str, Entry], create: Callable[..., T], *required: str
) -> Mapping[str, T]:
    merged = dict(base)
    for name, entry in entries.items():
        if name in merged:
            merged[name] = replace(merged[name], **entry.given)
        elif entry.require(*required):
            merged[name] = create(**entry.given)
    return MappingProxyType(merged)


def _check_connected(network: Entry, buses: Mapping[str, Bus], lines: Mapping[str, Line]) -> None:
    first = next(iter(buses))
    reached = {first}
    spans = [{line.from_bus, line.to_bus} for line in lines.values()]
    while frontier := [span for span in spans if len(span & reached) == 1]:
        reached.update(*frontier)
    if cut_off := [bus for bus in buses if bus not in reached]:
        network.complain("lines", f"no path joins {first} to {', '.join(cut_off[:10])}")
