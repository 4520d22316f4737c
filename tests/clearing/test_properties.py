"""What holds in every market. MW are checked to 0.06 for each award summed, prices to 2 cents."""

import os
import random
from collections import Counter, defaultdict
from dataclasses import replace
from datetime import date
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np
import pytest

from sandbox.clearing.day_ahead import clear
from sandbox.clearing.model import (
    Case,
    Order,
    PathBid,
    Result,
    ServiceOffer,
    StorageOffer,
    UnitOffer,
)
from sandbox.clearing.network import shift_factors
from tests.clearing.markets import fixture_case
from tests.clearing.random_markets import random_offers, with_outages, with_services

HOURS = range(4)
MW = 0.06
CENTS = 0.02


class Market(NamedTuple):
    case: Case
    offers: list
    result: Result

    def of(self, kind):
        return [offer for offer in self.offers if isinstance(offer, kind)]

    def energy(self, offer):
        return [float(self.result.awards[offer.id, hour]) for hour in HOURS]

    def services(self, resource, hour):
        """MW of the resource's upward, downward and offline awards, and their tolerance."""
        offers = {offer.id: offer for offer in self.of(ServiceOffer) if offer.resource == resource}
        totals, tolerance = Counter(), MW
        for key, mw in self.result.service_awards.items():
            if key.offer in offers and key.hour == hour and mw:
                kind = "off" if offers[key.offer].offline else "Down" in key.service
                totals[kind] += float(mw)
                tolerance += MW
        return totals[False], totals[True], totals["off"], tolerance


@pytest.fixture(scope="module", params=range(int(os.environ.get("SEEDS", 12))))
def market(request):
    seed = request.param
    case = fixture_case("pjm5" if seed % 3 == 0 else "default", date(2026, 7, 3), seed)
    case = replace(case, hours=case.hours[5 * (seed % 4) :][: len(HOURS)])
    case = with_services(case, mw=(60, 250, 600, 150)[seed % 4])
    case = with_outages(seed, case) if seed % 2 else case
    offers = random_offers(seed, case)
    return Market(case, offers, clear(case, offers))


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
            for (before, now), on in zip(pairwise(market.energy(unit)), pairwise(running), strict=True):
                assert not all(on) or abs(now - before) <= float(unit.ramp_up_mw) + 2 * MW
        if not forced and min(tops) > 0:
            spells = [(on, len(list(hours))) for on, hours in groupby([unit.initially_on, *running])]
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


def test_a_path_costs_sink_less_source_and_is_awarded_only_in_the_money(market):
    result = market.result
    for bid in market.of(PathBid):
        spreads = [result.prices[bid.sink][h] - result.prices[bid.source][h] for h in HOURS]
        assert [result.path_prices[bid.id, hour] for hour in HOURS] == spreads
        if bid.multi_hour:
            assert len(set(market.energy(bid))) == 1
            spreads = [sum(spreads) / len(spreads)] * len(spreads)
        for spread, mw in zip(spreads, market.energy(bid), strict=True):
            gain = (bid.price - spread) * (1 if bid.side == "BUY" else -1)
            assert (gain < CENTS or mw == bid.mw) and (gain > -CENTS or mw == 0)


def test_a_divisible_order_is_awarded_only_in_the_money(market):
    for bid in market.of(Order):
        if bid.style == "FIXED":
            assert set(market.energy(bid)) <= {0, float(bid.curve[0][0])}
            continue
        sign = 1 if bid.side == "SELL" else -1
        mw, asked = (np.array(bid.curve, float) * (1, sign)).T
        prices = np.array(market.result.prices[bid.point], float)
        for hour, price in enumerate([prices.mean()] * 4 if bid.multi_hour else prices):
            least, most = (np.interp(sign * price + d, asked, mw, 0) for d in (-CENTS, CENTS))
            assert least - MW <= market.energy(bid)[hour] <= most + MW


def test_a_divisible_service_block_goes_to_its_best_use_and_only_in_the_money(market):
    prices = market.result.service_prices
    awards = defaultdict(dict)
    for key, mw in market.result.service_awards.items():
        awards[key[:3]][key.service] = float(mw)
    for offer in market.of(ServiceOffer):
        for index, (size, asked, fixed) in enumerate(offer.blocks):
            for hour in HOURS:
                taken = awards[offer.id, hour, index]
                assert not offer.multi_hour or taken == awards[offer.id, 0, index]
                if fixed:
                    assert [mw for mw in taken.values() if mw] in ([], [size])
                    continue
                hours = HOURS if offer.multi_hour else [hour]
                gains = {s: np.mean([float(prices[s][h] - asked[s]) for h in hours]) for s in asked}
                best, total = max(gains.values()), sum(taken.values())
                assert all(gains[s] > max(best, 0) - CENTS for s, mw in taken.items() if mw)
                assert total <= float(size) + 3 * MW
                if offer.resource is None and best > CENTS:
                    assert total >= float(size) - 3 * MW


def test_a_store_could_not_earn_more_at_the_published_prices(market):
    """It is tried at every whole MW, with its divisible blocks in the room that is left."""
    result = market.result
    [store] = [store for store in market.of(StorageOffer) if not store.charge]
    offers = [o for o in market.of(ServiceOffer) if o.resource == store.id and not o.offline]
    for hour, awarded in enumerate(market.energy(store)):
        room, blocks, earned = {False: 50.0, True: 50.0}, {False: [], True: []}, 0.0
        for offer in offers:
            for index, (size, asked, fixed) in enumerate(offer.blocks):
                down = "RegDown" in asked
                gains = {s: float(result.service_prices[s][hour] - asked[s]) for s in asked}
                taken = {s: float(result.service_awards[offer.id, hour, index, s]) for s in asked}
                if fixed or offer.multi_hour:
                    room[down] -= sum(taken.values())
                else:
                    blocks[down].append((max(0, *gains.values()), float(size)))
                    earned += sum(gains[s] * taken[s] for s in asked)
        price = float(result.prices[store.point][hour])
        best = max(
            energy_profit(store.hours[hour], price, mw)
            + service_profit(blocks[False], room[False] - mw)
            + service_profit(blocks[True], room[True] + mw)
            for mw in np.linspace(max(-50, -room[True]), min(50, room[False]), 101)
        )
        dearest = max(abs(price), *(float(p[hour]) for p in result.service_prices.values()))
        assert earned + energy_profit(store.hours[hour], price, awarded) > best - 2 - 0.2 * dearest


def energy_profit(curve, price, mw):
    quantities, prices = np.array(curve[:2] if mw < 0 else curve[2:], float).T
    return mw * (price - np.interp(mw / 2, quantities, prices))


def service_profit(blocks, room):
    profit = 0.0
    for gain, size in sorted(blocks, reverse=True):
        profit += gain * min(size, max(room, 0))
        room -= size
    return profit


def test_the_order_of_offers_and_services_does_not_matter(market):
    case, offers, result = market
    shuffled = random.Random(0).sample(offers, len(offers))
    assert clear(replace(case, services=case.services[::-1]), shuffled) == result
