"""A participant, as the tests' stories need one."""

from sandbox.testing import bids, messages

# Worlds start here unless a test says otherwise: after phase 2, before the close, in rtcb.
NOW = "2026-03-02T08:00:00-06:00"
DAY = "2026-03-03"


class Qse:
    def __init__(self, world, name="QALPHA"):
        self.world = world
        self.name = name

    def send(self, verb, noun, payload="", **fields):
        return self.world.send(messages.request(verb, noun, payload, source=self.name, **fields))

    def submit(self, *elements, day=DAY):
        """The reply to a BidSet of these bids."""
        return self.send("create", "BidSet", bids.bid_set(day, *elements))

    def outcome(self, *elements, day=DAY):
        """Submits, and gives the control API's rows for the bids that were stored."""
        return self.world.bids(exchange=self.submit(*elements, day=day).exchange)

    def get(self, *mrids):
        return self.send("get", "BidSet", ids=mrids)

    def cancel(self, *mrids):
        return self.send("cancel", "BidSet", ids=mrids)

    def awards(self, day=DAY, noun="AwardSet"):
        return self.send("get", noun, MarketType="DAM", TradingDate=day).awards


def rules_broken(world, reply, severity="error"):
    """The names of the rules that the journal holds against a request."""
    return [each["rule"] for each in world.findings(reply) if each["severity"] == severity]
