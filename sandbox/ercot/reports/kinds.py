"""ERCOT's price reports: their numbers, names and columns."""

from dataclasses import dataclass
from datetime import timedelta
from typing import Final

from sandbox.ercot.evidence import Evidence, assumed, observed

_PUBLIC_FILES: Final = observed("Public projects' notes on price files, and ERCOT's report schema")


@dataclass(frozen=True)
class ReportKind:
    number: int
    title: str
    # In a file's name. `{end}` and `{start}` are those of the period that it covers.
    tag: str
    columns: tuple[str, ...]
    # The root and the row of the XML twin.
    elements: tuple[str, str]
    # What one file covers; None for a day.
    period: timedelta | None
    evidence: Evidence = _PUBLIC_FILES

    @property
    def display_window(self) -> timedelta:
        return timedelta(days=7 if self.period else 31)


DAM_PRICES: Final = ReportKind(
    12331,
    "DAM Settlement Point Prices",
    "DAMSPNP4190",
    ("DeliveryDate", "HourEnding", "SettlementPoint", "SettlementPointPrice", "DSTFlag"),
    ("DAMSettlementPointPrices", "DAMSettlementPointPrice"),
    None,
)
DAM_LMPS: Final = ReportKind(
    12328,
    "DAM Hourly LMPs",
    "DAMHRLMPNP4183",
    ("DeliveryDate", "HourEnding", "BusName", "LMP", "DSTFlag"),
    ("DAMHourLMPS", "DAMHourLMP"),
    None,
)
DAM_MCPCS: Final = ReportKind(
    12329,
    "DAM Clearing Prices for Capacity",
    "DAMCPCNP4188",
    ("DeliveryDate", "HourEnding", "AncillaryType", "MCPC", "DSTFlag"),
    ("DAMClearingPricesForCapacities", "DAMClearingPricesForCapacity"),
    None,
)
REAL_TIME_PRICES: Final = ReportKind(
    12301,
    "Settlement Point Prices at Resource Nodes, Hubs and Load Zones",
    "SPPHLZNP6905_{end:%Y%m%d_%H%M}",
    (
        "DeliveryDate",
        "DeliveryHour",
        "DeliveryInterval",
        "SettlementPointName",
        "SettlementPointType",
        "SettlementPointPrice",
        "DSTFlag",
    ),
    ("SPPatHubsLoadZones", "SPPatHubsLoadZone"),
    timedelta(minutes=15),
)
SCED_LMPS: Final = ReportKind(
    12300,
    "LMPs by Resource Nodes, Load Zones and Trading Hubs",
    "LMPSROSNODENP6788_{start:%Y%m%d_%H%M%S}",
    ("SCEDTimestamp", "RepeatedHourFlag", "SettlementPoint", "LMP"),
    ("LMPsByResourceNodes", "LMPsByResourceNode"),
    timedelta(minutes=5),
)
SCED_MCPCS: Final = ReportKind(
    24891,
    "Real-Time Clearing Prices for Capacity by SCED Interval",
    "SCEDMCPCNP6332",
    ("SCEDTimestamp", "RepeatedHourFlag", "ASType", "CappedMCPC", "UncappedMCPC"),
    ("SCEDMCPCS", "SCEDMCPC"),
    timedelta(minutes=5),
    assumed("The name and the CSV are as public projects read them; the XML twin is our guess"),
)

# A kind's position is part of the ids in its URLs, so new ones go last.
KINDS: Final = (DAM_PRICES, DAM_LMPS, DAM_MCPCS, REAL_TIME_PRICES, SCED_LMPS, SCED_MCPCS)
