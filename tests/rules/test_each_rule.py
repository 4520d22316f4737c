"""Every rule of every product, broken and at its boundary."""

import pytest
from lxml import etree

from sandbox.ercot.bids.reading import read_bid
from sandbox.ercot.calendar import trading_day
from sandbox.ercot.products import PRODUCTS
from sandbox.ercot.rules.rule import Market
from sandbox.testing.bids import bid_set
from tests.rules.desk import TAKEN, Desk
from tests.rules.product_cases import PRODUCT_CASES
from tests.rules.samples import DAYS, sample
from tests.rules.shared_cases import SHARED_CASES
from tests.rules.test_windows import WINDOWS
from tests.support.qse import Qse

CASES = SHARED_CASES + PRODUCT_CASES


def _by_world():
    """A product's cases share a world, except those that prepare their own."""
    groups = {}
    for number, case in enumerate(CASES):
        own = (case.rule, number) if case.registry or case.standing or case.now else ()
        name = "-".join(map(str, filter(None, (case.product, case.edition, *own))))
        groups.setdefault(name, []).append(case)
    return [pytest.param(cases, id=name) for name, cases in groups.items()]


@pytest.mark.parametrize("cases", _by_world())
def test_each_rule_is_broken_and_then_only_just_kept(make_world, cases):
    first = cases[0]
    desk = Desk(make_world, first.product, first.edition, first.now)
    if first.registry:
        desk.world.put_registry(first.registry)
    if first.standing:
        product, changes = first.standing
        assert desk.row(changes, product)["status"] in TAKEN

    sent = []
    for case in cases:
        bid = desk.bid({**case.both, **case.broken})
        broken = Qse(desk.world, case.sender).submit(bid, day=desk.day)
        sent.append((case, broken.exchange, desk.send({**case.both, **case.boundary}).exchange))

    findings = {each["id"]: each["findings"] for each in desk.world.exchanges()}
    # The step after SUBMITTED, since a later case may have overwritten the bid.
    verdicts = {row["exchange"]: row["history"][1]["status"] for row in desk.world.bids()}
    for case, broken, kept in sent:
        errors = {each["rule"] for each in findings[broken] if each["severity"] == "error"}
        assert case.rule in [each["rule"] for each in findings[broken]], case
        assert errors == (set() if case.warns else {case.rule, *case.also}), case
        assert verdicts[broken] in (TAKEN if case.warns else ["ERRORS"]), case
        assert all(each["hint"] and each["line"] for each in findings[broken]), case
        assert case.rule not in [each["rule"] for each in findings[kept]], case
        assert verdicts[kept] in TAKEN, (case, findings[kept])


def test_every_declared_rule_has_its_pair():
    untested = [
        (product.element, rule.name, rule.summary)
        for product in PRODUCTS.values()
        for rule in product.rules
        if not _is_tested(product, rule)
    ]
    assert untested == []


def _is_tested(product, rule):
    if rule.name.startswith("window."):
        return product.element in {window[0] for window in WINDOWS}
    cases = [case for case in CASES if (case.product, case.rule) == (product.element, rule.name)]
    if sum(other.name == rule.name for other in product.rules) == 1:
        return bool(cases)
    # The journal cannot tell rules of one name apart, so ask this one itself.
    return any(list(rule.check(_broken_bid(product, case), Market("rtcb"))) for case in cases)


def _broken_bid(product, case):
    day = DAYS["rtcb"]
    xml = bid_set(day, sample(product.element, day, {**case.both, **case.broken}))
    return read_bid(etree.fromstring(xml)[1], product, trading_day(day))
