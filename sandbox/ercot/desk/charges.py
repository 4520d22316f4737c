"""What can be disputed: each market's sub-types, and each sub-type's charge types."""

from typing import Final

_REAL_TIME_SERVICES: Final = (
    "RTPCRUAMT RTPCRDAMT RTPCRRAMT RTPCNSAMT RUFQAMT RDFQAMT RRFQAMT NSFQAMT "
    "RTRUAMT RTRDAMT RTRRAMT RTNSAMT"
)

CHARGES: Final = {
    "DAM": {
        "Energy-DAM": "DAEPAMT DAESAMT",
        "Make-Whole": "DAMWAMT LADAMWAMT",
        "Ancillary Services-DAM": "DARUAMT DARDAMT DARRAMT DANSAMT PCRUAMT PCRDAMT PCRRAMT PCNSAMT",
        "Congestion Revenue Rights-DAM": (
            "DACRRSAMT DAFGRAMT DAOBLAMT DAOBLRAMT DAOPTAMT DAOPTRAMT DARTOBLAMT"
        ),
    },
    "RTM": {
        "Ancillary Services-RTM": _REAL_TIME_SERVICES,
        "Administrative Fees": "ESACAMT QNSAMT",
        "Black Start Capacity": "BSSAMT LABSSAMT",
        "Emergency Operations": "EMREAMT LAEMREAMT",
        "Gene. Res. Base Pt Deviation": "BPDAMT LABPDAMT",
        "Congestion Revenue Rights-RTM": "RTCRRSAMT RTOBLAMT RTOPTAMT RTOPTRAMT",
        "CRR No DAM": "NDRTFGRAMT NDRTOBLAMT NDRTOBLRAMT NDRTOPTAMT NDRTOPTRAMT",
        "Energy-RTM": "BLTRAMT RTCCAMT RTDCEXPAMT RTDCIMPAMT RTEIAMT",
        "Revenue Neutrality Allocation": "LARTRNAMT",
        "Reliability Must Run": "LARMRAMT RMRAAMT RMREAMT RMRNPAMT RMRSBAMT",
        "Reliability Unit Commitment": (
            "LARUCAMT LARUCCBAMT LARUCDCAMT RUCCBAMT RUCCSAMT RUCDCAMT RUCMWAMT"
        ),
        "Voltage Support": "LAVSSAMT VSSEAMT VSSVARAMT",
    },
    "CRR": {
        "CRR Auction Revenue Dist.": "LACMRZAMT LACMRNZAMT",
        "CRR Balancing Account": "CRRRAMT LACRRAMT",
        "CRR Auction": "OBLSAMT OPTSAMT FGRSAMT OBLPAMT OPTPAMT FGRPAMT PCRROBLAMT PCRROPTAMT",
    },
    # ERCOT allows this market, but lists no charges under it; it was settled with real time.
    "SASM": {"Ancillary Services-RTM": _REAL_TIME_SERVICES},
}
