import pytest

from sandbox.testing import IsoSandbox
from tests.conftest import audit


@pytest.fixture
def make_sandbox(server):
    """What the plugin's factory makes, on the suite's server and under its audit."""
    made = []

    def make(**settings):
        made.append(IsoSandbox(server.client, **settings))
        return made[-1]

    yield make
    for each in made:
        with each:
            if not each.closed:
                audit(each)


@pytest.fixture
def sandbox(make_sandbox):
    return make_sandbox()
