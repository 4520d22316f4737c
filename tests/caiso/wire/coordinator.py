"""A coordinator's program on the secure port, and the requests that the wire's tests start from."""

import httpx
from cryptography import x509

from tests.caiso.support import caller_header, endpoint_of, envelope, post, request
from tests.gateway.caller import client_tls, keys_of
from tests.support import signing

# At the tests' usual clock, all of PAST is published, and nothing of FUTURE.
PAST, FUTURE = "2026-02-26", "2026-04-01"
# The one report that needs no market to be cleared.
FORECAST = endpoint_of("TwoDayMSSALoadForecast")
PACKED_FORECAST = endpoint_of("TwoDayMSSALoadForecast", style="docattach")
ENERGY = endpoint_of("ExpectedEnergy")
BAD_SIGNATURE = "Signature validation status: false"
BAD_TOKEN = "CAISOUsernameToken Validation Error."
NOT_PERMITTED = "Invalid role and/or Entity list identifier."


def forecast(header="", of="SC01"):
    return envelope(request(FORECAST, PAST, schedulingCoordinator=of), header)


def coordinators_in(answer):
    return {record.findtext("{*}schedulingCoordinator") for record in answer.records}


class Coordinator:
    def __init__(self, world, name="SC01", **options):
        self.world, self.keys = world, keys_of(world, name, **options)
        pems = world.credentials(name)
        self.ca, self.operator = pems["ca"], pems["signing_certificate"]
        certificate = x509.load_pem_x509_certificate(self.keys.certificate_pem.encode())
        self.subject = certificate.subject.rfc4514_string()

    def header(self, **fields):
        return caller_header(self.subject, **fields)

    def sign(self, message, signed=("body", "CAISOWSHeader"), **options):
        return signing.sign(message, *self.keys, signed=signed, **options)

    def post(self, content, endpoint=FORECAST, *, with_certificate=True, **options):
        tls = client_tls(self.ca, self.keys if with_certificate else None)
        with httpx.Client(verify=tls, trust_env=False, timeout=120) as client:
            return post(self.world, endpoint, content, secure=client, **options)

    def ask(self, endpoint, day=PAST, **filters):
        message = envelope(request(endpoint, day, **filters), self.header())
        return self.post(self.sign(message), endpoint)
