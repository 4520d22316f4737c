"""The rows that fit a resource's services, and its energy, within its limits."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sandbox.clearing.book import Book, Span, Terms
from sandbox.clearing.curves import bounded
from sandbox.clearing.model import Direction, Offer, ServiceResource, StorageOffer, UnitOffer
from sandbox.clearing.resources import storage_span


class Room(NamedTuple):
    """What each MW of a service enters, the most that fits, and the switches that it depends on."""

    entries: Terms
    most_mw: float
    switches: Sequence[int] = ()


class Headroom:
    def __init__(self, book: Book, offers: Sequence[Offer]) -> None:
        self._book = book
        self._units = {offer.id: offer for offer in offers if isinstance(offer, UnitOffer)}
        self._stores = {offer.id: offer for offer in offers if isinstance(offer, StorageOffer)}
        self._without_energy = {
            (offer.id, hour): max(0.0, float(bounded(mw)))
            for offer in offers
            if isinstance(offer, ServiceResource)
            for hour, mw in offer.room_mw.items()
        }
        self._plants: defaultdict[str, list[str]] = defaultdict(list)
        for unit in self._units.values():
            if unit.plant is not None:
                self._plants[unit.plant].append(unit.id)
        self._rooms: dict[tuple[str, int, str], Room | None] = {}

    def room(self, name: str, hour: int, direction: Direction, offline: bool) -> Room | None:
        """None where the resource can give no such service."""
        key, book = (name, hour), self._book
        alone = key not in book.spans and key in self._without_energy
        kind = "alone" if alone else "offline" if offline else direction
        if (name, hour, kind) not in self._rooms:
            if alone:
                mw = self._without_energy[key]
                room: Room | None = Room([(book.add_row(mw), 1.0)], mw)
            elif offline:
                room = self._offline(name, hour)
            else:
                room = self._online(name, hour, direction)
            self._rooms[name, hour, kind] = room
        return self._rooms[name, hour, kind]

    def _online(self, name: str, hour: int, direction: Direction) -> Room | None:
        book, store = self._book, self._stores.get(name)
        span = book.spans.get((name, hour)) or (storage_span(store, hour) if store else None)
        if span is None:
            return None
        entries = [(self._beside_energy(span, direction), 1.0)]
        if direction is Direction.UP and store and store.charge and store.charge.sustain_hours > 0:
            row = book.add_row(0.0)
            book.lots[book.levels[name][1][hour]].entries.append((row, -1.0))
            entries.append((row, float(store.charge.sustain_hours)))
        return Room(entries, span.high - span.low, () if span.switch is None else (span.switch,))

    def _beside_energy(self, span: Span, direction: Direction) -> int:
        row = self._book.add_row(0.0)
        upward = direction is Direction.UP
        self._book.link(row, span.account, 1.0 if upward else -1.0)
        self._book.link_switch(row, span.switch, -span.high if upward else span.low)
        return row

    def _offline(self, name: str, hour: int) -> Room | None:
        book, unit = self._book, self._units.get(name)
        if unit is None:
            return None
        switches = []
        for rival in [name] if unit.plant is None else self._plants[unit.plant]:
            if run := book.runs.get((rival, hour)):
                if run.switch is None:
                    return None
                switches.append(run.switch)
        span = book.spans.get((name, hour))
        mw = span.high if span else max(0.0, float(bounded(unit.max_mw)))
        row = book.add_row(mw)
        for switch in switches:
            book.link_switch(row, switch, mw)
        return Room([(row, 1.0)], mw, switches)
