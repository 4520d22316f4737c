"""Submits an offer, reads it back and cancels it, with zeep."""
# mypy: allow-untyped-calls

import argparse
import sys
import uuid
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import requests
import zeep
from lxml import etree
from verification import NAMESPACES, SignatureError, verified_body
from zeep.wsse.signature import BinarySignature

QSE, USER = "QALPHA", "API_TEST"
CENTRAL = ZoneInfo("America/Chicago")


class RefusedError(Exception):
    """The reply's code is not OK."""


class Security(BinarySignature):
    """Signs with RSA-SHA1, which is zeep's default and what ERCOT takes."""

    def __init__(self, certs: Path) -> None:
        super().__init__(certs / f"{QSE}.key", certs / f"{QSE}.pem")
        self.operator = certs / "signing.pem"

    def verify(self, envelope: etree._Element) -> None:
        """zeep's own method expects the client's certificate, and a signature on faults too."""
        if envelope.find("soap:Body/soap:Fault", NAMESPACES) is None:
            verified_body(envelope, self.operator)


def connect(url: str, certs: Path) -> zeep.Client:
    session = requests.Session()
    session.trust_env = False  # Or REQUESTS_CA_BUNDLE would take the place of ca.pem.
    session.verify = str(certs / "ca.pem")
    session.cert = (str(certs / f"{QSE}.pem"), str(certs / f"{QSE}.key"))
    transport = zeep.Transport(session=session, timeout=30, operation_timeout=30)
    return zeep.Client(f"{url}?wsdl", transport=transport, wsse=Security(certs))


def call(client: zeep.Client, verb: str, noun: str, **parts: object) -> Any:
    header = {
        "Verb": verb,
        "Noun": noun,
        "ReplayDetection": {"Nonce": uuid.uuid4().hex, "Created": datetime.now(UTC).isoformat()},
        "Revision": "001",
        "Source": QSE,
        "UserID": USER,
    }
    response = client.service.MarketTransactions(Header=header, **parts)
    if response.Reply.ReplyCode != "OK":
        raise RefusedError(f"{verb} {noun}: {'; '.join(response.Reply.Error)}")
    return response


def bid_set(client: zeep.Client, day: date) -> zeep.xsd.AnyObject:
    """Offers 10 MW at $25 for the hour from 14:00."""
    start, end = (datetime.combine(day, time(hour), CENTRAL) for hour in (14, 15))
    hour = {"startTime": start, "endTime": end}
    point = {"xvalue": Decimal(10), "y1value": Decimal(25)}
    offer = {
        **hour,
        "expirationTime": end,
        "sp": "HB_NORTH",
        "bidID": "PYTHON1",
        "EnergyOfferCurve": [{**hour, "curveStyle": "VARIABLE", "CurveData": [point]}],
    }
    element = client.get_element(etree.QName(NAMESPACES["ews"], "BidSet"))
    return zeep.xsd.AnyObject(element, element(tradingDate=day, EnergyOnlyOffer=[offer]))


def report(step: str, response: Any) -> str:
    """Prints the offer's mRID and status, and returns the mRID."""
    bids = response.Payload._value_1[0]  # The schema leaves a payload open, so zeep gives XML.
    mrid: str = bids.findtext("*/ews:mRID", namespaces=NAMESPACES)
    print(f"{step}: {mrid} {bids.findtext('*/ews:status', namespaces=NAMESPACES)}")
    return mrid


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("url", nargs="?", default="https://localhost:8443/NodalAPI/EWS/")
    parser.add_argument("certs", nargs="?", default="certs", type=Path)
    arguments = parser.parse_args()
    client = connect(arguments.url, arguments.certs)

    # Tomorrow's market closes at 10:00, but the next day's is open at any hour.
    now = call(client, "get", "SystemStatus").Reply.Timestamp
    day = now.astimezone(CENTRAL).date() + timedelta(days=2)

    payload = {"_value_1": [bid_set(client, day)]}
    mrid = report("submit", call(client, "create", "BidSet", Payload=payload))
    report("get", call(client, "get", "BidSet", Request={"ID": [mrid]}))
    report("cancel", call(client, "cancel", "BidSet", Request={"ID": [mrid]}))


if __name__ == "__main__":
    try:
        main()
    except (OSError, RefusedError, SignatureError, zeep.exceptions.Error) as error:
        sys.exit(f"failed: {error}")
