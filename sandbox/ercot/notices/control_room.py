"""The notices that ERCOT's staff write. They have no codes, so these are the sandbox's own."""

from functools import partial
from typing import Final, Literal

from sandbox.ercot.notices.notice import Audience, Notice, Origin, Priority

FREE_FORM: Final = "FREE-FORM"
FreeFormType = Literal[
    "Operational Information",
    "OCN",
    "Advisory",
    "Watch",
    "Emergency",
    "AS Postings",
    "Violations",
]


def _public(kind: str, priority: Priority, code: str, text: str) -> Notice:
    return Notice(Origin.OPERATOR, kind, priority, Audience.ALL_PARTICIPANTS, code, text)


_information = partial(_public, "Operational Information", "Low")
_emergency = partial(_public, "Emergency Notice", "High")
_settlements = partial(_public, "Settlements", "High")
_market_watch = partial(Notice, Origin.OPERATOR, "Watch", "High", Audience.ALL_QSES)

_AT: Final = "At {time:zoned_clock} ERCOT "
_ALERT: Final = " of the Energy Emergency Alert (EEA)."

NOTICES: Final = (
    _information(FREE_FORM, "{text}"),
    _emergency("EEA-1", _AT + "declared EEA Level 1" + _ALERT),
    _emergency("EEA-2A", _AT + "declared EEA Level 2A" + _ALERT),
    _emergency("EEA-2B", _AT + "declared EEA Level 2B" + _ALERT),
    _emergency("EEA-3", _AT + "declared EEA Level 3" + _ALERT),
    _emergency("EEA-3-TO-2B", _AT + "moved from EEA Level 3 to EEA Level 2B"),
    _emergency("EEA-2B-TO-2A", _AT + "moved from EEA Level 2B to EEA Level 2A."),
    _emergency("EEA-2A-TO-1", _AT + "moved from EEA Level 2A to EEA Level 1."),
    _public(
        "Watch",
        "High",
        "SCED-FAILURE",
        "ERCOT has declared an Emergency due to the failure of the SCED process, starting at "
        "{time:zoned_clock}.",
    ),
    _public(
        "OCN",
        "Medium",
        "CAPACITY-INSUFFICIENCY",
        "ERCOT is issuing an OCN for a projected reserve capacity shortage for hours ending "
        "{begin:zoned_clock} through {end:zoned_clock}. ERCOT is requesting all QSEs to update "
        "their COPs.",
    ),
    _public(
        "Advisory",
        "Medium",
        "PRC-BELOW-3000",
        "ERCOT is issuing an Advisory due to Physical Responsive Capability being below 3000 MW",
    ),
    _public(
        "Watch",
        "Medium",
        "PRC-BELOW-2500",
        "ERCOT is issuing a Watch due to Physical Responsive Capability being below 2500 MW",
    ),
    _public(
        "OCN",
        "Low",
        "SITE-FAILOVER",
        "At {begin:zoned_clock} on {day:worded_date}, ERCOT will perform a site failover of its "
        "Energy and Market Management Systems from {begin:zoned_clock} through {end:zoned_clock}. "
        "During this time, market communications will be unavailable for about 15 minutes, and "
        "real-time communications will be unavailable for about 5 minutes. All systems should "
        "re-establish communications automatically. This event will be preceded by a hot-line "
        "call shorty before the start of the failover.",
    ),
    _public(
        "Advisory",
        "Medium",
        "STATE-ESTIMATOR-LOST",
        "ERCOT's RTCA and State Estimator have not solved in the last 15 minutes. Please monitor "
        "your own service area and notify ERCOT if you exceed the normal rating of your "
        "transmission elements. Continue to monitor voltages in your area and notify ERCOT of any "
        "forced line operations in your area.",
    ),
    _information(
        "DC-TIE-OUTAGE",
        "The {tie} DC Tie will be unavailable from {first_day:worded_date} through "
        "{last_day:worded_date} due to a planned outage.",
    ),
    _information("WEST-NORTH-LIMIT", "ERCOT is constraining for the West-North stability limit."),
    _information(
        "NORTH-HOUSTON-LIMIT",
        "ERCOT is constraining for the North-Houston voltage stability limit.",
    ),
    _public("OCN", "High", "GTC-CHANGE", "Change in GTC found. Please review."),
    _market_watch(
        "DAM-EXTENSION",
        "ERCOT has extended the DAM for Operating Day {day:worded_date} until {end:zoned_clock}, "
        "due to {reason}. Please {action}",
    ),
    _market_watch(
        "DAM-INVALID",
        "ERCOT has declared the DAM process invalid for Operating Day {day:worded_date} due to "
        "{reason}. Please {action}",
    ),
    _market_watch(
        "AS-INSUFFICIENCY",
        "FR3061 DAM-ASINSUFF-NOTF Due to AS Insufficiency, DAM market for {day:date} has reopened "
        "for AS offer resubmission. The DAM market will close today at {closes:clock}.",
    ),
    _public(
        "Planning",
        "High",
        "BUS-REMOVAL",
        "The Electrical Bus {bus} contained within {hub_bus} has been removed due to reflected "
        "changes in the Transmission Grid as submitted by {owner} and is effective "
        "{day:worded_date}. The Electrical Bus will be excluded from pricing calculations after "
        "removal",
    ),
    _public(
        "CRR",
        "High",
        "CRR-AUCTION",
        "Bid submissions for the {period} {term:monthly|annual} CRR auction will be accepted "
        "starting on {day:worded_date}. Details are posted on ERCOT.com",
    ),
    _settlements(
        "SETTLEMENTS-DELAY",
        "The following data will not be available on the scheduled date: {data}. The "
        "{market:RTM|DAM} for Operating Day {day:worded_date} will be resettled. View details.",
    ),
    _settlements(
        "RESETTLEMENT",
        "The {market:RTM|DAM} Statement for Operating Day {day:worded_date} will be resettled",
    ),
    _settlements(
        "TRUE-UP-DELAY",
        "The True-Up Statement for Operating Day {day:worded_date} has been delayed. This delay is "
        "due to {reason}. ERCOT expects to issue the Real-Time Market True-Up Statement on "
        "{posting_day:worded_date}.",
    ),
    _settlements(
        "TRUE-UP",
        "The True-Up Statement for Operating Day {day:worded_date} will be posted on "
        "{posting_day:worded_date}.",
    ),
)
