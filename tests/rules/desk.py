"""QALPHA's trading desk: sends samples to one world, and reads what became of them."""

from lxml import etree

from sandbox.testing.bids import moment
from tests.rules.samples import DAYS, SAMPLES, sample
from tests.support.qse import Qse

TAKEN = ("PENDING", "ACCEPTED", "UNCONFIRMED")


class Desk:
    def __init__(self, make_world, product, edition=None, now=None, **settings):
        """`now` is in hours from the start of the trading date. By default the window is open."""
        self.product = product
        self.day = DAYS[edition or SAMPLES[product].editions[0]]
        if now is None:
            now = -5 if product == "EFC" else -16
        self.world = make_world(now=moment(self.day, now), **settings)
        self.qse = Qse(self.world)
        self.mrid = f"QALPHA.{self.day.replace('-', '')}.{SAMPLES[product].key}"

    def bid(self, changes=None, product=None):
        return sample(product or self.product, self.day, changes)

    def send(self, changes=None, product=None):
        return self.qse.submit(self.bid(changes, product), day=self.day)

    def row(self, changes=None, product=None):
        """Sends the sample, and gives the control API's row for it."""
        [row] = self.qse.outcome(self.bid(changes, product), day=self.day)
        return row

    def advance(self, hours):
        self.world.advance(to=moment(self.day, hours))

    def rules(self, reply, severity="error"):
        return {each["rule"] for each in self.world.findings(reply) if each["severity"] == severity}


def leaves(element, without=()):
    """Each simple field's path and text, in order."""
    if isinstance(element, str):
        element = etree.fromstring(element)
    found = []
    for child in element:
        name = etree.QName(child).localname
        if len(child):
            found += [(f"{name}/{path}", text) for path, text in leaves(child)]
        elif name not in without:
            found.append((name, child.text))
    return found
