"""One real server for the run, and a world of its own for each test."""

import re

import pytest

from sandbox.testing import ControlError, Listener, SandboxClient
from tests.support.oracle import assert_official
from tests.support.qse import NOW, Qse
from tests.support.server import ServerProcess


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with ServerProcess(tmp_path_factory.mktemp("data")) as running:
        yield running
        audit_every_world(running)
    assert "Traceback" not in running.output, running.output


@pytest.fixture
def make_world(server):
    """Takes settings. When the test ends, all that its worlds have sent meets the schemas."""
    made = []

    def make(name=None, **settings):
        made.append(server.client.create_world(name, **{"now": NOW, **settings}))
        return made[-1]

    yield make
    for world in made:
        try:
            audit(world)
            world.delete()
        except ControlError as error:
            if error.status != 404:  # The test has deleted it.
                raise


def audit(world):
    for exchange in world.exchanges():
        assert "internal" not in [each["rule"] for each in exchange["findings"]], exchange
        if exchange["response"]:
            assert_official(exchange["response"].encode())
    for notification in world.notifications():
        assert_official(notification["xml"].encode())


def audit_every_world(running):
    made_up = re.search(r"Control token: +(\S+)", running.output)
    with SandboxClient(running.url, token=made_up[1] if made_up else running.token) as client:
        for described in client.call("GET", "/control/worlds").json():
            audit(client.world(described["name"]))


@pytest.fixture
def world(make_world):
    return make_world()


@pytest.fixture
def qse(world):
    return Qse(world)


@pytest.fixture
def listener(world):
    """QALPHA's, in `world`."""
    with Listener() as listening:
        world.set_listeners("QALPHA", listening.url)
        yield listening


@pytest.fixture
def start_server(tmp_path):
    """For a test that needs a server of its own. Each call uses the same data folder."""
    started = []

    def start(*flags, data=None, **options):
        started.append(ServerProcess(data or tmp_path / "data", *flags, **options))
        return started[-1]

    yield start
    for running in started:
        try:
            if running.process.poll() is None:
                audit_every_world(running)
        finally:
            running.stop()
        assert "Traceback" not in running.output, running.output
