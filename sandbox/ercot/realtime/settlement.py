"""Fifteen-minute prices, from the runs of each interval."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from decimal import Decimal

from sandbox.ercot.realtime.model import RUNS_AN_INTERVAL, Adders, Interval, ScedRun, cents


def energy_adder(adders: Adders) -> Decimal:
    return adders.online + adders.reliability


def settle(runs: Sequence[ScedRun]) -> list[Interval]:
    """`runs` begin with an interval's first. An interval that they leave incomplete is left out."""
    starts = range(0, len(runs) - RUNS_AN_INTERVAL + 1, RUNS_AN_INTERVAL)
    return [_interval(runs[first : first + RUNS_AN_INTERVAL]) for first in starts]


def _interval(runs: Sequence[ScedRun]) -> Interval:
    def with_adder(prices: Callable[[ScedRun], Mapping[str, Decimal]]) -> dict[str, Decimal]:
        return _means(
            {name: price + energy_adder(run.adders) for name, price in prices(run).items()}
            for run in runs
        )

    pins = {point: run.prices[point] for run in runs for point in run.pinned}
    services = (
        {name: price + run.adders.services[name] for name, price in run.service_prices.items()}
        for run in runs
    )
    adders = Adders(
        _mean([run.adders.online for run in runs]),
        _mean([run.adders.offline for run in runs]),
        _mean([run.adders.reliability for run in runs]),
        _means(run.adders.services for run in runs),
    )
    prices = with_adder(lambda run: run.prices) | pins
    return Interval(runs[0].time, prices, with_adder(lambda r: r.lmps), _means(services), adders)


def _means(tables: Iterable[Mapping[str, Decimal]]) -> dict[str, Decimal]:
    """A name that the registry gained or lost in the interval counts in the runs that have it."""
    by_name: dict[str, list[Decimal]] = {}
    for table in tables:
        for name, value in table.items():
            by_name.setdefault(name, []).append(value)
    return {name: _mean(values) for name, values in by_name.items()}


def _mean(values: Sequence[Decimal]) -> Decimal:
    return cents(sum(values, Decimal(0)) / len(values))
