import pytest

from tests.desk.builders import NODAL_NOW
from tests.support.qse import Qse


@pytest.fixture
def nodal(make_world):
    """QALPHA, in a world of the nodal edition."""
    return Qse(make_world(now=NODAL_NOW))
