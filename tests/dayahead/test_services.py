"""Ancillary services, co-optimised with energy, in markets that can be worked by hand."""

import pytest

from sandbox.testing import bids
from sandbox.testing.bids import moment
from tests.dayahead.support import (
    FIRST_HOUR,
    ask,
    awarded,
    entries,
    leaves,
    mcpcs,
    offer_curves,
    place,
    timeline,
)
from tests.support.qse import DAY, Qse

MCPCS = {"Reg-Up": 10, "Reg-Down": 6, "RRS": 8, "Non-Spin": 3, "ECRS": 4}


def service_offer(*blocks, **options):
    return bids.as_offer(DAY, blocks, **{"hours": FIRST_HOUR, **options})


def blocks_of(award):
    return [leaves(row) for row in award.iter("{*}OnLineReserves", "{*}CurveData")]


def test_a_battery_charges_discharges_and_sells_reg_up(world, qse):
    """It charges below $20 and discharges above $40. Reg-Up earns $10 - $2 a MW.

    At $45 a MW of energy earns only $5, so 30 MW go to Reg-Up. At $100 they all go to energy.
    """
    world.pin_prices(DAY, dam={"ALPHA_ESR1_RN": [10, 30, 45, 100, *[30] * 20]}, mcpc=MCPCS)
    curve = [(-50, 20), (0, 20), (0, 40), (50, 40)]
    place(qse, bids.storage_offer(DAY, curve, hours=(0, 4)))
    place(qse, service_offer((30, {"REGUP": 2}), resource="ALPHA_ESR1", hours=(0, 4)))
    world.advance(until="dam_results")
    energy = qse.awards(noun="AwardedEnergyOffer")
    assert [each["awardedMWh"] for each in energy] == ["-50.0", "0.0", "20.0", "50.0"]
    assert awarded(world, "ASOffer", service="Reg-Up") == [30, 30, 30, 0]


def test_each_block_goes_to_the_service_that_pays_it_best(world, qse):
    world.pin_prices(DAY, mcpc=MCPCS)
    offer = service_offer(
        (10, {"REGUP": 5, "RRSPF": 1}), (20, {"REGUP": 1, "RRSPF": 1}), (7, {"REGUP": 11})
    )
    place(qse, offer)
    world.advance(until="dam_results")
    reg_up, rrs = ask(qse, "AwardedAS").payload.iter("{*}AwardedAS")
    assert [leaves(each)["asType"] for each in (reg_up, rrs)] == ["Reg-Up", "RRSPF"]
    assert blocks_of(reg_up) == [
        {"xvalue": mw, "REGUP": "10.00", "block": str(block)}
        for block, mw in enumerate(["0.0", "20.0", "0.0", "0.0", "0.0"], start=1)
    ]
    assert blocks_of(rrs)[0] == {"xvalue": "10.0", "RRS": "8.00", "block": "1"}
    row = world.awards()[0]
    assert (row["point"], row["details"]) == (
        "ALPHA_CT1_RN",
        {"resource": "ALPHA_CT1", "service": "Reg-Up", "block": "1"},
    )


def test_of_two_kinds_of_rrs_the_cheaper_is_bought(world, qse):
    world.pin_prices(DAY, mcpc=MCPCS)
    place(qse, service_offer((10, {"RRSPF": 3, "RRSFF": 2}), resource="ALPHA_ESR1"))
    world.advance(until="dam_results")
    assert {r["details"]["service"]: r["mw"] for r in world.awards()} == {"RRSPF": 0, "RRSFF": 10}


def test_reg_down_holds_a_unit_above_its_minimum(world, qse):
    """Its last 80 MW lose $2 each, and 15 of them earn $6 - $1 as Reg-Down."""
    world.pin_prices(DAY, dam={"ALPHA_CT1_RN": 28}, mcpc=MCPCS)
    curve = [(20, 30), (100, 30)]
    place(qse, bids.three_part_offer(DAY, curve, hours=FIRST_HOUR, minimum_energy_cost=1))
    place(qse, service_offer((15, {"REGDN": 1})))
    world.advance(until="dam_results")
    assert (awarded(world, "ThreePartOffer"), awarded(world, "ASOffer")) == ([35], [15])


def test_off_line_reserve_is_sold_only_while_the_unit_is_off(world, qse):
    world.pin_prices(DAY, dam={"ALPHA_CT1_RN": [10, *[90] * 23]}, mcpc=MCPCS)
    place(qse, bids.three_part_offer(DAY, [(20, 30), (100, 30)], hours=(0, 2)))
    place(qse, service_offer((100, {"OFFNS": 1}), hours=(0, 2)))
    world.advance(until="dam_results")
    assert awarded(world, "ThreePartOffer") == [0, 100]
    assert awarded(world, "ASOffer", service="Off-Non-Spin") == [100, 0]
    assert entries(ask(qse, "AwardedAS"))[0]["OFFNS"] == "3.00"


@pytest.mark.parametrize(("style", "expected"), [("VARIABLE", [60, 40]), ("FIXED", [60, 0])])
def test_a_load_sells_no_more_than_it_can_shed(world, qse, style, expected):
    world.pin_prices(DAY, mcpc=MCPCS)
    blocks = ((60, {"RRSUF": 1}), (50, {"ECRS": 1}))
    place(qse, service_offer(*blocks, resource="ALPHA_LR1", style=style))
    world.advance(until="dam_results")
    assert [(r["details"]["service"], r["mw"]) for r in world.awards()] == [
        *zip(("RRSUF", "ECRSM"), expected, strict=True)
    ]


def test_the_blocks_of_an_as_only_offer_clear_one_by_one(world, qse):
    world.pin_prices(DAY, mcpc=MCPCS)
    blocks = [(5, 4), (7, 2), (9, 1)]
    place(qse, bids.as_only_offer(DAY, blocks, service="Non-Spin", hours=FIRST_HOUR))
    world.advance(until="dam_results")
    [award] = ask(qse, "AwardedASOnlyOffer").payload.iter("{*}AwardedASOnlyOffer")
    assert (leaves(award)["asType"], leaves(award)["bidID"]) == ("Non-Spin", "AS1")
    assert blocks_of(award) == [
        {"xvalue": mw, "y1value": "3.00"} for mw in ("0.0", "7.0", "9.0", "0.0", "0.0")
    ]


@pytest.mark.parametrize(("service", "grade"), [("Reg-Up", "Reg-Up"), ("RRS", "RRSPF")])
def test_the_price_is_where_the_offers_meet_the_plan_less_what_is_self_arranged(
    world, qse, service, grade
):
    plan = qse.send("get", "ASServicePlan", EndTime=moment(DAY)).payload
    [hours] = [each[1:] for each in plan if each[0].text == service]
    required = float(leaves(hours[24])["value1"])
    place(qse, bids.self_arranged(DAY, required / 4, service=service, hours=FIRST_HOUR))
    world.advance(until="dam_results")

    curves, prices = offer_curves(qse, grade), mcpcs(qse, service)
    for hour, bought in ((0, required * 3 / 4), (1, required)):
        assert prices[hour] == next(p for p, mw in curves[moment(DAY, hour)] if mw >= bought)
    sold = entries(qse.send("get", "TotalASSoldDAM", StartTime=moment(DAY), EndTime=moment(DAY, 2)))
    name = grade.upper().replace("-", "")
    assert [float(each["Quantity"]) for each in sold if each["ASType"] == name] == [
        required * 3 / 4,
        required,
    ]


def test_a_participant_sets_the_price_and_shows_in_the_curve(world, qse):
    place(qse, bids.as_only_offer(DAY, [(100, 0.25), (900, 0.5)], hours=FIRST_HOUR))
    world.advance(until="dam_results")
    # The plan is 480 MW.
    assert (awarded(world, "ASOnlyOffer"), mcpcs(qse, "Reg-Up")[0]) == ([100, 380], 0.5)
    assert offer_curves(qse, "Reg-Up")[moment(DAY)][:2] == [(0.25, 100), (0.5, 1000)]


def test_total_offers_count_a_block_for_each_service_that_it_prices(make_world):
    def totals(*offers):
        qse = Qse(make_world(edition="nodal"))
        place(qse, *offers)
        qse.world.advance(until="dam_results")
        reply = qse.send("get", "TotalASOffers", OperatingDate=moment(DAY))
        return {each[0].text: float(leaves(each[1])["value1"]) for each in reply.payload}

    idle = totals()
    more = totals(service_offer((10, {"REGUP": 1, "ONNS": 2})), service_offer((30, {"OFFNS": 1})))
    assert {name: more[name] - idle[name] for name in more if more[name] != idle[name]} == {
        "Reg-Up": 10,
        "Non-Spin": 40,
    }


def test_real_time_curves_follow_an_offer_from_the_next_run(world, qse):
    world.advance(to=moment(DAY, 0.1))
    place(qse, service_offer((12, {"REGUP": 0.01})))
    world.advance(to=moment(DAY, 0.2))
    curves = offer_curves(qse, "Reg-Up", "RTM", StartTime=moment(DAY), EndTime=moment(DAY, 1))
    assert {start[11:16]: (0.01, 12) in curve for start, curve in curves.items()} == {
        "00:00": False,
        "00:05": False,
        "00:10": True,
    }
    assert offer_curves(qse, "Reg-Up", "RTM") == curves
    until = offer_curves(qse, "Reg-Up", "RTM", StartTime=moment(DAY), EndTime=f"{DAY}T00:10:00")
    assert [start[11:16] for start in until] == ["00:00", "00:05"]


def test_a_trade_moves_what_the_operating_plans_must_hold(make_world):
    """QALPHA arranges 30 MW, is awarded 10 and buys 15. QBRAVO, which sells them, plans none."""
    world = make_world(edition="nodal")
    alpha, bravo = Qse(world), Qse(world, "QBRAVO")
    trade = bids.as_trade(DAY, 15, hours=FIRST_HOUR)
    bravo.submit(trade)
    place(alpha, trade, bids.self_arranged(DAY, 30, hours=FIRST_HOUR))
    place(alpha, service_offer((10, {"REGUP": 0})))
    place(alpha, bids.cop(DAY, services={"regUp": 25}, hours=FIRST_HOUR))

    def first_hour(qse):
        found = entries(ask(qse, "ASObligations", ASType="Reg-Up"))[0]
        return found["value1"], found["value2"]

    world.advance(to="13:29")
    assert first_hour(alpha) == ("120.0", "10.0")
    world.advance(to="14:30")
    assert (first_hour(alpha), first_hour(bravo)) == (("120.0", "0.0"), ("120.0", "-15.0"))
    assert timeline(world, "CM-ASCK") == []
    assert timeline(world, "CM-ASCK", name="QBRAVO") == [
        (
            "03-02T14:30",
            "CM-ASCK-FAIL AS Responsibility Check failed for Trade Date: 03/03/2026, Delivery "
            "Hour: 01 for AS Type: Reg-Up. The Total COP is 0.0 MW and the AS Difference = "
            "-15.0 MW",
        )
    ]
