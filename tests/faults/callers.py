"""Each operator's client on either port, with nothing between the test and HTTP."""

from lxml import etree

from sandbox.testing import Message, bids
from tests.caiso.support import caiso_url
from tests.caiso.wire.coordinator import FORECAST, Coordinator, forecast
from tests.gateway.caller import ACTION, Caller, client_tls, fetch, offer
from tests.support.qse import DAY


def an_offer(bid_id):
    return bids.energy_only_offer(DAY, [(50, 25)], bid_id=bid_id)


def struck(world):
    """The journal's findings about faults, by rule."""
    findings = [each for exchange in world.exchanges() for each in exchange["findings"]]
    return [each["rule"] for each in findings if each["rule"].startswith("fault.")]


class _Caller:
    def post(self, message=None):
        """The HTTP response and its body."""
        tls = client_tls(self.own.ca, self.own.keys) if self.secure else None
        headers = {"Content-Type": "text/xml; charset=utf-8", "SOAPAction": f'"{self.action}"'}
        return fetch(self.url, tls, "POST", message or self.message(), headers)

    def succeeds(self, message=None):
        response, body = self.post(message)
        return response.status == 200 and self.is_answer(body)


class ErcotCaller(_Caller):
    """Submits an offer."""

    operator, action = "ercot", ACTION + "MarketTransactions"

    def __init__(self, world, secure=False):
        self.world, self.secure, self.own = world, secure, Caller(world)
        self.url = world.secure_ercot_url if secure else world.ercot_url
        self.on = {"verb": "create", "noun": "BidSet", "participant": "QALPHA"}
        self.signing_certificate = self.own.signing_certificate

    def message(self):
        return self.own.sign(offer(message_id="M1")) if self.secure else offer(message_id="M1")

    def is_answer(self, body):
        return Message.from_reply(body).code == "OK"

    def carried_out(self):
        return len(self.world.bids())


class CaisoCaller(_Caller):
    """Asks for a report."""

    operator, action = "caiso", FORECAST.action

    def __init__(self, world, secure=False):
        self.world, self.secure, self.own = world, secure, Coordinator(world)
        self.url = f"{caiso_url(world, secure=secure)}/{FORECAST.path}"
        self.on = {"verb": "retrieve", "noun": "TwoDayMSSALoadForecast", "participant": "SC01"}
        self.signing_certificate = self.own.operator

    def message(self):
        message = forecast(self.own.header())
        return self.own.sign(message) if self.secure else message

    def is_answer(self, body):
        return etree.fromstring(body).find(".//{*}MessagePayload/*") is not None

    def carried_out(self):
        """CMRI stores nothing but the journal's copy of each report."""
        return sum("MessagePayload" in each["response"] for each in self.world.exchanges())
