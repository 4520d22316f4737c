"""What no market breaks. MW are checked to 0.06 for each award summed, prices to 2 cents."""

import random
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
import pytest

from sandbox.clearing.day_ahead import clear
from sandbox.clearing.model import (
    Order,
    PathBid,
    StorageOffer,
    UnitOffer,
)
from sandbox.clearing.network import shift_factors
from tests.clearing.conftest import CENTS, HOURS, MW


def at_point(case, point, by_bus):
    weights = case.points[point]
    return sum(by_bus[bus] * weight for bus, weight in weights.items()) / sum(weights.values())


def test_supply_meets_demand_at_every_bus(market):
    case, _, result = market
    for hour, background in enumerate(case.hours):
        net = {bus: mw[hour] - background.load_mw[bus] for bus, mw in result.backstop_mw.items()}
        for generator, bus in {step[:2] for step in background.supply}:
            net[bus] += result.dispatch[generator][hour]
        for line in case.network.lines:
            net[line.from_bus] -= result.flows[line.name][hour]
            net[line.to_bus] += result.flows[line.name][hour]
        tolerance = dict.fromkeys(net, MW)
        for offer in market.of((Order, UnitOffer, StorageOffer, PathBid)):
            mw = market.energy(offer)[hour] * (-1 if getattr(offer, "side", "") == "BUY" else 1)
            is_path = isinstance(offer, PathBid)
            ends = [(offer.source, -mw), (offer.sink, mw)] if is_path else [(offer.point, mw)]
            # A slope that is read at the published price may be 1 MW from the flow.
            slack = 1 if getattr(offer, "style", "") == "CURVE" else MW
            for point, injected in ends:
                for bus, weight in case.points[point].items():
                    net[bus] += injected * weight / sum(case.points[point].values())
                    tolerance[bus] += slack
        assert all(abs(net[bus]) <= tolerance[bus] for bus in net), net


def test_each_service_is_bought_or_reported_short(market):
    case, _, result = market
    for service in case.services:
        for hour in HOURS:
            awards = [
                float(mw)
                for key, mw in result.service_awards.items()
                if (key.service, key.hour) == (service.name, hour)
            ]
            price = result.service_prices[service.name][hour]
            short = result.shortages[service.name][hour]
            background = result.background_services[service.name][hour]
            steps = [s for s in case.hours[hour].services if s.service == service.name]
            assert background <= sum(step.mw for step in steps) + MW
            total = sum(awards) + background + short
            assert total == pytest.approx(service.required_mw[hour], abs=MW * len(awards))
            assert 0 <= price <= service.shortage_price
            assert not short or price == service.shortage_price


def test_no_line_is_over_its_limit_and_only_a_full_one_has_a_price(market):
    case, _, result = market
    for hour, background in enumerate(case.hours):
        for line in case.network.lines:
            limit = background.line_limits.get(line.name, line.limit_mw or np.inf)
            limit = 0 if line.name in background.lines_out else limit
            flow = result.flows[line.name][hour]
            assert abs(flow) <= limit + 0.002
            if shadow := result.signed_shadow_prices.get(line.name, [0] * 4)[hour]:
                assert flow == pytest.approx(np.sign(float(shadow)) * limit, abs=0.002)


def test_price_differences_are_shift_factors_times_shadow_prices(market):
    case, _, result = market
    for hour in HOURS:
        factors = shift_factors(case, hour)
        for point, prices in result.prices.items():
            congestion = -sum(
                at_point(case, point, factors[line]) * float(shadow[hour])
                for line, shadow in result.signed_shadow_prices.items()
            )
            difference = float(prices[hour] - result.energy_prices[hour])
            assert difference == pytest.approx(congestion, abs=CENTS)


def test_no_unit_is_outside_its_limits(market):
    for unit in market.of(UnitOffer):
        running = [(unit.id, hour) in market.result.running for hour in HOURS]
        forced = any(terms.must_run for terms in unit.hours.values())
        tops = [unit.max_mw if t.max_mw is None else t.max_mw for t in unit.hours.values()]
        for hour, mw in enumerate(market.energy(unit)):
            up, down, offline, slack = market.services(unit.id, hour)
            high, low = float(tops[hour]), float(min(unit.min_mw, tops[hour]))
            if running[hour]:
                assert low - slack <= mw - down <= mw + up <= high + slack
                assert offline == 0
            else:
                assert (mw, up, down, unit.hours[hour].must_run) == (0, 0, 0, False)
                assert offline <= high + slack
        if unit.ramp_up_mw and min(tops) >= unit.min_mw:
            for (before, now), on in zip(
                pairwise(market.energy(unit)), pairwise(running), strict=True
            ):
                assert not all(on) or abs(now - before) <= float(unit.ramp_up_mw) + 2 * MW
        if not forced and min(tops) > 0:
            spells = [
                (on, len(list(hours))) for on, hours in groupby([unit.initially_on, *running])
            ]
            for on, length in spells[1:-1]:
                assert length >= (unit.min_up_hours if on else unit.min_down_hours)


def test_no_store_or_load_is_outside_its_limits(market):
    for store in market.of(StorageOffer):
        level = 40
        for hour, mw in enumerate(market.energy(store)):
            up, down, offline, slack = market.services(store.id, hour)
            assert -50 - slack <= mw - down <= mw + up <= 50 + slack
            assert offline == 0
            if store.charge:
                expected = level - (mw if mw > 0 else 0.85 * mw)
                level = market.result.stored_mwh[store.id][hour]
                assert 0 <= level <= 80
                assert level == pytest.approx(expected, abs=MW)
    for hour in HOURS:
        *awards, slack = market.services("L", hour)
        assert sum(awards) <= 45 + slack


def test_the_order_of_offers_and_services_does_not_matter(market):
    case, offers, result = market
    shuffled = random.Random(0).sample(offers, len(offers))
    assert clear(replace(case, services=case.services[::-1]), shuffled) == result
