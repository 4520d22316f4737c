"""Cases for the rules that many products share."""

from tests.rules.cases import needed, pair, pairs
from tests.rules.samples import RRS

TRADES = "ASTrade CapacityTrade EnergyTrade"
PATHS = "PTPObligation CRR SelfSchedule"
MW_SCHEDULES = f"{TRADES} {PATHS} OutputSchedule"
SCHEDULES = f"{MW_SCHEDULES} SelfArrangedAS"
OFFERS = "ThreePartOffer EnergyOnlyOffer IncDecOffer"
BIDS = "EnergyBid RTMEnergyBid"
RESOURCES = "ThreePartOffer RTMEnergyBid IncDecOffer ASOffer COP OutputSchedule AVP EFC"
EXPIRING = "ThreePartOffer EnergyOnlyOffer EnergyBid IncDecOffer ASOffer"
KEYED_BY_TIME = f"{TRADES} {PATHS} {BIDS} EnergyOnlyOffer ASOffer ASOnlyOffer SelfArrangedAS EFC"
CURVES = "*[CurveData]"
MINUTE = 1 / 60


def spans(products, rule, broken, boundary, **options):
    return pair(products, rule, "spans", broken, boundary, **options)


def quantity(products, path, **options):
    return [
        *pair(products, "precision.mw", path, "20.01", "20.10", **options),
        *pair(products, "size.mw", path, "1000000", "999999.9", **options),
    ]


def last_point(products, rule, before, broken, boundary):
    return pair(products, rule, CURVES, [*before, broken], [*before, boundary])


TIME_CASES = [
    *pair("all", "time.trading-date", "startTime", -1, 0),
    *pair("all", "time.trading-date", "endTime", 25, 24),
    *spans("ThreePartOffer COP OutputSchedule", "time.trading-date", [(23, 25)], [(23, 24)],
           both={"startTime": None, "endTime": None}),
    *spans("all", "time.order", [(6, 12), (12, 12)], [(6, 12), (12, 13)]),
    *spans(SCHEDULES, "time.order", [(12, 18), (6, 12)], [(6, 12), (12, 18)]),
    *pair("EnergyBid", "time.order", "endTime", 6, 18),
    *spans("all", "time.within-bid", [(5, 19)], [(6, 18)]),
    *spans("all", "time.overlap", [(6, 13), (12, 18)], [(6, 12), (12, 18)]),
    *spans("all", "time.rounded", [(6 + MINUTE / 3, 18)], [(6, 18)], warns=True),
    *pair("all", "time.offset", "startTime", "{day}T06:00:00", "{day}T12:00:00Z", warns=True),
    *spans("OutputSchedule", "time.boundary", [(6, 6 + 4 * MINUTE)], [(6, 6 + 5 * MINUTE)]),
    *spans("SelfSchedule EnergyTrade", "time.boundary", [(6, 6 + 10 * MINUTE)], [(6, 6.25)]),
    *pair("ThreePartOffer", "time.gap", "EocFipFop[1]/endTime", 11, 12),
    *pair("IncDecOffer", "time.gap", "FipFop[1]/endTime", 11, 12),
    *pair("PTPObligation CRR", "time.gap", "*[price][1]/endTime", 11, 12),
    *pair("COP", "time.gap", "Limits[2]/startTime", 13, 12),
    *pair(EXPIRING, "expiration.passed", "expirationTime", -14 - MINUTE, -14, warns=True),
    *pair("RTMEnergyBid", "expiration.trading-date", "expirationTime", 24 + MINUTE, 24),
    *pair("RTMEnergyBid", "expiration.trading-date", "expirationTime", -MINUTE, 0),
]  # fmt: skip

FIELD_CASES = [
    *needed(KEYED_BY_TIME, "startTime endTime"),
    *needed(f"{EXPIRING} RTMEnergyBid", "expirationTime"),
    *needed(f"EnergyOnlyOffer {BIDS} ASOnlyOffer", CURVES),
    *needed(SCHEDULES, "*/TmPoint"),
    *needed("PTPObligation CRR EFC", "*[price]"),
    *needed("EnergyOnlyOffer EnergyBid IncDecOffer", "*/curveStyle", "required.in-block"),
    *needed(SCHEDULES, "*/TmPoint/value1", "required.in-block"),
    *pair(MW_SCHEDULES, "not-negative", "*/TmPoint/value1", -0.1, 0),
    *quantity(MW_SCHEDULES, "*/TmPoint/value1"),
    *quantity("ASOffer", "*/*/xvalue"),
    *quantity("CRR", "NOIEPeakLoadForecast"),
    *quantity("COP", "ASCapacity/regDown"),
    *quantity("ThreePartOffer EnergyOnlyOffer ASOnlyOffer", "*/CurveData[3]/xvalue",
              both={CURVES: [(1, 1), (2, 2), (3, 3)]}),
    *quantity(BIDS, "*/CurveData[2]/xvalue", both={CURVES: [(0, 2), (1, 1)]}),
    *pair("IncDecOffer", "precision.mw", "*/CurveData[2]/xvalue", "60.01", "60.10"),
    *pair("IncDecOffer", "size.mw", "*/CurveData[3]/xvalue", 1_000_000, 999_999.9,
          registry={"resources": [{"name": "ALPHA_CT1", "max_mw": 999_999.9}]},
          also=("curve.reasonability",)),
    *pair("SelfArrangedAS", "precision.mw", "*/*/ecrsm_value", "0.05", "0.1"),
    *pair("SelfArrangedAS", "size.mw", "*/*/value1", 1_000_000, 999_999.9, both=RRS),
    *pair("ThreePartOffer IncDecOffer", "fuel.percent", "*/fipPercent", 100.1, 100,
          both={"*/fopPercent": 0}),
    *pair("ThreePartOffer IncDecOffer", "fuel.percent", "*/fopPercent", -0.1, 0),
    *pair("ThreePartOffer IncDecOffer", "fuel.total", "*/fopPercent", 66.8, 66.7,
          both={"*/fipPercent": 33.3}),
]  # fmt: skip

NAME_CASES = [
    *pairs(RESOURCES, "resource.unknown", {"resource": "NOBODY_CT1"}, {}),
    *pairs(RESOURCES, "resource.owner", {}, {}, sender="QBRAVO"),
    *pair("EnergyOnlyOffer EnergyBid EnergyTrade", "point.unknown", "sp", "hb_north", "HB_NORTH"),
    *pair(PATHS, "point.unknown", "source", "HB_EAST", "ALPHA_CT1_RN"),
    *pair(PATHS, "point.unknown", "sink", "HB_EAST", "LZ_WEST"),
    *pair(PATHS, "ends.differ", "sink", "HB_WEST", "LZ_WEST"),
    *pair(TRADES, "ends.differ", "seller", "QALPHA", "QCHARLIE"),
    *pair(TRADES, "qse.unknown", "seller", "QDELTA", "QCHARLIE"),
    *pairs(TRADES, "trade.party", {"buyer": "QCHARLIE"}, {"buyer": "QCHARLIE", "seller": "QALPHA"}),
]  # fmt: skip

CURVE_CASES = [
    *pair(f"{OFFERS} {BIDS}", "curve.mw-order", "*/CurveData[2]/xvalue", 100.1, 100),
    *pair(OFFERS, "curve.price-order", "*/CurveData[2]/y1value", 40.01, 40),
    *pair(BIDS, "curve.price-order", "*/CurveData[2]/y1value", 9.99, 10),
    *last_point(OFFERS, "curve.repeated-point", [(20, 1), (100, 5)], (100, 5), (100, 5.01)),
    *last_point(BIDS, "curve.repeated-point", [(0, 9), (100, 5)], (100, 5), (100, 4.99)),
    *last_point(OFFERS, "curve.three-alike", [(20, 5), (60, 5)], (100, 5), (100, 5.01)),
    *last_point(BIDS, "curve.three-alike", [(0, 9), (50, 8), (50, 7)], (50, 6), (50.1, 6)),
    *pair(OFFERS, "price.floor", "*/CurveData[1]/y1value", -250.01, -250),
    *pair(OFFERS, "price.cap", "*/CurveData[3]/y1value", 5000.01, 5000),
    *pair("ThreePartOffer EnergyOnlyOffer EnergyBid", "curve.negative-mw",
          "*/CurveData[1]/xvalue", -0.1, 0),
    *pair("ThreePartOffer EnergyOnlyOffer EnergyBid", "curve.minimum-mw", CURVES,
          [(0.9, 30)], [(1, 30)]),
    *[
        case
        for style in ("FIXED", "VARIABLE")
        for case in pair("EnergyOnlyOffer EnergyBid", "curve.style", CURVES,
                         [(5, 30), (6, 30)], [(5, 30)], both={"*/curveStyle": style})
    ],
]  # fmt: skip

SHARED_CASES = TIME_CASES + FIELD_CASES + NAME_CASES + CURVE_CASES
