"""Reports as flat rows, and the control calls that these tests share."""

from collections import defaultdict

import pytest
from lxml import etree

from sandbox.testing import ControlError
from tests.caiso.support import retrieve

DAY = "2026-03-10"
BIDDING = "2026-03-08T08:00:00-07:00"
PUBLISHED = "2026-03-09T13:00:00-07:00"
SETTLED = "2026-03-11T06:00:00-07:00"
BOTH = ["DAM", "RTM"]

# What each report's schema demands besides the dates.
REQUIRED = {
    "MarketAwards": {"marketType": BOTH},
    "SchedulePrices": {"marketType": BOTH},
    "DefaultBidCurves": {"marketType": BOTH},
    "MPMResults": {"marketType": BOTH},
    "FinallyQualifiedLoadFollowingCapacity": {"marketType": BOTH},
    "RMRDispatches": {"marketType": "DAM"},
}


def ask(world, report, day=DAY, **filters):
    required = REQUIRED.get(report, {})
    if report == "TwoDayMSSALoadForecast":
        required = {"schedulingCoordinator": filters.get("coordinator", "SC01")}
    return retrieve(world, report, day, **(required | filters))


def rows(world, report, day=DAY, **filters):
    """One dict for each innermost item, with the fields of all that holds it."""
    return [row for record in ask(world, report, day, **filters).records for row in flat(record)]


def flat(element, inherited=None):
    fields = dict(inherited or {})
    fields |= {etree.QName(each).localname: _value(each.text) for each in element if not len(each)}
    nested = [each for each in element if len(each) and not each.tag.endswith("}ASRegionList")]
    return [row for each in nested for row in flat(each, fields)] or [fields]


def where(found, **fields):
    return [row for row in found if all(row.get(name) == value for name, value in fields.items())]


def total(found, field, *by):
    """Sums of a field, by one other or by a tuple of others."""
    sums = defaultdict(float)
    for row in found:
        key = tuple(row.get(name) for name in by)
        sums[key if len(by) > 1 else key[0]] += row[field]
    return dict(sums)


def energy(world, resource, market="DAM", day=DAY, **filters):
    """Cleared MW by hour ending, averaged over the hour."""
    asked = {"marketType": market, "resource": resource, "product": "EN", **filters}
    by_hour = total(rows(world, "MarketAwards", day, **asked), "MW", "HR")
    return {hour: round(mw / (1 if market == "DAM" else 4), 3) for hour, mw in by_hour.items()}


def put_bids(world, *bids, day=DAY, **more):
    return world.call("PUT", "/caiso/bids", json={"trading_date": day, "bids": bids, **more}).json()


def get_bids(world, day=DAY, **query):
    return world.call("GET", "/caiso/bids", params={"date": day, **query}).json()


def put_registry(world, **sections):
    return world.call("PUT", "/caiso/registry", json=sections).json()


def get_registry(world):
    return world.call("GET", "/caiso/registry").json()


def refusal(action, *arguments, **options):
    with pytest.raises(ControlError) as raised:
        action(*arguments, **options)
    return raised.value


def _value(text):
    try:
        return float(text)
    except ValueError:
        return text
