"""Reads a coordinator's awards (inline) and expected energy (DocAttach) from CMRI, with zeep."""
# mypy: allow-untyped-calls

import argparse
import base64
import gzip
import sys
import uuid
from collections import defaultdict
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any

import requests
import xmlsec
import zeep
from cryptography import x509
from lxml import etree
from lxml.builder import ElementMaker
from verification import NAMESPACES, SignatureError, verified_body
from zeep.wsse import utils

COORDINATOR = "SC01"
CALLER = "http://www.caiso.com/soa/2006-09-30/CAISOWSHeader.xsd"
OASIS = "http://docs.oasis-open.org/wss/2004/01/oasis-200401-wss-"
X509V3 = OASIS + "x509-token-profile-1.0#X509v3"
BASE64 = OASIS + "soap-message-security-1.0#Base64Binary"


class RefusedError(Exception):
    """A StandardOutput came in place of the report."""


class Security:
    """Adds CAISOWSHeader, which no WSDL declares. zeep's own signer could not cover it."""

    def __init__(self, certs: Path) -> None:
        self.key = xmlsec.Key.from_file(
            str(certs / f"{COORDINATOR}.key"), xmlsec.constants.KeyDataFormatPem
        )
        self.certificate = (certs / f"{COORDINATOR}.pem").read_text()
        self.operator = certs / "signing.pem"

    def apply(self, envelope: etree._Element, headers: Any) -> tuple[etree._Element, Any]:
        security = utils.get_security_header(envelope)
        caller, wsse = self.caller_header(), ElementMaker(namespace=NAMESPACES["wsse"])
        security.addprevious(caller)
        der = "".join(self.certificate.split("-----")[2].split())
        token = wsse.BinarySecurityToken(der, ValueType=X509V3, EncodingType=BASE64)
        c14n = xmlsec.constants.TransformExclC14N
        signature = xmlsec.template.create(envelope, c14n, xmlsec.constants.TransformRsaSha1)
        security.extend([token, signature])
        pointer = wsse.Reference(URI=f"#{utils.ensure_id(token)}", ValueType=X509V3)
        xmlsec.template.ensure_key_info(signature).append(wsse.SecurityTokenReference(pointer))

        context = xmlsec.SignatureContext()
        context.key = self.key
        for part in (*envelope.iterfind("soap:Body", NAMESPACES), caller):
            uri = f"#{utils.ensure_id(part)}"
            context.register_id(part, "Id", NAMESPACES["wsu"])
            reference = xmlsec.template.add_reference(
                signature, xmlsec.constants.TransformSha1, uri=uri
            )
            xmlsec.template.add_transform(reference, c14n)
        context.sign(signature)
        return envelope, headers

    def verify(self, envelope: etree._Element) -> None:
        if envelope.find("soap:Body/soap:Fault", NAMESPACES) is None:
            verified_body(envelope, self.operator)

    def caller_header(self) -> etree._Element:
        subject = x509.load_pem_x509_certificate(self.certificate.encode()).subject
        now, make = datetime.now(UTC), ElementMaker(namespace=CALLER, nsmap={"caiso": CALLER})
        created, expires = now.isoformat(), (now + timedelta(minutes=15)).isoformat()
        return make.CAISOWSHeader(
            make.CAISOUsernameToken(
                make.Username(subject.rfc4514_string()),
                make.Nonce(base64.b64encode(uuid.uuid4().bytes).decode()),
                make.Created(created),
            ),
            make.CAISOMessageInfo(
                make.MessageID(str(uuid.uuid4())),
                make.Timestamp(make.Created(created), make.Expires(expires)),
            ),
        )


def connect(wsdl: str, certs: Path) -> zeep.Client:
    session = requests.Session()
    session.trust_env = False  # Or REQUESTS_CA_BUNDLE would take the place of ca.pem.
    session.verify = str(certs / "ca.pem")
    session.cert = (str(certs / f"{COORDINATOR}.pem"), str(certs / f"{COORDINATOR}.key"))
    transport = zeep.Transport(session=session, timeout=30, operation_timeout=120)
    return zeep.Client(wsdl, transport=transport, wsse=Security(certs))


def print_awards(url: str, certs: Path, day: date) -> None:
    client = connect(f"{url}/2009-11-01/retrieveMarketAwards_v20091101?wsdl", certs)
    reply = client.service.retrieveMarketAwards_v20091101(
        tradeDateStart=day,
        tradeDateEnd=day,
        marketTypeList={"marketType": ["DAM"]},
        productList={"product": ["EN"]},
    )
    energy: dict[str, float] = defaultdict(float)
    # With no data, this report has an empty MessagePayload, which zeep gives as None.
    for record in reply.MessagePayload.MarketResultRecord if reply.MessagePayload else ():
        energy[record.resource] += sum(hour.TradeHourData[0].MW for hour in record.TradeHour)
    for resource, mwh in energy.items():
        print(f"awarded: {resource} {mwh:.1f} MWh")


def print_expected_energy(url: str, certs: Path, day: date) -> None:
    client = connect(f"{url}/2009-11-01/retrieveExpectedEnergy_v20091101_DocAttach?wsdl", certs)
    reply = client.service.retrieveExpectedEnergy_v20091101_DocAttach(
        tradeDateStart=day, tradeDateEnd=day
    )
    packed = reply.body.AttachmentValue
    document = etree.fromstring(gzip.decompress(base64.b64decode(packed)))
    if etree.QName(document).localname == "outputDataType":
        raise RefusedError(document.findtext("*/{*}Event/{*}description"))
    energy: dict[str, float] = defaultdict(float)
    for record in document.iterfind("*/{*}ExpectedEnergyRecord"):
        for item in record.iterfind("*/{*}TradeHourData"):
            if item.findtext("{*}energyTypeCode") == "TEE":  # The total; the others are its parts.
                energy[record.findtext("{*}resource", "")] += float(
                    item.findtext("{*}expectedEnergy", "")
                )
    for resource, mwh in energy.items():
        print(f"expected: {resource} {mwh:.1f} MWh")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("url", nargs="?", default="https://localhost:8443/soa")
    parser.add_argument("certs", nargs="?", default="certs", type=Path)
    # Expected energy is published on the morning after its trade date.
    published = datetime.now(UTC).date() - timedelta(days=2)
    parser.add_argument("--date", default=published, type=date.fromisoformat)
    arguments = parser.parse_args()
    print_awards(arguments.url, arguments.certs, arguments.date)
    print_expected_energy(arguments.url, arguments.certs, arguments.date)


if __name__ == "__main__":
    try:
        main()
    except (OSError, RefusedError, SignatureError, xmlsec.Error, zeep.exceptions.Error) as error:
        sys.exit(f"failed: {error}")
