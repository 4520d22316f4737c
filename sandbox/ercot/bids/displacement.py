"""Bids that ERCOT cancels by itself: an offer or a schedule displaced, and offers above the cap."""

from typing import Final

from sandbox.ercot import events
from sandbox.ercot.bids import mrid
from sandbox.ercot.bids.bulletin import Bulletin
from sandbox.ercot.bids.ledger import Ledger
from sandbox.ercot.bids.record import Record
from sandbox.ercot.bids.states import STANDING, Status
from sandbox.ercot.calendar import Hours, trading_day
from sandbox.ercot.edition import Edition
from sandbox.ercot.notices import announce
from sandbox.ercot.products.service_offers import highest_price
from sandbox.ercot.rules.curves import REAL_TIME_CAP
from sandbox.ercot.rules.judge import Remark
from sandbox.world import agenda
from sandbox.world.turn import Turn

# The products under the real-time cap: their curves, and their name in ERCOT's alert.
_CAPPED: Final = {
    "ThreePartOffer": ("EnergyOfferCurve", "Energy"),
    "ASOffer": ("ASPriceCurve", "AS"),
}


def displace(ledger: Ledger, record: Record, bulletin: Bulletin) -> list[Remark]:
    """A resource runs on an energy offer curve or on an output schedule, not on both."""
    bid, held = record.read(), record.standing_hours
    if bid.kind == "ThreePartOffer":
        if _cancel(ledger, record, "OS", held & bid.hours_of("EnergyOfferCurve"), bulletin):
            return [("INFORMATIVE", "Successfully Cancelled the Output Schedule")]
    elif bid.flag("deleteTPOs") and not _cancel(ledger, record, "TPO", held, bulletin):
        resource = bid.values["resource"]
        return [("WARNING", f"Energy Offer Curve for {resource} does not exist for cancellation.")]
    return []


def _cancel(ledger: Ledger, by: Record, code: str, hours: Hours, bulletin: Bulletin) -> bool:
    any_cancelled = False
    displaced = mrid.compose(by.participant, by.day, code, [by.read().values["resource"]])
    for record in ledger.standing(displaced):
        if cancelled := ledger.cancel(record, hours, f"displaced by {by.mrid}", STANDING):
            bulletin.add_hours(record, Status.CANCELED, cancelled, f"Displaced by {by.mrid}")
            any_cancelled = True
    return any_cancelled


def watch_cap(turn: Turn, record: Record, edition: Edition) -> None:
    if edition == "rtcb" and _above_cap(record):
        agenda.schedule(turn, events.REAL_TIME_CAP, record.day.iso, record.day.real_time_cap)


def run_real_time_cap(turn: Turn, day: str) -> None:
    ledger, bulletin = Ledger(turn, trading_day(day)), Bulletin()
    why = f"Above the real-time offer cap of {REAL_TIME_CAP}"
    # One notice covers all of a resource's hours, however many bids hold them.
    told: dict[tuple[str, str, str], None] = {}
    for record in ledger.live():
        if cancelled := ledger.cancel(record, _above_cap(record), why.lower(), STANDING):
            bulletin.add_hours(record, Status.CANCELED, cancelled, why)
            commodity = _CAPPED[record.product.element][1]
            told[record.participant, commodity, record.read().values["resource"]] = None
    for participant, commodity, resource in told:
        announce(
            turn,
            "CM-1430CK-NOTF",
            to=participant,
            edition="rtcb",
            commodity=commodity,
            resource=resource,
            day=ledger.day.date,
            cap=REAL_TIME_CAP,
        )
    ledger.save()
    bulletin.send(turn)


def _above_cap(record: Record) -> Hours:
    hours = 0
    if record.product.element in _CAPPED and record.standing_hours:
        for block in record.read().of(_CAPPED[record.product.element][0]):
            if highest_price(block) > REAL_TIME_CAP:
                hours |= block.hours
    return hours
