"""In every market, what is divisible gets what it would choose at the published prices."""

from collections import defaultdict

import numpy as np

from sandbox.clearing.model import (
    Order,
    PathBid,
    ServiceOffer,
    StorageOffer,
)
from tests.clearing.conftest import CENTS, HOURS, MW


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
