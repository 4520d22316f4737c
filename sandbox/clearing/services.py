"""Puts in the book each service's requirement, and the offers and background that can meet it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Final

from sandbox.clearing.book import NUDGE, Book, Gate, Lot
from sandbox.clearing.curves import bounded, bounded_price
from sandbox.clearing.headroom import Headroom, Room
from sandbox.clearing.model import Direction, Offer, ServiceKey, ServiceOffer

# Buying this much less makes the last MW bought set the price, and not the next one.
_SLIVER_MW: Final = 1e-5


def add_services(book: Book, offers: Sequence[Offer]) -> None:
    """The book must already hold every unit and store, and the background."""
    services = _Services(book, Headroom(book, offers))
    for offer in offers:
        if isinstance(offer, ServiceOffer):
            every_hour = tuple(sorted(set(offer.hours)))
            for hour in every_hour:
                book.locations.check_hour(hour)
            for hours in [every_hour] if offer.multi_hour else [(hour,) for hour in every_hour]:
                for index in range(len(offer.blocks) if hours else 0):
                    services.add_block(offer, index, hours)
    services.add_background()


class _Services:
    def __init__(self, book: Book, headroom: Headroom) -> None:
        self._book = book
        self._headroom = headroom
        self._services = {service.name: service for service in book.case.services}
        for name, service in sorted(self._services.items()):
            for hour, mw in enumerate(service.required_mw):
                if mw > 0 and book.service_pin(name, hour) is None:
                    row = book.add_row(mw, mw - _SLIVER_MW)
                    cost = bounded_price(service.shortage_price) + NUDGE
                    shortage = book.add_lot(Lot(cost, 2 * mw, (hour,), entries=[(row, 1.0)]))
                    book.requirements[name, hour] = row, shortage

    def add_block(self, offer: ServiceOffer, index: int, hours: tuple[int, ...]) -> None:
        book, block = self._book, offer.blocks[index]
        mw = float(bounded(block.mw))
        unit = mw if block.fixed else 1.0
        lots = []
        switches: dict[int, Sequence[int]] = {}
        for service, price in sorted(block.prices.items()):
            rooms = self._rooms(offer, service, hours, mw if block.fixed else 0.0)
            number = None
            if rooms and mw > 0:
                lot = Lot(0.0, mw / unit, hours, whole=block.fixed)
                for hour, room in zip(hours, rooms, strict=True):
                    pin = book.service_pin(service, hour)
                    lot.cost += unit * (bounded_price(price) - (0 if pin is None else pin + NUDGE))
                    lot.entries += [(row, unit * each) for row, each in room.entries]
                    if pin is None:
                        lot.entries.append((book.requirements[service, hour][0], unit))
                    if room.switches:
                        switches[hour] = room.switches
                lot.tie = (service, hours, lot.cost)
                lots.append(number := book.add_lot(lot))
            book.service_lots += [
                (ServiceKey(offer.id, hour, index, service), number, unit) for hour in hours
            ]
        if len(lots) > 1:
            shared = book.add_row(mw / unit)
            for number in lots:
                book.lots[number].entries.append((shared, 1.0))
        book.gates += [Gate(lots, each, not offer.offline) for each in switches.values()]

    def _rooms(
        self, offer: ServiceOffer, name: str, hours: Sequence[int], least_mw: float
    ) -> list[Room]:
        """For each hour; or none, if in some hour the service is not bought or does not fit."""
        service = self._services.get(name)
        if service is None:
            return []
        rooms = []
        for hour in hours:
            is_pinned = self._book.service_pin(name, hour) is not None
            wanted = service.required_mw[hour]
            room: Room | None = Room([], least_mw)
            if offer.resource is not None:
                room = self._headroom.room(offer.resource, hour, service.direction, offer.offline)
            if room is None or room.most_mw < least_mw - 1e-9:
                return []
            if not is_pinned and (wanted <= 0 or wanted < least_mw):
                return []
            rooms.append(room)
        return rooms

    def add_background(self) -> None:
        book = self._book
        if not book.requirements:
            return
        offered = {lot.tie for lot in book.lots}
        accounts: defaultdict[tuple[str, int], list[int]] = defaultdict(list)
        for number in range(book.first_background_account, len(book.accounts)):
            accounts[book.accounts[number][:2]].append(number)
        for hour, background in enumerate(book.case.hours):
            capacity: defaultdict[str, float] = defaultdict(float)
            for step in background.supply:
                capacity[step.generator] += max(0.0, step.mw)
            rows: dict[tuple[str, bool], int] = {}
            for service, mw, price, generator in background.services:
                if mw <= 0 or (service, hour) not in book.requirements:
                    continue
                entries = [(book.requirements[service, hour][0], 1.0)]
                if generator is not None:
                    upward = self._services[service].direction is Direction.UP
                    if (generator, upward) not in rows:
                        rows[generator, upward] = book.add_row(capacity[generator] if upward else 0)
                        for account in accounts[generator, hour]:
                            book.link(rows[generator, upward], account, 1.0 if upward else -1.0)
                    entries.append((rows[generator, upward], 1.0))
                # How the background shares a service within itself shows nowhere.
                tie = (service, (hour,), price)
                book.add_lot(
                    Lot(price, mw, (hour,), [], entries, tie=tie if tie in offered else None)
                )
