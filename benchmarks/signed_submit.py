"""A signed submit on the secure port, against the work that no server could leave out."""

import ssl
import tempfile
from pathlib import Path
from statistics import median
from typing import Final

import xmlsec
from lxml import etree
from sqlalchemy import Column, Integer, MetaData, Table, Text, create_engine, insert, select

from benchmarks.measuring import Figure, Wire, fresh_server, milliseconds
from benchmarks.offers import one_offer
from sandbox.testing.client import Json
from tests.support.qse import NOW
from tests.support.signing import sign

_ROUNDS: Final = 300
_BASELINE: Final = "bare verify, commit and sign"
_ROWS: Final = Table(
    "rows", MetaData(), Column("id", Integer, primary_key=True), Column("xml", Text)
)


def figures() -> list[Figure]:
    with fresh_server() as server, tempfile.TemporaryDirectory() as folder:
        world = server.client.create_world(now=NOW)
        pems = world.credentials("QALPHA")
        wire = Wire(world.secure_ercot_url, _tls(pems, Path(folder)))
        bare_work = _BareWork(pems, Path(folder))
        bare, served = [], []
        for number in range(_ROUNDS):
            envelope = _signed(number, pems)
            bare.append(milliseconds(bare_work.run, envelope))
            served.append(milliseconds(wire.post, envelope))
            world.settle()
        envelopes = [_signed(_ROUNDS + number, pems) for number in range(_ROUNDS)]
        stream = median(milliseconds(wire.post, envelope) for envelope in envelopes)
        bare_loop = median(milliseconds(bare_work.run, envelope) for envelope in envelopes)
    return [
        Figure("A signed submit", median(served), "ms", _BASELINE, median(bare), 2.5, True),
        Figure("Back to back, validation included", stream, "ms", "the same in a loop", bare_loop),
    ]


def _signed(number: int, pems: Json) -> bytes:
    signed: bytes = sign(one_offer(f"B{number}"), pems["private_key"], pems["certificate"])
    return signed


def _tls(pems: Json, folder: Path) -> ssl.SSLContext:
    context = ssl.create_default_context(cadata=pems["ca"])
    (folder / "client.pem").write_text(pems["certificate"] + pems["private_key"])
    context.load_cert_chain(folder / "client.pem")
    return context


class _BareWork:
    """Parse and verify; a select and three inserts in one commit; sign and serialise."""

    def __init__(self, pems: Json, folder: Path) -> None:
        formats = xmlsec.constants
        self._public = xmlsec.Key.from_memory(pems["certificate"], formats.KeyDataFormatCertPem)
        self._private = xmlsec.Key.from_memory(pems["private_key"], formats.KeyDataFormatPem)
        self._connection = create_engine(f"sqlite:///{folder}/bare.db").connect()
        for pragma in ("journal_mode=WAL", "synchronous=NORMAL"):
            self._connection.exec_driver_sql(f"PRAGMA {pragma}")
        _ROWS.create(self._connection)
        self._connection.commit()
        self._first, self._add = select(_ROWS.c.id).limit(1), insert(_ROWS)

    def run(self, envelope: bytes) -> bytes:
        root = etree.fromstring(envelope)
        xmlsec.tree.add_ids(root, ["Id"])
        [signature] = root.iterfind(".//{*}Signature")
        self._context(self._public).verify(signature)

        self._connection.execute(self._first).all()
        for _ in range(3):
            self._connection.execute(self._add, {"xml": envelope.decode()})
        self._connection.commit()

        self._context(self._private).sign(signature)
        return etree.tostring(root)

    @staticmethod
    def _context(key: xmlsec.Key) -> xmlsec.SignatureContext:
        context = xmlsec.SignatureContext()
        context.key = key
        return context
