import pytest

from tests.caiso.wire.coordinator import Coordinator
from tests.conftest import audit
from tests.support.qse import NOW


@pytest.fixture(scope="package")
def cleared(server):
    """One world for the tests that only read, so that its market is cleared once."""
    world = server.client.create_world(now=NOW)
    yield world
    audit(world)
    world.delete()


@pytest.fixture
def sc01(world):
    return Coordinator(world)
