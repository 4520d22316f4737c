"""A BidSet just under ERCOT's limit, against what lxml alone needs for it."""

import time
from statistics import median
from typing import Final

from lxml import etree

from benchmarks.measuring import Figure, Wire, fresh_server, milliseconds
from benchmarks.offers import check_accepted
from sandbox.assets import asset_folder
from sandbox.testing import bids, messages
from tests.support.qse import DAY, NOW

_BYTES: Final = 2_900_000
_BASELINE: Final = "lxml parsing and validating it"


def figures() -> list[Figure]:
    return [
        *_measure("offers of 24 hourly curves", curves=24),
        *_measure("offers of one curve", curves=1),
    ]


def _measure(shape: str, curves: int) -> list[Figure]:
    offers = [_offer(number, curves) for number in range(_BYTES // len(_offer(0, curves)))]
    document = bids.bid_set(DAY, *offers)
    schema = etree.XMLSchema(file=str(asset_folder("wsdl") / "ercot" / "payloads-rtcb.xsd"))
    bare, answered, validated = [], [], []
    with fresh_server() as server:
        for _ in range(9):
            world = server.client.create_world(now=NOW)
            wire, envelope = Wire(world.ercot_url), messages.request("create", "BidSet", document)
            bare.append(milliseconds(_lxml_alone, schema, document.encode()))
            began = time.perf_counter()
            answered.append(milliseconds(wire.post, envelope))
            world.settle()
            validated.append((time.perf_counter() - began) * 1000)
            check_accepted(world, len(offers))
            world.delete()
    name = f"2.9 MB BidSet, {len(offers)} {shape}"
    return [
        Figure(f"{name}: {until}", median(times), "ms", _BASELINE, median(bare), goal, True)
        for until, times, goal in (("to the reply", answered, 3), ("validated", validated, None))
    ]


def _lxml_alone(schema: etree.XMLSchema, document: bytes) -> None:
    schema.assertValid(etree.fromstring(document))


def _offer(number: int, curves: int) -> str:
    """Ten points a curve. Prices differ from bid to bid, as they would in earnest."""

    def whole(hours: bids.Span, shift: int) -> str:
        cents = [2000 + (number * 37 + shift * 11) % 3000 + step * 150 for step in range(10)]
        points = [(10 * (step + 1), f"{price / 100:.2f}") for step, price in enumerate(cents)]
        return bids.energy_only_offer(DAY, points, bid_id=f"B{number:05}", hours=hours)

    opening, closing = "<EnergyOfferCurve>", "</EnergyOnlyOffer>"
    head = whole(None, 0).partition(opening)[0]
    length = 24 // curves
    spans = [(hour, hour + length) for hour in range(0, 24, length)]
    parts = (whole(span, span[0]).partition(opening)[2].removesuffix(closing) for span in spans)
    return head + "".join(opening + part for part in parts) + closing
