"""The syntax scan: all that is decided before the reply to a submission."""

from dataclasses import dataclass, field
from typing import Final

from lxml import etree

from sandbox.ercot import leniency
from sandbox.ercot.calendar import FIRST_DATE, LAST_DATE, TradingDay, trading_day
from sandbox.ercot.edition import Edition, edition_for
from sandbox.ercot.evidence import ORGANIZATION, SCHEMA, TRANSACTIONS, Evidence, assumed, documented
from sandbox.ercot.messages import BAD_BIDSET, BAD_PAYLOAD, BID_SYNTAX_ERRORS, Refusal
from sandbox.ercot.namespaces import EWS, IN_EWS
from sandbox.ercot.products import DC_TIE_REFUSAL, DC_TIE_SCHEDULE, PRODUCTS
from sandbox.ercot.products.inc_dec_offer import CURVE_OF, DIRECTION
from sandbox.ercot.products.product import Product
from sandbox.ercot.rules.rule import listed
from sandbox.ercot.schemas import schema_findings
from sandbox.ercot.times import read_date
from sandbox.findings import Finding
from sandbox.limits import KEY_LENGTH
from sandbox.soap.xml import Element, children, local_name, namespace_of, source_line, text_of

_SET_HEADER: Final = frozenset(IN_EWS + n for n in ("tradingDate", "status", "mode", "submitTime"))
_TIMES: Final = [IN_EWS + n for n in ("startTime", "endTime", "time", "ending", "expirationTime")]

# What this module checks, for `docs/fidelity.md`: the findings' names, each with its mark.
SYNTAX_CHECKS: Final[dict[str, tuple[str, Evidence]]] = {
    "payload.root": ("The payload is a BidSet in ERCOT's namespace", SCHEMA),
    "bidset.trading-date": ("tradingDate is a date", TRANSACTIONS),
    "bidset.empty": ("The set holds a bid", assumed("There is nothing to process")),
    "bidset.product": ("The product exists in the trading date's edition", SCHEMA),
    "bidset.mixed": ("The set holds one product", ORGANIZATION),
    "product.dc-tie": ("DCTieSchedule is refused", documented("Specification 3.3.9")),
    "schema": ("Each bid is valid by the schema; one that is not gets `Bad schema`", SCHEMA),
    "required.key": ("Every field of the mRID's key is given", ORGANIZATION),
    "key.length": (
        f"The fields of the key have at most {KEY_LENGTH} characters in all",
        assumed("No valid key is so long"),
    ),
    "time.midnight": ("No time is written as 24:00", ORGANIZATION),
}


@dataclass(slots=True)
class ScannedBid:
    """With no `errors` it has a key, and goes on to validation."""

    element: Element
    xml: str
    external_id: str | None
    key: list[str] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)


@dataclass(slots=True)
class Scan:
    day: TradingDay
    edition: Edition
    kind: str
    bids: list[ScannedBid]
    findings: list[Finding]

    @property
    def product(self) -> Product:
        return PRODUCTS[self.kind]


def scan(bid_set: Element, edition_setting: str, *, lenient: bool) -> Scan:
    """Raises `Refusal` for what sinks the whole set. One bad bid does not."""
    findings = leniency.mend_payload(bid_set) if lenient else []
    if bid_set.tag != IN_EWS + "BidSet":
        namespace = namespace_of(bid_set) or "no namespace"
        message = f"The payload is {local_name(bid_set)} in {namespace}; it must be BidSet in {EWS}"
        hint = f'Write <BidSet xmlns="{EWS}">.'
        raise Refusal(BAD_PAYLOAD, Finding("payload.root", message, hint, source_line(bid_set)))
    day = _trading_day(bid_set)
    edition = edition_for(edition_setting, day.date)
    elements = [child for child in children(bid_set) if child.tag not in _SET_HEADER]
    kind = _one_kind(bid_set, elements, edition)

    external_ids = _fields(bid_set, "externalId")
    bids = [
        ScannedBid(
            element,
            etree.tostring(element, encoding="unicode", with_tail=False),
            external_ids.get(element),
        )
        for element in elements
    ]
    if schema_findings(bid_set, edition):
        findings += _blame_bids(bid_set, bids, edition)
    if kind == DC_TIE_SCHEDULE:
        for bid in bids:
            bid.errors = [f"Validation of the {DC_TIE_SCHEDULE} failed.", DC_TIE_REFUSAL]
            hint = "ERCOT has dropped this product; specification 3.3.9."
            findings.append(
                Finding("product.dc-tie", DC_TIE_REFUSAL, hint, source_line(bid.element))
            )
    else:
        findings += _read_keys(bid_set, [bid for bid in bids if not bid.errors], PRODUCTS[kind])
    return Scan(day, edition, kind, bids, findings)


def _fields(bid_set: Element, name: str) -> dict[Element | None, str]:
    """By parent. One walk over the set is several times quicker than a search in each bid."""
    return {found.getparent(): text_of(found) for found in bid_set.iter(IN_EWS + name)}


def _trading_day(bid_set: Element) -> TradingDay:
    text = next(map(text_of, bid_set.iterchildren(IN_EWS + "tradingDate")), None)
    if (day := read_date(text or "")) is None:
        limit = f"a date from {FIRST_DATE} to {LAST_DATE}"
        message = (
            f"tradingDate is {'missing' if text is None else repr(text[:60])}; it must be {limit}"
        )
        hint = "Make it the BidSet's first child, in the BidSet's namespace, as YYYY-MM-DD."
        place = [*bid_set.iterchildren("{*}tradingDate"), bid_set][0]
        finding = Finding(
            "bidset.trading-date", message, hint, source_line(place), "error", text, limit
        )
        raise Refusal(BAD_BIDSET, finding)
    return trading_day(day)


def _one_kind(bid_set: Element, elements: list[Element], edition: Edition) -> str:
    firsts = {element.tag: element for element in reversed(elements)}
    if not firsts:
        hint = "Add at least one bid, offer, trade or schedule."
        finding = Finding("bidset.empty", "The BidSet holds no bid", hint, source_line(bid_set))
        raise Refusal(BAD_BIDSET, finding)
    kinds = sorted(firsts.values(), key=lambda element: source_line(element) or 0)[:20]
    for element in kinds:
        if why := _why_unknown(element, edition):
            message = f"Unknown bid type {local_name(element)}"
            finding = Finding("bidset.product", message, why, source_line(element))
            refusal = Refusal(BID_SYNTAX_ERRORS, finding)
            refusal.reply.errors.append(message)
            raise refusal
    if len(kinds) > 1:
        names = listed(map(local_name, kinds), "and")
        message = f"The BidSet mixes {names}; it must hold one product type"
        finding = Finding("bidset.mixed", message, "Send a BidSet for each.", source_line(kinds[1]))
        raise Refusal(message, finding, code="FATAL")
    return local_name(kinds[0])


def _why_unknown(element: Element, edition: Edition) -> str | None:
    name = local_name(element)
    if namespace_of(element) != EWS:
        return f"It must be in the namespace {EWS}."
    if name in PRODUCTS and edition not in PRODUCTS[name].editions:
        return f"This trading date is in the {edition} edition, which does not have {name}."
    if name not in PRODUCTS and name != DC_TIE_SCHEDULE:
        return f"The products are {listed(sorted(PRODUCTS), 'and')}."
    return None


def _blame_bids(bid_set: Element, bids: list[ScannedBid], edition: Edition) -> list[Finding]:
    """Finds the bids that break the schema, and refuses the set if it is wrong without them."""
    findings = []
    for bid in bids:
        if found := schema_findings(bid.element, edition):
            bid.errors = ["Bad schema"]
            findings += found
            bid.element.clear(keep_tail=True)
    if of_the_set := schema_findings(bid_set, edition):
        raise Refusal(BAD_BIDSET, *of_the_set, *findings)
    return findings


def _read_keys(bid_set: Element, bids: list[ScannedBid], product: Product) -> list[Finding]:
    columns = [
        (listed(CURVE_OF.values()), _directions(bid_set))
        if name == DIRECTION
        else (name, _fields(bid_set, name))
        for name in product.key
    ]
    findings = []
    for bid in bids:
        found = _midnights(bid) if "T24:" in bid.xml else []
        for name, values in columns:
            if (value := values.get(bid.element)) and not value.isspace():
                bid.key.append(value)
            else:
                found.append(_no_key(bid, name, product))
        if sum(map(len, bid.key)) > KEY_LENGTH:
            found.append(_long_key(bid, product))
        if found:
            bid.errors = [finding.message for finding in found]
            findings += found
    return findings


def _directions(bid_set: Element) -> dict[Element | None, str]:
    return {bid: way for way, curve in CURVE_OF.items() for bid in _fields(bid_set, curve)}


def _no_key(bid: ScannedBid, name: str, product: Product) -> Finding:
    message = f"{name} is missing; it must be given, as part of the {product.element}'s key"
    hint = "The XSD makes it optional, but there is no mRID without it."
    return Finding("required.key", message, hint, source_line(bid.element), limit="given")


def _long_key(bid: ScannedBid, product: Product) -> Finding:
    limit = f"at most {KEY_LENGTH} characters"
    message = f"The key has {sum(map(len, bid.key))} characters; it must have {limit}"
    hint = f"The key is {listed(product.key, 'and')}."
    return Finding("key.length", message, hint, source_line(bid.element), limit=limit)


def _midnights(bid: ScannedBid) -> list[Finding]:
    """XML Schema allows `24:00:00`, and ERCOT does not."""
    limit = "written as 00:00 of the next day, not as 24:00"
    return [
        Finding(
            "time.midnight",
            f"{local_name(element)} is {text}; it must be {limit}",
            "ERCOT takes any ISO 8601 time but 24:00.",
            source_line(element),
            value=text,
            limit=limit,
        )
        for element in bid.element.iter(*_TIMES)
        if "T24:" in (text := text_of(element))
    ]
