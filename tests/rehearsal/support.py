"""A QSE that is being rehearsed, and the ways in which its requests can reach the sandbox."""

import functools
from contextlib import contextmanager

from sandbox.testing import Listener, bids, messages
from tests.gateway.caller import Caller, Keys, keys_of, listener_tls
from tests.support.qse import DAY

LONG_DAY = "2026-11-01"
EVE_OF_LONG_DAY = "2026-10-31T08:00:00-05:00"


class Signer:
    """Like `Qse`, but signed and by default on the secure port."""

    def __init__(self, world, name="QALPHA", url=None):
        self.name = name
        self.caller = Caller(world, keys_of(world, name), url)

    def send(self, verb, noun, payload="", **fields):
        request = messages.request(verb, noun, payload, source=self.name, **fields)
        return self.caller.send(request).message

    def submit(self, *elements, day=DAY):
        return self.send("create", "BidSet", bids.bid_set(day, *elements))

    def switch_to(self, which):
        return self.send("change", "ActiveNotificationURL", Option=which)

    def ping(self):
        return self.send("create", "TestNotification", bids.bid_set(DAY))


class Rehearsal:
    def __init__(self, world, participant="QALPHA", **options):
        self.world = world
        started = world.call("POST", "/rehearsals", json={"participant": participant, **options})
        assert started.status_code == 201
        self.path = f"/rehearsals/{started.json()['id']}"

    def read(self):
        self.world.settle()
        return self.world.call("GET", self.path).json()

    def report(self, form):
        return self.world.call("GET", self.path, params={"format": form})

    def names(self, passed=None):
        return [step["name"] for step in self.read()["steps"] if passed in (None, step["passed"])]

    def evidence(self, name):
        step = self._step(name)
        assert (step["passed"], step["missing"]) == (True, None), step["missing"]
        [evidence] = step["evidence"]
        return evidence

    def missing(self, name):
        step = self._step(name)
        assert (step["passed"], step["evidence"]) == (False, [])
        return step["missing"]

    def _step(self, name):
        [step] = [each for each in self.read()["steps"] if each["name"] == name]
        return step


@functools.cache
def listener_keys(server):
    hosts = {"hosts": ["127.0.0.1"]}
    pems = server.call("POST", "/control/listener-certificates", json=hosts).json()
    return Keys(pems["private_key"], pems["certificate"])


@contextmanager
def https_listeners(world):
    """QALPHA's primary and backup."""
    tls = listener_tls(listener_keys(world.server))
    with Listener(tls=tls) as primary, Listener(tls=tls) as backup:
        world.set_listeners("QALPHA", primary.url, backup.url)
        yield primary, backup
