"""For each rule of each product: a change that breaks it, and one that only just does not."""

from dataclasses import dataclass, field

from tests.rules.samples import SAMPLES


@dataclass
class Case:
    product: str
    rule: str
    broken: dict
    boundary: dict
    edition: str | None = None
    # Hours from the start of the trading date.
    now: float | None = None
    # Other rules that the same mistake cannot help breaking.
    also: tuple = ()
    warns: bool = False
    registry: dict | None = None
    # A product and its changes, submitted first.
    standing: tuple | None = None
    # Who sends the broken bid.
    sender: str = "QALPHA"
    both: dict = field(default_factory=dict)


def pair(products, rule, path, broken, boundary, **options):
    """Two values for one field. `products` are separated by spaces."""
    return pairs(products, rule, {path: broken}, {path: boundary}, **options)


def pairs(products, rule, broken, boundary, **options):
    names = list(SAMPLES) if products == "all" else products.split()
    return [Case(name, rule, broken, boundary, **options) for name in names]


def needed(products, paths, rule="required", **options):
    return [
        case
        for path in paths.split()
        for case in pairs(products, rule, {path: None}, {}, **options)
    ]
