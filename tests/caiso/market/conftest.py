from functools import cache

import pytest

from tests.caiso.market.reading import BIDDING, SETTLED, rows
from tests.conftest import audit


@pytest.fixture(scope="session")
def settled(server):
    """A world in which nobody has bid, the morning after DAY. Only to be read."""
    world = server.client.create_world(now=SETTLED)
    yield world
    audit(world)
    world.delete()


@pytest.fixture(scope="session")
def whole(settled):
    """SC01's rows of a report with no filter, fetched once."""
    return cache(lambda report: rows(settled, report))


@pytest.fixture
def bidding(make_world):
    """A world in which all of DAY's markets are open."""
    return make_world(now=BIDDING)
