import pytest

from tests.outages.builders import Desk


@pytest.fixture
def desk(world):
    return Desk(world)


@pytest.fixture
def provider(world):
    return Desk(world, "TDELTA")
