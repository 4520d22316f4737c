"""Puts in the book what no resource stands behind: orders, path bids and the background."""

from decimal import Decimal
from typing import Final

from sandbox.clearing.book import NUDGE, Account, Book, Lot
from sandbox.clearing.curves import Ramp, bounded, bounded_price, cost_of
from sandbox.clearing.model import Order, PathBid, Side, Style

_ZERO: Final = Decimal(0)


def add_order(book: Book, order: Order) -> None:
    sign = -1 if order.side is Side.BUY else 1
    accounts = [book.open(order.id, order.point, hour, sign) for hour in sorted(set(order.hours))]
    size = bounded(max((mw for mw, _ in order.curve), default=_ZERO))
    if size <= 0 or not accounts:
        return
    ramps = book.ramps_between(tuple(order.curve), _ZERO, size)
    mw, whole = float(size), order.style is Style.FIXED
    is_block = whole or (order.style is Style.VARIABLE and order.multi_hour)
    for account in accounts:
        divisible = () if is_block else book.favoured(account, ramps, sign)
        book.add_ramps(account, min(0.0, sign * mw), divisible)
    if is_block and mw > 0:
        for group in [accounts] if order.multi_hour else [[account] for account in accounts]:
            book.add_lot(_block(book, group, mw, cost_of(ramps) / mw, whole))


def _block(book: Book, accounts: list[int], mw: float, price: float, whole: bool) -> Lot:
    """The same MW in each of the accounts. A whole block goes from 0 to 1, and any other in MW."""
    opened = [book.accounts[account] for account in accounts]
    if any(account.pin is not None for account in opened):
        price = bounded_price(price) - opened[0].sign * NUDGE
    else:
        # Beyond the floor or the cap the outcome is the same, and the numbers are worse.
        price = min(max(price, book.case.price_floor - 1), book.case.price_cap + 1)
    hours = tuple(account.hour for account in opened)
    unit = mw if whole else 1.0
    injections = [(book.port(account), unit) for account in accounts]
    tie = ("block", hours, price)
    return Lot(price * unit * len(hours), mw / unit, hours, injections, whole=whole, tie=tie)


def add_path(book: Book, bid: PathBid) -> None:
    sign = 1 if bid.side is Side.BUY else -1
    mw = max(0.0, float(bounded(bid.mw)))
    every_hour = tuple(sorted(set(bid.hours)))
    for hours in [every_hour] if bid.multi_hour else [(hour,) for hour in every_hour]:
        cost = (-sign * bounded_price(bid.price) - NUDGE) * len(hours)
        lot = Lot(cost, mw, hours, tie=("path", hours, cost))
        for hour in hours:
            for point, injected in ((bid.source, sign), (bid.sink, -sign)):
                slot, pin = book.locations.slot(point, hour), book.pin(point, hour)
                if pin is None:
                    lot.injections.append((slot, injected))
                else:
                    lot.cost -= injected * pin
        book.paths.append((bid, book.add_lot(lot)))


def add_background(book: Book) -> None:
    book.first_background_account = len(book.accounts)
    for hour, background in enumerate(book.case.hours):
        opened: dict[tuple[str, str], int] = {}
        for generator, bus, mw, price in background.supply:
            if (generator, bus) not in opened:
                slot = book.locations.bus_slot(bus, hour)
                opened[generator, bus] = book.add_account(Account(generator, hour, slot))
            book.ramp_accounts.append(opened[generator, bus])
            book.ramps.append(Ramp(mw, price, price))
