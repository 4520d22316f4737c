"""Where a MW goes in the program, and what it earns there.

A port is a slot, or an account. A MW of an account enters its slot's rows, or earns its pin
instead, and also enters the rows that limit its resource. So an account's price is net of what its
services and its other hours lose by that MW.
"""

import numpy as np

from sandbox.clearing.book import Book
from sandbox.clearing.curves import LARGEST_PRICE
from sandbox.clearing.network import Floats, Ints
from sandbox.clearing.solver import Entries


class Ports:
    def __init__(self, book: Book) -> None:
        places = self._locations = book.locations
        self._rows = len(places.room) + len(book.row_bounds)
        own_slots = np.array([account.slot for account in book.accounts], np.int64)
        self.slots = np.concatenate([np.arange(places.slots), own_slots])
        self.count = len(self.slots)
        self.hours = self.slots // places.count
        pins = np.full(self.count, np.nan)
        pins[places.slots :] = np.array([account.pin for account in book.accounts], float)
        self.pinned = ~np.isnan(pins)
        self.pins: Floats = np.where(self.pinned, pins, 0.0)

        self._links = unzipped(
            [(book.port(a), *term) for a, terms in sorted(book.links.items()) for term in terms]
        )
        self._link_counts = np.bincount(self._links[0], minlength=self.count)
        self._link_starts = np.cumsum(self._link_counts) - self._link_counts
        self.linked = self._link_counts > 0
        self.pooled: Ints = np.where(self.linked | self.pinned, np.arange(self.count), self.slots)
        """The slot of each port that differs in nothing from it, and else the port itself."""
        self.floors, self.caps = (
            np.where(self.linked, widest, np.where(self.pinned, self.pins, usual))
            for widest, usual in (
                (-LARGEST_PRICE, book.case.price_floor),
                (LARGEST_PRICE, book.case.price_cap),
            )
        )

    def entries(self, columns: Ints, ports: Ints, mw: Floats) -> Entries:
        """Of columns that inject these MW at these ports."""
        in_network = ~self.pinned[ports]
        rows, effects = self._locations.entries(self.slots[ports[in_network]])
        counts = self._link_counts[ports]
        firsts = self._link_starts[ports] - (np.cumsum(counts) - counts)
        links = np.repeat(firsts, counts) + np.arange(counts.sum())
        owners = np.repeat(columns[in_network], self._locations.width)
        effects = (effects * mw[in_network, None]).ravel()
        return (
            np.concatenate([owners, np.repeat(columns, counts)]),
            np.concatenate([rows.ravel(), self._links[1][links]]),
            np.concatenate([effects, self._links[2][links] * np.repeat(mw, counts)]),
        )

    def prices(self, duals: Floats) -> Floats:
        ports, rows, coefficients = self._links
        gross = np.where(self.pinned, self.pins, self._locations.prices(duals)[self.slots])
        return gross + total_by(ports, duals[rows] * coefficients, self.count)

    def by_slot(self, mw: Floats) -> Floats:
        """What the network receives of the MW at each port."""
        return total_by(self.slots, np.where(self.pinned, 0.0, mw), self._locations.slots)

    def row_totals(self, mw: Floats) -> Floats:
        ports, rows, coefficients = self._links
        totals = total_by(rows, mw[ports] * coefficients, self._rows)
        totals[: len(self._locations.room)] = self._locations.row_totals(self.by_slot(mw))
        return totals


def total_by(indices: Ints, amounts: Floats, count: int) -> Floats:
    return np.bincount(indices, amounts, count).astype(np.float64)


def unzipped(triples: list[tuple[int, int, float]]) -> Entries:
    table = np.array(triples, float).reshape(-1, 3)
    return table[:, 0].astype(np.int64), table[:, 1].astype(np.int64), table[:, 2]
