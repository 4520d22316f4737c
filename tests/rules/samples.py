"""A valid bid of each product, with every field that its requirements table lists."""

from dataclasses import dataclass

from lxml import etree

from sandbox.testing.bids import moment

# The trading date that tests use in each edition.
DAYS = {"rtcb": "2026-03-03", "nodal": "2025-03-04"}
# Each part of a sample has a block for each of these spans, in hours since midnight.
SPANS = ((6, 12), (12, 18))
TIMES = ("startTime", "endTime", "time", "ending", "expirationTime")
RISING = [(20, 10), (60, 25.5), (100, 40)]
FALLING = [(0, 40), (60, 25.5), (100, 10)]


@dataclass(frozen=True)
class Sample:
    """`key` and `name` are as ERCOT's key table and success texts have them."""

    key: str
    name: str
    fields: dict
    editions: tuple = ("rtcb", "nodal")


@dataclass(frozen=True)
class Blocks:
    fields: dict


@dataclass(frozen=True)
class Schedule:
    point: dict
    shares: dict | None = None


def points(curve):
    return [{"xvalue": mw, "y1value": price} for mw, price in curve]


def curve(shape, style="CURVE", **more):
    return Blocks({"curveStyle": style, "CurveData": points(shape), **more})


EXPIRES = {"expirationTime": 24}
FUEL = Blocks({"fipPercent": 80, "fopPercent": 20})
PLANT = {"resource": "ALPHA_CC1", "combinedCycle": "ALPHA_CC1"}
PATH = {"source": "HB_WEST", "sink": "HB_NORTH"}
PARTIES = {"buyer": "QALPHA", "seller": "QBRAVO", "otherPartySubmitted": "false", "tradeID": "T-1"}
WHY = {"incExcFlag": "INC", "reason": "FUEL", "reasonText": "Gas is dear"}
PLAIN = {"multiHourBlock": "false"}
ONLINE = {"xvalue": 10, "REGUP": 5, "RRSPF": 4, "ONNS": 3, "ECRS": 2.5, "block": "VARIABLE"}
SHARES = {"rrspf_value": 30, "rrsff_value": 20, "rrsuf_value": 10}
CAPACITY = {"regUp": 5, "regDown": 4, "rrsPF": 3, "rrsFF": 2, "rrsUF": 0, "nonSpin": 1, "ecrs": 6}
CHARGE = {"maxSOC": 90, "minSOC": 10, "targetBeginSOC": 50}

# fmt: off
SAMPLES = {
    "ThreePartOffer": Sample("TPO.ALPHA_CC1", "Three Part Offer", {
        **EXPIRES, **PLANT, "EocFipFop": FUEL, "SuMeFipFop": FUEL,
        "StartupCost": Blocks({"hot": 900, "intermediate": 1200, "cold": 1500.25}),
        "MinimumEnergy": Blocks({"cost": 22}), "EnergyOfferCurve": curve(RISING, **WHY)}),
    "EnergyOnlyOffer": Sample("EOO.HB_NORTH.ID-1", "Energy-Only Offer", {
        **EXPIRES, "sp": "HB_NORTH", "bidID": "ID-1", "EnergyOfferCurve": curve(RISING, **PLAIN)}),
    "EnergyBid": Sample("EB.HB_NORTH.ID-1", "Energy-Only Bid", {
        **EXPIRES, "sp": "HB_NORTH", "bidID": "ID-1", "PriceCurve": curve(FALLING, **PLAIN)}),
    "RTMEnergyBid": Sample("REB.ALPHA_CLR1", "Real-Time Market Energy Bid", {
        **EXPIRES, "resource": "ALPHA_CLR1", "PriceCurve": Blocks({"CurveData": points(FALLING)})}),
    "IncDecOffer": Sample("IDO.ALPHA_CT1.INC", "Inc Dec Offer", {
        **EXPIRES, "resource": "ALPHA_CT1", "combinedCycle": "IGNORED", "FipFop": FUEL,
        "IncrementalCurve": curve(RISING, reason="OUT")}, ("nodal",)),
    "ASOffer": Sample("ASO.ALPHA_CT1.REGUP-RRS-ONNS", "As Offer", {
        **EXPIRES, "resource": "ALPHA_CT1", "asType": "REGUP-RRS-ONNS", "combinedCycle": "IGNORED",
        "ASPriceCurve": Blocks({"OnLineReserves": [ONLINE] * 5, **PLAIN})}),
    "ASOnlyOffer": Sample("AOO.Reg-Up.ID-1", "As Only Offer", {
        "asType": "Reg-Up", "bidID": "ID-1",
        "ASOnlyPriceCurve": Blocks({"CurveData": points([(9, 30), (2, 10), (5, 20)])})}, ("rtcb",)),
    "SelfArrangedAS": Sample("SAA.ECRS", "SELF AS", {
        "asType": "ECRS",
        "CapacitySchedule": Schedule({"value1": 10, "nspnm_value": 0, "ecrsm_value": 5})}),
    "PTPObligation": Sample("PTP.ID-1.HB_WEST.HB_NORTH", "PTP BID", {
        **PATH, "bidId": "ID-1", "CapacitySchedule": Schedule({"value1": 10, **PLAIN}),
        "MaximumPrice": Blocks({"price": -3.5})}),
    "CRR": Sample("CRR.7001.ID-1.8008.HB_WEST.HB_NORTH", "CRR OFFER", {
        "crrId": 7001, "offerId": "ID-1", "crrAccountHolderId": 8008, **PATH,
        "CapacitySchedule": Schedule({"value1": 10, **PLAIN}),
        "MinimumReservationPrice": Blocks({"price": 20}), "NOIEPeakLoadForecast": 350.5}),
    "COP": Sample("COP.ALPHA_ESR1", "COP", {
        "resource": "ALPHA_ESR1", "combinedCycle": "IGNORED",
        "ResourceStatus": Blocks({"operatingMode": "ON"}),
        "Limits": Blocks({"hsl": 40, "lsl": 5, "hel": 50, "lel": 0, **CHARGE}),
        "ASCapacity": Blocks(CAPACITY)}),
    "OutputSchedule": Sample("OS.ALPHA_CC1", "Output Schedule", {
        **PLANT, "deleteTPOs": "false", "EnergySchedule": Schedule({"value1": 10})}),
    "SelfSchedule": Sample("SS.HB_WEST.HB_NORTH", "Self Schedule", {
        **PATH, "EnergySchedule": Schedule({"value1": 10})}),
    # ERCOT publishes no success text for AVP.
    "AVP": Sample("AVP.ALPHA_CT1.BLACKSTART", "Availability Plan", {
        "resource": "ALPHA_CT1", "availabilityType": "BLACKSTART",
        "availabilityStatus": Blocks({"status": "A"})}),
    "EFC": Sample("EFC.ALPHA_CT1", "Exceptional Fuel Cost", {
        "resource": "ALPHA_CT1", "WeightedAvgFuelPrice": Blocks({"price": 32})}),
    "ASTrade": Sample("AST.RRSPF.QALPHA.QBRAVO", "As Trade", {
        **PARTIES, "asType": "RRSPF", "ASSchedule": Schedule({"value1": 10})}),
    "CapacityTrade": Sample("CT.QALPHA.QBRAVO", "Capacity Trade", {
        **PARTIES, "CapacitySchedule": Schedule({"value1": 10})}),
    "EnergyTrade": Sample("ET.HB_NORTH.QALPHA.QBRAVO", "Energy Trade", {
        **PARTIES, "sp": "HB_NORTH", "EnergySchedule": Schedule({"value1": 10, "netTrade": "P"})}),
}

# Changes that make other kinds of some products.
BATTERY = {"fields": {
    "resource": "ALPHA_ESR1", "combinedCycle": None, "EocFipFop": None, "SuMeFipFop": None,
    "StartupCost": None, "MinimumEnergy": None,
    "EnergyOfferCurve": curve([(-50, 10), (0, 20), (0, 40), (50, 90)], **WHY)}}
DECREMENTAL = {"fields": {
    "IncrementalCurve": None, "DecrementalCurve": curve([(20, 5), (100, 30)])}}
RRS = {"fields": {"asType": "RRS", "CapacitySchedule": Schedule({"value1": 0}, SHARES)}}
REG_DOWN = {"fields": {"asType": "Reg-Down", "ASPriceCurve": Blocks({
    "RegDown": {"xvalue": 10, "REGDN": 7, "block": "FIXED"}, "multiHourBlock": "true"})}}
OFF_LINE = {"fields": {"asType": "Off-Non-Spin", "ASPriceCurve": Blocks({
    "OffLineNonSpin": {"xvalue": 10, "OFFNS": 7, "OFFEC": 8, "block": "VARIABLE"}})}}
# fmt: on


def sample(product, day, changes=None):
    """The product's sample as XML, with `changes` made to it.

    Each change is an XPath and a value: None removes, a number in a time field is an hour of the
    day, a list is a curve's points, and a dict holds what replaces the element. Two keys are no
    XPath: `spans` replaces `SPANS`, and `fields` is laid over the sample's fields.
    """
    changes = dict(changes or {})
    spans = changes.pop("spans", SPANS)
    head = {"startTime": 6, "endTime": 18, "externalId": "mine", "marketType": "DAM"}
    fields = {**head, **SAMPLES[product].fields, **changes.pop("fields", {})}
    [root] = _elements({product: fields}, day, spans)
    for path, value in changes.items():
        found = root.xpath(path)
        assert found, f"{product} has no {path}"
        for element in found:
            _change(element, value, day, spans)
    return etree.tostring(root, encoding="unicode")


def _change(element, value, day, spans):
    if isinstance(value, list):
        old = element.findall("CurveData")
        place = element.index(old[0])
        element[place : place + len(old)] = _elements({"CurveData": points(value)}, day, spans)
    else:
        parent = element.getparent()
        place = parent.index(element)
        fields = value if isinstance(value, dict) else {element.tag: value}
        parent[place : place + 1] = _elements(fields, day, spans)


def _elements(fields, day, spans):
    made = []
    for name, value in fields.items():
        for each in _repeats(value, spans):
            element = etree.Element(name)
            if isinstance(each, dict):
                element.extend(_elements(each, day, spans))
            elif name in TIMES and not isinstance(each, str):
                element.text = moment(day, each)
            else:
                element.text = str(each).replace("{day}", day)
            made.append(element)
    return made


def _repeats(value, spans):
    if isinstance(value, Blocks):
        return [{"startTime": start, "endTime": end, **value.fields} for start, end in spans]
    if isinstance(value, Schedule):
        steps = [{"time": start, "ending": end, **value.point} for start, end in spans]
        return [
            {"TmPoint": steps, "rrs_values": [value.shares] * len(spans) if value.shares else []}
        ]
    return [] if value is None else value if isinstance(value, list) else [value]
