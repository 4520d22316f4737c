"""Awards on the wire: pushed when the results are published, and given to whoever asks."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Final

from sandbox.ercot import queries
from sandbox.ercot.calendar import TradingDay, trading_day
from sandbox.ercot.dam.awarded import Award, published_awards
from sandbox.ercot.dam.offers import CLEARED_PRODUCTS
from sandbox.ercot.dam.services import GRADES
from sandbox.ercot.dam.supplemental import asked_market, require_sasm_results
from sandbox.ercot.dam.wire import fill, require_results, span
from sandbox.ercot.edition import Edition
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.namespaces import add, payload_root
from sandbox.ercot.notices import announce
from sandbox.ercot.notifications import worded
from sandbox.soap.xml import Element
from sandbox.world import outbox
from sandbox.world.turn import Turn

_NOTICES: Final = {
    "AwardedEnergyOffer": "DAM-TPAWD-RPT",
    "AwardedEnergyOnlyOffer": "DAM-ENGYAWD-RPT",
    "AwardedEnergyBid": "DAM-ENGYAWD-RPT",
    "AwardedAS": "DAM-ASAWD-RPT",
    "AwardedASOnlyOffer": "DAM-AOOAWD-RPT",
    "AwardedPTPObligation": "DAM-PTPAWD-RPT",
    "AwardedCRR": "DAM-CRRAWD-RPT",
}
_OF_ANY_MARKET: Final = ("AwardSet", "AwardedAS")
# An award of a service lists them all, however few were offered.
_BLOCKS: Final = ("1", "2", "3", "4", "5")


def run_results(turn: Turn, date: str) -> None:
    day = trading_day(date)
    pushed = push_awards(turn, day, None)
    for participant, code in dict.fromkeys((owner, _NOTICES[noun]) for owner, noun in pushed):
        # The edition may have been changed since the offer was made.
        edition: Edition | None = "rtcb" if code == "DAM-AOOAWD-RPT" else None
        announce(turn, code, to=participant, edition=edition, day=day.date)


def push_awards(turn: Turn, day: TradingDay, sasm: str | None) -> list[tuple[str, str]]:
    """One notification for each participant and noun, which it then lists."""
    published = published_awards(turn, day, may_suspend=True)
    with turn.suspended():
        pushes: dict[tuple[str, str], list[Award]] = defaultdict(list)
        for award in published:
            if award.sasm == sasm:
                pushes[award.participant, CLEARED_PRODUCTS[award.product]].append(award)
        texts = {
            (owner, noun): worded(
                turn, "created", noun, _award_set(day, found, sasm, notification=True)
            )
            for (owner, noun), found in pushes.items()
        }
    for (participant, noun), text in texts.items():
        outbox.post(turn, participant, "created", noun, text)
    return list(texts)


def get_awards(call: Call) -> Reply:
    request = call.request
    day, sasm = queries.trading_date(request), None
    if request.noun in _OF_ANY_MARKET:
        sasm = asked_market(call, day)
    else:
        queries.optional_choice(request, "MarketType", "DAM")
    if sasm:
        require_sasm_results(call, sasm, "The awards")
    else:
        require_results(call, day, "The awards")
    market = sasm.id if sasm else None
    found = published_awards(call.turn, day, call.sender, may_suspend=True)
    with call.turn.suspended():
        wanted = (
            award
            for award in found
            if award.sasm == market
            and request.noun in ("AwardSet", CLEARED_PRODUCTS[award.product])
        )
        return Reply(_award_set(day, wanted, market, notification=False))


def _award_set(
    day: TradingDay, found: Iterable[Award], sasm: str | None, *, notification: bool
) -> Element:
    market = "SASM" if sasm else "DAM"
    root = payload_root("AwardSet", notification=notification)
    fill(root, tradingDate=day.iso, marketType=market)
    together: dict[tuple[str, int, str | None], list[Award]] = defaultdict(list)
    for award in found:
        together[award.mrid, award.hour, award.details.get("service")].append(award)
    for blocks in together.values():
        award = blocks[0]
        element = add(root, CLEARED_PRODUCTS[award.product])
        hour = span(day, award.hour)
        fill(element, qse=award.participant, **hour, tradingDate=day.iso, marketType=market)
        if "service" in award.details:
            _add_service(element, blocks, hour)
        else:
            fill(element, **_fields(award))
    return root


def _fields(award: Award) -> dict[str, object]:
    details, mw, price = award.details, award.mw, award.price
    match award.product:
        case "ThreePartOffer":
            return {
                "resource": details["resource"],
                "awardedMWh": mw,
                "startType": details.get("startType"),
                "combinedCycleName": details.get("combinedCycleName"),
            }
        case "PTPObligation":
            path = {"source": details["source"], "sink": details["sink"]}
            return {"awardedMW": mw, **path, "price": price, "bidId": details["bidId"]}
        case "CRR":
            named = {name: details[name] for name in ("source", "sink", "crrId", "offerId")}
            owner = details["crrAccountHolderId"]
            return {"awardedMW": mw, "price": price, **named, "crrOwnerName": owner}
    return {"awardedMWh": mw, "spp": price, "bidId": details["bidId"], "sp": details["point"]}


def _add_service(element: Element, blocks: Sequence[Award], hour: dict[str, str]) -> None:
    award = blocks[0]
    service = award.details["service"]
    awarded = dict.fromkeys(_BLOCKS, Decimal("0.0")) | {b.details["block"]: b.mw for b in blocks}
    if award.product == "ASOnlyOffer":
        fill(element, asType=service, bidID=award.details["bidId"])
        curve = fill(add(element, "awardedMWh"), **hour)
        for mw in awarded.values():
            fill(add(curve, "CurveData"), xvalue=mw, y1value=award.price)
        return
    fill(element, resource=award.details["resource"], asType=service)
    curve, grade = fill(add(element, "awardedMW"), **hour), GRADES[service]
    for block, mw in awarded.items():
        fill(add(curve, grade.row), xvalue=mw, **{grade.price: award.price}, block=block)
    fill(element, SASMid=award.sasm)
