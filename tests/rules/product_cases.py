"""Cases for the rules that belong to one product or two."""

from tests.rules.cases import needed, pair, pairs
from tests.rules.samples import BATTERY, CAPACITY, DECREMENTAL, OFF_LINE, REG_DOWN, RRS, SHARES
from tests.rules.shared_cases import CURVES

TPO = "ThreePartOffer"
SAA = "SelfArrangedAS"
COSTS = {"StartupCost": None, "MinimumEnergy": None}
NO_PLANT = {"combinedCycle": None}
MULTI_HOUR = {"*/multiHourBlock": "true", "*/curveStyle": "FIXED", CURVES: [(5, 30)]}
NO_SERVICES = {f"ASCapacity/{name}": 0 for name in CAPACITY}
NO_CHARGE = {"Limits/*[contains(name(), 'SOC')]": None}
# From 04:00 to 08:00 the system needs 800 MW of Reg-Up, 3,000 of RRS and 1,400 of ECRS, and a
# quarter of that falls to QALPHA.
EARLY = {"spans": [(6, 8)]}

THREE_PART_CASES = [
    *needed(TPO, "*/incExcFlag */reason", "required.in-block"),
    *pairs(TPO, "offer.empty", {**COSTS, CURVES: None}, {"StartupCost": None, CURVES: None}),
    *needed(TPO, "EocFipFop", "fuel.required"),
    *pairs(TPO, "fuel.required", {}, {"StartupCost": None}, both={"SuMeFipFop": None}),
    *[case for cost in ("hot", "intermediate", "cold", "cost")
      for case in pair(TPO, "not-negative", f"*/{cost}", -0.01, 0)],
    *pair(TPO, "resource.kind", "resource", "ALPHA_CLR1", "ALPHA_WIND1", both=NO_PLANT),
    *pair(TPO, "resource.capacity", "*/CurveData[3]/xvalue", 400.1, 400, warns=True),
    *pair(TPO, "resource.capacity", "*/CurveData[1]/xvalue", -50.1, -50, warns=True, both=BATTERY),
    *pair(TPO, "resource.plant", "combinedCycle", "BRAVO_CC1", ""),
    *pair(TPO, "resource.plant", "combinedCycle", "ALPHA_CC1", None,
          both={"resource": "ALPHA_CT1"}),
    *pairs(TPO, "storage.costs", {"StartupCost": None}, COSTS,
           both={"resource": "ALPHA_ESR1", **NO_PLANT}),
    *pairs(TPO, "curve.negative-mw", {"*/CurveData[1]/xvalue": -0.1}, {}, edition="nodal",
           both={"resource": "ALPHA_ESR1", **NO_PLANT}),
    *pairs(TPO, "curve.minimum-mw", {CURVES: [(0.5, 9)]}, {**BATTERY, CURVES: [(0.5, 9)]}),
    *pairs(TPO, "reason.late-curve", {}, {"spans": [(7, 18)]}, now=5, both={"*/reasonText": None}),
    *pair(TPO, "reason.text", "*/reasonText", "a" * 129, "a 1" * 42 + "bc"),
    *pair(TPO, "reason.text", "*/reasonText", "Derate, again", "Derate again"),
]  # fmt: skip

ENERGY_CASES = [
    *[case for product in ("EnergyOnlyOffer", "EnergyBid")
      for broken, boundary in (([(7, 12)], [(6, 12)]), ([(6, 13)], [(12, 13)]))
      for case in pair(product, "block.overlap", "spans", broken, boundary,
                       standing=(product, {**MULTI_HOUR, "spans": [(6, 12)]}))],
    *pair("RTMEnergyBid", "resource.kind", "resource", "ALPHA_LR1", "ALPHA_CLR1"),
    *pair("RTMEnergyBid", "resource.capacity", "*/CurveData[3]/xvalue", 100.1, 100, warns=True),
    *pair("RTMEnergyBid", "curve.from-zero", "*/CurveData[1]/xvalue", 0.1, 0),
    *pair("RTMEnergyBid", "curve.from-zero", "*/CurveData[2]/xvalue", 0, 0.1),
    *pair("RTMEnergyBid", "curve.minimum-mw", CURVES, [(0, 9)], [(0, 9), (0.1, 9)]),
    *pair("RTMEnergyBid", "price.cap", "*/CurveData[1]/y1value", 2000.01, 2000),
    *needed("IncDecOffer", "FipFop"),
    *pair("IncDecOffer", "curve.style", "*/curveStyle", "FIXED", "CURVE"),
    *pairs("IncDecOffer", "resource.kind",
           {"resource": "ALPHA_CLR1", "*/CurveData[1]/xvalue": 0},
           {"resource": "ALPHA_PV1", CURVES: [(0, 1), (150, 2)]}),
    *pair("IncDecOffer", "curve.reasonability", "*/CurveData[1]/xvalue", 20.1, 20),
    *pair("IncDecOffer", "curve.reasonability", "*/CurveData[3]/xvalue", 99.9, 100),
    # At 60 MW the decremental curve is at $17.50, and the incremental one has a point.
    *pair("IncDecOffer", "curve.inc-above-dec", "*/CurveData[2]/y1value", 17.5, 17.51,
          standing=("IncDecOffer", DECREMENTAL)),
    *pair("IncDecOffer", "curve.inc-above-dec", "*/CurveData[1]/y1value", 10, 9.99,
          both=DECREMENTAL, standing=("IncDecOffer", {})),
]  # fmt: skip

SERVICE_CASES = [
    *needed("ASOffer", "ASPriceCurve"),
    *pair("ASOffer", "service.type", "asType", "Reg-Up", "REGUP-RRS-ONNS"),
    *pair("ASOnlyOffer", "service.type", "asType", "On-Non-Spin", "Non-Spin"),
    *pair(SAA, "service.type", "asType", "RRSPF", "Reg-Down", both={"*/*/ecrsm_value": None}),
    *pair("ASTrade", "service.type", "asType", "RRS", "NSPNM"),
    *pair("ASOffer", "service.rows", "asType", "Off-Non-Spin", "Reg-Down", both=REG_DOWN),
    *pair("ASOffer", "service.block", "*/*/block", 1, "FIXED"),
    *pairs("ASOffer", "service.priced", {"*/*/OFFEC": None}, {},
           both={**OFF_LINE, "*/*/OFFNS": None}),
    *pair("ASOffer", "service.qualified", "*/*/RRSPF", {"RRSFF": 4}, {"RRSPF": 4}),
    *pair("ASOffer", "resource.capacity", "*/*/xvalue", 100.1, 100, warns=True),
    *pair("ASOffer ASOnlyOffer", "service.minimum-mw", "*/*/xvalue", 0, 0.1),
    *pair("ASOffer", "price.floor", "*/*/ECRS", -0.01, 0),
    *pair("ASOffer", "price.cap", "*/*/REGUP", 5000.01, 5000),
    *pair("ASOnlyOffer", "price.floor", "*/*/y1value", -0.01, 0),
    *pair("ASOnlyOffer", "price.cap", "*/*/y1value", 5000.01, 5000),
    *pairs(SAA, "required.in-block", {"*/rrs_values[2]": None}, {"*/*/value1": None}, both=RRS),
    *needed(SAA, "*/*/rrsff_value", "required.in-block", both=RRS),
    *pair(SAA, "service.spare-shares", "*/rrs_values[2]",
          {"rrs_values": [SHARES] * 2}, {"rrs_values": SHARES}, both=RRS),
    *pair(SAA, "service.foreign-share", "*/*/nspnm_value", 0.1, 0),
    *pair(SAA, "not-negative", "*/*/ecrsm_value", -0.1, 0),
    *pairs(SAA, "not-negative", {"*/*/value1": -0.1}, {**RRS, "*/*/value1": -0.1}),
    *pair(SAA, "service.obligation", "*/*/value1", 200.1, 200,
          both={**EARLY, "asType": "Reg-Up", "*/*/ecrsm_value": None}),
    *pair(SAA, "service.obligation", "*/*/rrspf_value", 720.1, 720, both={**EARLY, **RRS}),
    *pair(SAA, "service.obligation", "*/*/value1", 445.1, 445, both=EARLY),
    *pair(SAA, "service.manual-share", "*/*/ecrsm_value", 175.1, 175, both=EARLY),
]  # fmt: skip

PLAN_CASES = [
    *needed("COP", "ResourceStatus Limits ASCapacity"),
    *needed("COP", " ".join(f"*/{name}" for name in CAPACITY), "required.in-block"),
    *pair("COP", "not-negative", "*/regUp", -0.1, 0),
    *pair("COP", "not-negative", "*/minSOC", -0.1, 0),
    *pair("COP", "resource.capacity", "*/hsl", 50.1, 50, warns=True, both={"*/hel": 60}),
    *pair("COP", "plan.limit-order", "*/lel", 5.1, 5),
    *pair("COP", "plan.limit-order", "*/lsl", 40.1, 40),
    *pair("COP", "plan.limit-order", "*/hel", 39.9, 40),
    *pair("COP", "plan.negative-limit", "*/lel", -0.1, 0, edition="nodal"),
    *pair("COP", "plan.negative-limit", "resource", "ALPHA_CT1", "ALPHA_ESR1",
          both={**NO_CHARGE, **NO_SERVICES, "*/lsl": -50, "*/lel": -50}),
    *pair("COP", "plan.headroom", "*/hsl", 15.9, 16, edition="nodal"),
    *pair("COP", "plan.headroom", "*/operatingMode", "ON", "OFF", edition="nodal",
          both={"*/hsl": 5}),
    *pair("COP", "plan.charge-order", "*/targetBeginSOC", 9.9, 10),
    *pair("COP", "plan.charge-order", "*/targetBeginSOC", 90.1, 90),
    *pair("COP", "plan.charge", "*/maxSOC", 100.1, 100),
    *pairs("COP", "plan.charge", {}, NO_CHARGE, both={"resource": "ALPHA_CT1", **NO_SERVICES}),
    *pair("COP", "plan.status", "*/operatingMode", "ONL", "ONTEST"),
    *[case for resource, broken, boundary, edition in (
          ("ALPHA_CLR1", "ON", "ONL", "rtcb"),
          ("ALPHA_CLR1", "ONRL", "ONCLR", "nodal"),
          ("ALPHA_LR1", "ONCLR", "ONRL", "nodal"))
      for case in pair("COP", "plan.status", "*/operatingMode", broken, boundary, edition=edition,
                       both={"resource": resource, **NO_CHARGE, **NO_SERVICES})],
    *pair("COP", "service.qualified", "*/rrsUF", 0.1, 0),
    *needed("AVP", "availabilityStatus"),
    *pair("AVP", "availability.type", "availabilityType", "RMR", "BLACKSTART",
          registry={"resources": [{"name": "ALPHA_CT1", "availability_types": ["BLACKSTART"]}]}),
    *pair("EFC", "resource.kind", "resource", "ALPHA_WIND1", "ALPHA_CC1"),
]  # fmt: skip

SCHEDULE_CASES = [
    *pair("OutputSchedule", "resource.kind", "resource", "ALPHA_LR1", "ALPHA_ESR1"),
    *pair("OutputSchedule", "resource.capacity", "*/*/value1", 400.1, 400, warns=True),
    *pair("OutputSchedule", "schedule.no-plan", "spans", [(6, 12.25)], [(6, 12)], warns=True,
          both={"resource": "ALPHA_ESR1"}, standing=("COP", {"spans": [(6, 12)]})),
    *pair("PTPObligation", "schedule.minimum-mw", "*/*/value1", 0.9, 1),
    *needed("CRR", "NOIEPeakLoadForecast"),
    *pair("CRR", "crr.peak-load", "NOIEPeakLoadForecast", -0.1, 0),
    *pair("CRR", "crr.identifiers", "crrId", "70.01", "70-01"),
    *pairs("CRR", "crr.noie", {}, {}, sender="QBRAVO",
           registry={"participants": [{"name": "QBRAVO", "noie": False}]}),
]  # fmt: skip

PRODUCT_CASES = THREE_PART_CASES + ENERGY_CASES + SERVICE_CASES + PLAN_CASES + SCHEDULE_CASES
