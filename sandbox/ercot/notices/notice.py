"""What one entry of the catalogue of notices is."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from string import Formatter
from typing import Final, Literal

from sandbox.ercot.edition import Edition
from sandbox.ercot.notices import styles

Priority = Literal["High", "Medium", "Low"]

BOTH: Final[tuple[Edition, ...]] = ("nodal", "rtcb")
NODAL: Final[tuple[Edition, ...]] = ("nodal",)
RTCB: Final[tuple[Edition, ...]] = ("rtcb",)

# In a text, this stands for whoever receives the notice.
ADDRESSEE: Final = "qse"


class Origin(StrEnum):
    MARKET = "market"
    TELEMETRY = "telemetry"
    NETWORK_MODEL = "network_model"
    OPERATOR = "operator"


class Audience(StrEnum):
    QSE = "qse"
    TSP = "tsp"
    ALL_QSES = "all_qses"
    ALL_PARTICIPANTS = "all_participants"


@dataclass(frozen=True)
class Notice:
    """Entries that share a code in one edition differ in the names of their values."""

    origin: Origin
    type: str
    priority: Priority
    audience: Audience
    code: str
    # ERCOT's words, with `{name}` or `{name:style}` for each value; see `styles`.
    text: str
    editions: tuple[Edition, ...] = BOTH

    @cached_property
    def values(self) -> Mapping[str, styles.Style]:
        return {
            name: styles.named(style)
            for _, name, style in self._parts
            if name and name != ADDRESSEE
        }

    def summary(self, values: Mapping[str, styles.Value], addressee: str) -> str:
        """The market system begins each text with its code."""
        given = {**values, ADDRESSEE: addressee}
        text = "".join(
            words + (styles.write(name, style, given[name]) if name else "")
            for words, name, style in self._parts
        )
        return f"{self.code} {text}".rstrip() if self.origin is Origin.MARKET else text

    @cached_property
    def _parts(self) -> list[tuple[str, str | None, str]]:
        return [
            (words, name, style or "") for words, name, style, _ in Formatter().parse(self.text)
        ]
