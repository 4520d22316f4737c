"""The notices that a COP was set aside, and those that only `routine_notices` sends."""

import pytest

from sandbox.testing import ControlError, bids
from tests.realtime.asking import accept, alerts, at
from tests.realtime.test_ruc import OFF, tighten
from tests.support.qse import DAY, Qse


def texts(world, code, participant="QALPHA"):
    return [text.removeprefix(f"{code} ") for _, text in alerts(world, code, participant)]


def derated(make_world, edition):
    """ALPHA_CT1 plans 30 MW of Reg-Up and 20 of RRS, and is left 25 MW above its LSL."""
    world = make_world(fixture="pjm5", now=at(7.5), edition=edition)
    accept(Qse(world), bids.cop(DAY, services={"regUp": 30, "rrsPF": 20}, hours=(9, 10)))
    world.raise_event("forced_outage", resource="ALPHA_CT1", hsl=45)
    world.advance(to=at(9))
    return world


def undeliverable(service, violated, planned):
    return (
        "AS Undeliverable for: ALPHA_CT1 on trade date: 03/03/2026 at delivery time 09:00 for "
        f"AS Type: {service}, RUC Type: HRUC, Violated MW: {violated} [of {planned}]."
    )


def test_nodal_services_share_what_a_derate_leaves(make_world):
    world = derated(make_world, "nodal")
    assert alerts(world, "CM-ASUND")[0][0] == at(8)
    assert texts(world, "CM-ASUND-FAIL-NOTF") == [
        undeliverable("Reg-Up", 5, 30),
        undeliverable("RRS", 20, 20),
    ]
    assert texts(world, "CM-ASOVRD-NOTF") == []


def test_rtcb_judges_each_service_alone(make_world):
    world = derated(make_world, "rtcb")
    assert texts(world, "CM-ASUND-FAIL-NOTF") == [undeliverable("Reg-Up", 5, 30)]
    assert texts(world, "CM-ASOVRD-NOTF") == [
        "AS capability has been derated for Resource : ALPHA_CT1, AS Type: Reg-Up, "
        "AS Limit: 25 MW for SCED 03/03/2026 09:00:00"
    ]


@pytest.mark.parametrize(("hsl", "updates"), [(30, 1), (0, 0)])
def test_a_solar_plan_above_the_forecast_is_cut_to_it(make_world, hsl, updates):
    world = make_world(now=at(0.5))
    accept(Qse(world), bids.cop(DAY, resource="ALPHA_PV1", lsl=0, hsl=hsl, hours=(2, 3)))
    world.advance(to=at(1))
    assert texts(world, "CM-COP-UPD-NOTF") == updates * [
        "COP HSL for ALPHA_PV1 on trade date 03/03/2026 hour 03 has been updated to 0.0"
    ]
    assert texts(world, "CM-COP-UPD-NOTF", "QBRAVO") == []


@pytest.mark.parametrize("opts_out", [False, True])
def test_sced_tells_how_it_took_a_ruc_block(make_world, opts_out):
    world = make_world(fixture="pjm5", now=at(-13))
    tighten(world)
    accept(Qse(world), OFF)
    world.advance(to=at(14.5))
    if opts_out:
        accept(Qse(world), bids.cop(DAY, status="ONOPTOUT", hours=(16, 18)))
    world.advance(to=at(17))
    overridden = "ALPHA_CT1 status OFF overridden to ONRUC, SCED at 2026-03-03 {}:00:00"
    buyback = "ALPHA_CT1 buyback status: {}, set by SCED 2026-03-03 16:00:00"
    assert texts(world, "CM-SCED-NOTIF") == (
        [buyback.format("Y")]
        if opts_out
        else [overridden.format(16), buyback.format("N"), overridden.format(17)]
    )


def test_everyone_hears_of_each_hour_s_load_forecast(make_world):
    world = make_world(now=at(0.45), routine_notices=True)
    world.advance(to=at(0.5))
    for participant in ("QALPHA", "TDELTA"):
        [text] = texts(world, "LFUPDT", participant)
        assert text.endswith("ERCOT 7 DAY LF UPDATED 2026-03-03 00:30:00")


def test_a_jump_under_routine_notices_is_at_most_a_month(make_world):
    world = make_world(routine_notices=True)
    with pytest.raises(ControlError, match="limit of 31 days under routine_notices"):
        world.advance(by="P32D")
    assert world.notifications() == []
