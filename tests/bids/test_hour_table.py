"""Every row of ERCOT's table of hours in an mRID, read in place."""

import re
from datetime import date, timedelta

import pytest

from sandbox.testing.bids import moment
from tests.bids.builders import blocks, offer, unknown
from tests.support.oracle import SHARED, needs_shared
from tests.support.qse import Qse

pytestmark = needs_shared

_ROW = re.compile(r"<td>(20\S+)</td>\s*<td>(20\S+)</td>\s*<td><p>Hours?: (\S+)</p>")
PAGE = (SHARED / "spec/ercot-portal/services-organization.md").read_text("utf-8") if SHARED else ""
ROWS = _ROW.findall(PAGE)


def test_no_row_is_left_out():
    assert len(ROWS) == PAGE.count("<p>Example mRID:</p>") == 16


@pytest.mark.parametrize(("start", "end", "hours"), ROWS)
def test_get_and_cancel_reach_exactly_the_hours_of_the_row(make_world, start, end, hours):
    day = date.fromisoformat(start[:10])
    midnight, next_midnight = moment(day), moment(day + timedelta(1))
    qse = Qse(make_world(now=moment(day - timedelta(1), 8)))
    [receipt] = qse.submit(offer(day=day), day=day).bids
    part = f"{receipt.mrid}.{hours}"

    [found] = qse.get(part).bids
    assert list(blocks(found)) == [(start, end, 50)]
    assert [found.element.findtext(f"{{*}}{name}Time") for name in ("start", "end")] == [start, end]

    assert [bid.status for bid in qse.cancel(part).bids] == ["CANCELED"]
    assert qse.get(part).errors == unknown(part)
    rest = [(a, b, 50) for a, b in ((midnight, start), (end, next_midnight)) if a != b]
    assert [block for bid in qse.get(receipt.mrid).bids for block in blocks(bid)] == rest
    assert qse.world.bids()[0]["hours"]["CANCELED"] == hours
