"""Reads single values as people write them. Each reader raises ValueError with the complaint."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from decimal import Decimal
from types import MappingProxyType
from typing import Final, TypeVar
from unicodedata import normalize

from sandbox.world.registry.errors import shown, suggestion
from sandbox.world.registry.kinds import AVAILABILITY_TYPES, PointKind, ResourceKind, Role, Service

T = TypeVar("T")
Reader = Callable[[object], T]

LONGEST_NAME: Final = 64

_KIND_SYNONYMS: Final = {
    ResourceKind.GAS_TURBINE: "ct gt ocgt scgt peaker combustionturbine simplecycle scgt90 scle90 "
    "recip reciprocatingengine diesel dsl",
    ResourceKind.COMBINED_CYCLE: "cc ccgt ngcc ccgt90 ccle90",
    ResourceKind.STEAM: "st coal lignite cllig steamturbine gassteam gsreh gsnonr gssup biomass",
    ResourceKind.NUCLEAR: "nuc nuke",
    ResourceKind.HYDRO: "hydroelectric water",
    ResourceKind.WIND: "wgr windfarm windturbine",
    ResourceKind.SOLAR: "pv pvgr solarpv photovoltaic solarfarm",
    ResourceKind.STORAGE: "battery esr bess ess pwrstr batterystorage energystorage "
    "energystorageresource",
    ResourceKind.CONTROLLABLE_LOAD: "clr controllableloadresource",
    ResourceKind.LOAD: "lr nclr loadresource noncontrollableload",
}


def squeezed(text: str) -> str:
    """Drops what people vary freely in a keyword: letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", normalize("NFKC", text).casefold())


def label(value: object) -> str:
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str) or not value.strip() or not value.isprintable():
        raise ValueError(f"{shown(value)} must be text on one line, and not empty")
    return value


def name(value: object, longest: int = LONGEST_NAME) -> str:
    if isinstance(value, str) and re.search(r"[.\s]", value):
        raise ValueError(
            f"{shown(value)} may not hold a dot or white space, since names become part of mRIDs"
        )
    text = label(value)
    if len(text) > longest:
        raise ValueError(f"{shown(value)} is longer than {longest} characters")
    return text


def point_name(value: object) -> str:
    return name(value, LONGEST_NAME + len("_RN"))


def duns(value: object) -> str:
    digits = re.sub(r"[- ]", "", str(value))
    if not re.fullmatch(r"[0-9]{9}([0-9]{4})?", digits):
        raise ValueError(f"{shown(value)} must have 9 or 13 digits; as text it keeps leading zeros")
    return digits


def flag(value: object) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "yes", "y", "1", "false", "no", "n", "0"):
        raise ValueError(f"{shown(value)} must be true or false")
    return word in ("true", "yes", "y", "1")


def real(lowest: float, highest: float) -> Reader[float]:
    def read(value: object) -> float:
        if isinstance(value, str) and re.fullmatch(r" *[-+]?[0-9]+(\.[0-9]+)? *", value):
            value = float(value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(f"{shown(value)} must be a plain number, such as 1250.5")
        if not lowest <= value <= highest:
            low, high = (f"{bound:,f}".rstrip("0").rstrip(".") for bound in (lowest, highest))
            raise ValueError(f"{shown(value)} must be from {low} to {high}")
        return float(value)

    return read


def json_number(value: Decimal | float) -> int | float:
    return int(value) if value == math.floor(value) else float(value)


def as_decimal(value: Decimal | float) -> Decimal:
    """The nearest decimal that comes back unchanged from a JSON number."""
    return Decimal(repr(json_number(float(value))))


def decimal(lowest: float, highest: float) -> Reader[Decimal]:
    read = real(lowest, highest)
    return lambda value: as_decimal(read(value))


def optional(read: Reader[T]) -> Reader[T | None]:
    # TOML has no null, so there a word takes a value away.
    return lambda value: None if value in (None, "none", "unlimited") else read(value)


def _choice(what: str, choices: Iterable[T], synonyms: Mapping[T, str]) -> Reader[T]:
    known = {squeezed(str(choice)): choice for choice in choices}
    spellings = [str(choice) for choice in known.values()]
    known |= {word: choice for choice, words in synonyms.items() for word in words.split()}

    def read(value: object) -> T:
        text = label(value)
        if squeezed(text) not in known:
            raise ValueError(f"{shown(value)} is not {what}; {suggestion(text, spellings)}")
        return known[squeezed(text)]

    return read


resource_kind: Final = _choice("a kind of resource", ResourceKind, _KIND_SYNONYMS)
point_kind: Final = _choice(
    "a kind of point",
    PointKind,
    {PointKind.RESOURCE_NODE: "rn node", PointKind.HUB: "hb hu", PointKind.LOAD_ZONE: "lz zone"},
)
role: Final = _choice("a role", Role, {Role.TRANSMISSION_PROVIDER: "tp tsp tdsp transmission"})
_service: Final = _choice(
    "a service", Service, {Service.REG_DOWN: "regdn", Service.NON_SPIN: "nspin"}
)
_availability_type: Final = _choice("an availability type", AVAILABILITY_TYPES, {})


def _items(value: object) -> list[object]:
    if isinstance(value, list):
        return value
    if not isinstance(value, str):
        raise ValueError(f"{shown(value)} must be a list")
    if value.lower() == "none":
        return []
    joined = re.sub(r"(?i)\b(reg|non|black) (?=up|down|spin|start)", r"\1-", value)
    return re.findall(r"[^\s,;|/]+", joined)


def users(value: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(label, _items(value))))


def names(value: object) -> tuple[str, ...]:
    return tuple(dict.fromkeys(map(name, _items(value))))


def services(value: object) -> frozenset[Service]:
    return frozenset(map(_service, _items(value)))


def availability_types(value: object) -> frozenset[str]:
    return frozenset(map(_availability_type, _items(value)))


def bus_weights(value: object) -> Mapping[str, float]:
    if isinstance(value, list) and value:
        value = dict.fromkeys(map(label, value), 1)
    if not isinstance(value, dict) or not value:
        raise ValueError(f"{shown(value)} must be a list of buses, or a table of their weights")
    weight = real(1e-6, 1e6)
    return MappingProxyType({bus: weight(share) for bus, share in value.items()})
