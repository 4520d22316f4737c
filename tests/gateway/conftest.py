import pytest

from tests.gateway.caller import Caller


@pytest.fixture
def caller(world):
    """QALPHA, on the secure port."""
    return Caller(world)


@pytest.fixture
def open_caller(world):
    return Caller(world, url=world.ercot_url)


@pytest.fixture
def nothing_stored(world):
    """When the test ends, the world holds no more than its journal."""
    registry = world.registry()
    yield
    world.settle()
    assert (world.bids(), world.notifications(), world.registry()) == ([], [], registry)
