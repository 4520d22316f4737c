"""Clears a market: first the yes-or-no decisions, then quantities and prices."""

from collections import Counter
from collections.abc import Sequence

from sandbox.clearing.book import Book
from sandbox.clearing.commitment import commit
from sandbox.clearing.model import Case, Offer, Order, PathBid, Result, StorageOffer, UnitOffer
from sandbox.clearing.pricing import price
from sandbox.clearing.publishing import publish
from sandbox.clearing.resources import add_storage, add_unit
from sandbox.clearing.services import add_services
from sandbox.clearing.trades import add_background, add_order, add_path


def clear(case: Case, offers: Sequence[Offer]) -> Result:
    """The same case and offers, in any order, give the same result. Safe in several threads."""
    _check(case)
    book = Book(case)
    offers = _in_order(offers)
    for offer in offers:
        if isinstance(offer, Order):
            add_order(book, offer)
        elif isinstance(offer, UnitOffer):
            add_unit(book, offer)
        elif isinstance(offer, StorageOffer):
            add_storage(book, offer)
        elif isinstance(offer, PathBid):
            add_path(book, offer)
    add_background(book)
    add_services(book, offers)
    commitment = commit(book)
    return publish(book, price(book, commitment.lots), commitment.gap)


def _check(case: Case) -> None:
    if not case.hours or case.period_hours <= 0:
        raise ValueError("a case needs at least one period, of some length")
    series = [
        *((f"the requirement of {s.name}", s.required_mw) for s in case.services),
        *((f"the pin of {name}", pins) for name, pins in case.pinned_prices.items()),
        *((f"the pin of {name}", pins) for name, pins in case.pinned_service_prices.items()),
    ]
    for what, values in series:
        if len(values) != len(case.hours):
            raise ValueError(f"{what} has {len(values)} values for {len(case.hours)} hours")


def _in_order(offers: Sequence[Offer]) -> list[Offer]:
    """The solver breaks ties by position, so the order in which offers came must not reach it."""
    namesakes = Counter((offer.id, type(offer)) for offer in offers)

    def key(offer: Offer) -> tuple[str, str, str]:
        is_alone = namesakes[offer.id, type(offer)] == 1
        return offer.id, type(offer).__name__, "" if is_alone else repr(offer)

    return sorted(offers, key=key)
