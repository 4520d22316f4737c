"""What rehearsal_client.py submits for QALPHA, in the market since RTC+B."""

from datetime import UTC, date, datetime, time, timedelta
from xml.sax.saxutils import escape

from client import CENTRAL, QSE
from verification import NAMESPACES

# One resource of each kind.
FLEET = {
    "generator": "ALPHA_CT1",
    "storage": "ALPHA_ESR1",
    "controllable load": "ALPHA_CLR1",
    "load": "ALPHA_LR1",
}
# A bid's element, and what follows its times and its externalId.
Bid = tuple[str, str]


def leaves(**values: object) -> str:
    return "".join(f"<{name}>{escape(str(value))}</{name}>" for name, value in values.items())


def tag(name: str, *content: str, **values: object) -> str:
    return f"<{name}>{''.join(content)}{leaves(**values)}</{name}>"


def document(name: str, *content: str) -> str:
    return f'<{name} xmlns="{NAMESPACES["ews"]}">{"".join(content)}</{name}>'


def curve(*points: tuple[int, int]) -> str:
    return "".join(tag("CurveData", xvalue=mw, y1value=price) for mw, price in points)


def parameters(kind: str, external_id: str) -> str:
    def ramp(name: str) -> str:
        return tag(name, tag("rrPoint", rampRateUp=10, rampRateDown=10, breakPoint=20))

    ramps = ramp("normalRrCurve") + ramp("emergencyRrCurve")
    if kind == "load":
        element = "NonControllableLoadResource"
        times = leaves(minInterruptionTime=1, minRestorationTime=1, minNoticeTime=1)
        limits = leaves(maxInterruptionTime=4, maxDailyDeployments=2, maxWeeklyDeployments=5)
        body = tag("Details", times, limits, maxWeeklyEnergy=700)
    elif kind == "controllable load":
        element = "ControllableLoadResource"
        body = ramps + tag("Details", maxDeploymentTime=4, maxWeeklyEnergy=900)
    else:
        element = "GenResourceParameters"
        runs = leaves(minOnlineTime=1, minOfflineTime=1, maxOnlineTime=1000, maxDailyStarts=3)
        starts = leaves(hotStartTime=1, intermediateStartTime=1, coldStartTime=2)
        cooling = leaves(hotToIntermediateTime=8, intermediateToColdTime=48)
        body = ramps + tag(
            "Details", runs, starts, cooling, maxWeeklyStarts=14, maxWeeklyEnergy=900
        )
        if kind == "storage":
            body += tag("SOC", minSOC=0, maxSOC=100, roundTripEfficiency=85)
    head = leaves(externalId=external_id, resource=FLEET[kind])
    return document("ResParametersSet", tag(element, head, body, reason="Rehearsal"))


class Bids:
    """For the hours of a day from one time of Central's clocks to another."""

    def __init__(self, day: date, first_hour: int, last_hour: int, bid_id: str = "PYTHON1") -> None:
        self.day, self.bid_id = day, bid_id
        # Adding to a local time goes by the wall clock, so 0 to 24 is 25 hours on the long day.
        midnight = datetime.combine(day, time(0), CENTRAL)
        start, end = (midnight + timedelta(hours=hour) for hour in (first_hour, last_hour))
        self.start, self.end = (each.astimezone(UTC).isoformat() for each in (start, end))
        self.span = leaves(startTime=self.start, endTime=self.end)
        self.expiry = leaves(expirationTime=self.end)

    def bid_set(self, bid: Bid, external_id: str) -> str:
        element, body = bid
        content = tag(element, self.span, leaves(externalId=external_id), body)
        return document("BidSet", leaves(tradingDate=self.day), content)

    def plan(self, kind: str) -> Bid:
        low = {"generator": 20, "storage": -50}.get(kind, 0)
        limits = leaves(hsl=50, lsl=low, hel=50, lel=low)
        if kind == "storage":
            limits += leaves(maxSOC=100, minSOC=0, targetBeginSOC=50)
        reserves = ("regUp", "regDown", "rrsPF", "rrsFF", "rrsUF", "nonSpin", "ecrs")
        return "COP", (
            leaves(resource=FLEET[kind])
            + tag("ResourceStatus", self.span, operatingMode="ONL" if "load" in kind else "ON")
            + tag("Limits", self.span, limits)
            + tag("ASCapacity", self.span, **dict.fromkeys(reserves, 0))
        )

    def service_offer(self, kind: str) -> Bid:
        key = leaves(resource=FLEET[kind], asType="REGUP-RRS-ONNS")
        block = tag("OnLineReserves", xvalue=10, ECRS=5, block="VARIABLE")
        return "ASOffer", self.expiry + key + tag("ASPriceCurve", self.span, block)

    def three_part_offer(self, kind: str) -> Bid:
        body = self.expiry + leaves(resource=FLEET[kind])
        if kind == "generator":
            body += tag("EocFipFop", self.span, fipPercent=100, fopPercent=0)
        points = curve((20 if kind == "generator" else -50, 25), (50, 40))
        offer = tag("EnergyOfferCurve", self.span, points, incExcFlag="INC", reason="OTHR")
        return "ThreePartOffer", body + offer

    def output_schedule(self) -> Bid:
        key = leaves(resource=FLEET["generator"], deleteTPOs="false")
        return "OutputSchedule", key + self._schedule("EnergySchedule", 30)

    def real_time_bid(self) -> Bid:
        prices = tag("PriceCurve", self.span, curve((0, 200), (50, 100)))
        return "RTMEnergyBid", self.expiry + leaves(resource=FLEET["controllable load"]) + prices

    def self_schedule(self) -> Bid:
        path = leaves(source="HB_WEST", sink="HB_NORTH")
        return "SelfSchedule", path + self._schedule("EnergySchedule", 10)

    def self_arranged(self) -> Bid:
        return "SelfArrangedAS", leaves(asType="Reg-Up") + self._schedule("CapacitySchedule", 1)

    def energy_only_offer(self, mw: int) -> Bid:
        return "EnergyOnlyOffer", self._at_a_hub("EnergyOfferCurve", mw)

    def energy_bid(self, mw: int) -> Bid:
        return "EnergyBid", self._at_a_hub("PriceCurve", mw)

    def obligation(self, mw: int) -> Bid:
        key = leaves(source="HB_WEST", sink="HB_NORTH", bidId=self.bid_id)
        price = tag("MaximumPrice", self.span, price=5)
        return "PTPObligation", key + self._schedule("CapacitySchedule", mw) + price

    def trade(self, element: str, seller: str) -> Bid:
        key, schedule = {
            "CapacityTrade": ("", "CapacitySchedule"),
            "EnergyTrade": (leaves(sp="HB_NORTH"), "EnergySchedule"),
            "ASTrade": (leaves(asType="Reg-Up"), "ASSchedule"),
        }[element]
        return element, leaves(buyer=QSE, seller=seller) + key + self._schedule(schedule, 5)

    def _at_a_hub(self, name: str, mw: int) -> str:
        prices = tag(name, self.span, leaves(curveStyle="VARIABLE"), curve((mw, 25)))
        return self.expiry + leaves(sp="HB_NORTH", bidID=self.bid_id) + prices

    def _schedule(self, name: str, mw: int) -> str:
        return tag(name, tag("TmPoint", time=self.start, ending=self.end, value1=mw))
