import pytest

from tests.rehearsal.support import Rehearsal, Signer


@pytest.fixture
def rehearsal(world):
    """QALPHA's, with the shipped checklist."""
    return Rehearsal(world)


@pytest.fixture
def signer(world):
    return Signer(world)
