import pytest

from sandbox.testing.bids import energy_only_offer
from tests.peers import programs
from tests.support.qse import DAY
from tests.support.server import run_command

OTHER_LANGUAGES = [programs.node, programs.java, programs.csharp]


@pytest.fixture(scope="session")
def certs(server, tmp_path_factory):
    """What `iso-sandbox certs` writes. It is good in every world that is not private."""
    folder = tmp_path_factory.mktemp("certs")
    for words in (["QALPHA", "QBRAVO"], ["--listener", "127.0.0.1"]):
        done = run_command("certs", *words, "--url", server.url, "--out", folder)
        assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture(
    scope="session",
    params=[
        programs.python,
        *(pytest.param(each, marks=pytest.mark.peer) for each in OTHER_LANGUAGES),
    ],
    ids=lambda build: build.__name__,
)
def client(request, certs, tmp_path_factory):
    """The command of each example client."""
    return request.param(tmp_path_factory.mktemp("build"), certs)


@pytest.fixture
def signed_notification(world, qse, listener):
    """The very bytes that a listener was sent."""
    posted, receive = [], listener.receive
    listener.receive = lambda notify: posted.append(notify) or receive(notify)
    qse.submit(energy_only_offer(DAY, [(10, 25)]))
    world.settle()
    [notify] = posted
    return notify
