"""A market day in four stages, each of which can be broken off and taken up again.

`check` then holds the server to its promise, from what the clients and the listener saw.
"""

import re
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import count, groupby

from sandbox.testing import Listener
from sandbox.testing.bids import energy_only_offer
from tests.support.qse import DAY, NOW, Qse

STAGES = ("submits", "validation", "clearing", "delivery")
QSES = ("QALPHA", "QBRAVO", "QCHARLIE")
# Two hours. No price is under $1, so an offer of 1 MW at $0 is awarded both of them whole.
HOURS = (14, 16)

_NONCE = re.compile(r"Nonce\b[^>]*>([^<]+)<")


def offer(bid_id):
    return energy_only_offer(DAY, [(1, 0)], bid_id=bid_id, hours=HOURS)


class Recorder(Listener):
    """Keeps each arrival's nonce, which a repeat shares, and notes two deliveries at once."""

    def __init__(self, seconds=0.0):
        self.seconds, self.nonces, self.overlapped = seconds, [], False
        self.arrived = threading.Event()
        self._busy = threading.Lock()
        super().__init__()

    def receive(self, notify):
        alone = self._busy.acquire(blocking=False)
        self.overlapped |= not alone
        self.nonces += _NONCE.findall(notify.decode())
        self.arrived.set()
        time.sleep(self.seconds)
        if alone:
            self._busy.release()
        return super().receive(notify)

    def assert_got(self, notifications):
        """Each of them, in order. Only the one that was under way may come again."""
        assert notifications and all(each["delivered"] for each in notifications)
        sent = [_NONCE.search(each["xml"])[1] for each in notifications]
        assert len(set(sent)) == len(sent)
        assert [nonce for nonce, _ in groupby(self.nonces)] == sent


class RefusedError(Exception):
    pass


class Day:
    def __init__(self, server, name, *, small_sets=5, large_set=120, **settings):
        self.world = server.client.create_world(name, now=NOW, **settings)
        self._small_sets, self._large_set = small_sets, large_set
        self.listeners = {qse: Recorder(0.005) for qse in QSES}
        for qse, listener in self.listeners.items():
            self.world.set_listeners(qse, listener.url)
        # The mRIDs of each BidSet.
        self.acknowledged, self.refused, self.unanswered = [], [], []
        self._numbers = count()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        for listener in self.listeners.values():
            listener.close()

    def move_to(self, server):
        self.world = server.client.world(self.world.name)

    def submit(self, qse="QALPHA", size=2):
        ids = [f"B{next(self._numbers)}" for _ in range(size)]
        mrids = [f"{qse}.{DAY.replace('-', '')}.EOO.HB_NORTH.{each}" for each in ids]
        self.unanswered.append(mrids)
        reply = Qse(self.world, qse).submit(*map(offer, ids))
        self.unanswered.remove(mrids)
        (self.acknowledged if reply.code == "OK" else self.refused).append(mrids)
        if reply.code != "OK":
            raise RefusedError(reply.code, *reply.errors)

    def submits(self):
        def send_all(qse):
            for _ in range(self._small_sets):
                self.submit(qse)

        with ThreadPoolExecutor(len(QSES)) as pool:
            list(pool.map(send_all, QSES))
        self.submit(size=self._large_set)

    def validation(self):
        self.world.advance(to="2026-03-02T09:00:00-06:00")

    def clearing(self):
        self.world.advance(to="2026-03-02T10:00:00-06:00")

    def delivery(self):
        self.world.advance(to="2026-03-02T13:30:00-06:00")

    def run(self, first="submits", last="delivery"):
        for stage in STAGES[STAGES.index(first) : STAGES.index(last) + 1]:
            getattr(self, stage)()

    def check(self):
        stored = self.check_stored()
        for qse, listener in self.listeners.items():
            notifications = self.world.notifications(participant=qse)
            listener.assert_got(notifications)
            nouns = Counter(each["noun"] for each in notifications)
            own = [mrid for mrid in stored if mrid.startswith(qse)]
            assert nouns["AwardedEnergyOnlyOffer"] == bool(own)
            assert sum("ID>DAM-CLOSE-NOTF<" in each["xml"] for each in notifications) == 1
            outcomes = "".join(each["xml"] for each in notifications if each["noun"] == "BidSet")
            assert sorted(re.findall(r"mRID>(Q[^<]+)<", outcomes)) == sorted(own)

    def check_stored(self):
        rows = self.world.bids()
        stored = [row["mrid"] for row in rows]
        # A BidSet whose reply was lost is there whole, or not at all.
        taken = self.acknowledged + [each for each in self.unanswered if each[0] in stored]
        assert sorted(stored) == sorted(mrid for each in taken for mrid in each)
        for row in rows:
            assert [step["status"] for step in row["history"]] == ["SUBMITTED", "ACCEPTED"]
        awarded = Counter((each["mrid"], each["mw"]) for each in self.world.awards())
        assert awarded == {(mrid, 1): 2 for mrid in stored}
        return stored
