"""ERCOT's market before and after real-time co-optimisation with batteries (RTC+B)."""

from datetime import date
from typing import Final, Literal

Edition = Literal["nodal", "rtcb"]

RTCB_START: Final = date(2025, 12, 5)


def edition_for(setting: str, day: date) -> Edition:
    """The edition that a world's `edition` setting gives to a trading date."""
    match setting:
        case "auto":
            return "rtcb" if day >= RTCB_START else "nodal"
        case "nodal":
            return "nodal"
        case "rtcb":
            return "rtcb"
    raise ValueError(f"The edition must be auto, nodal or rtcb, not {setting!r}")
