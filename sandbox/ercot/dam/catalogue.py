"""The nouns and events of the day-ahead market."""

from functools import partial
from typing import Final

from sandbox.ercot import events
from sandbox.ercot.dam import (
    announcements,
    awards,
    filing,
    insufficiency,
    market,
    obligations,
    offer_curves,
    postings,
    responsibility,
    sasm,
    supplemental,
    times,
)
from sandbox.ercot.evidence import documented
from sandbox.ercot.operation import NODAL, OWN_PAGE, RTCB, Operation, Service

_for_qses = partial(Operation, evidence=OWN_PAGE, roles=("qse",))

_QUERIES: Final = {
    "AwardSet": _for_qses(awards.get_awards),
    "AwardedEnergyOffer": _for_qses(awards.get_awards),
    "AwardedEnergyOnlyOffer": _for_qses(awards.get_awards),
    "AwardedEnergyBid": _for_qses(awards.get_awards),
    "AwardedAS": _for_qses(awards.get_awards),
    "AwardedASOnlyOffer": _for_qses(awards.get_awards, editions=RTCB),
    "AwardedPTPObligation": _for_qses(awards.get_awards),
    "AwardedCRR": _for_qses(awards.get_awards),
    "ASObligations": _for_qses(obligations.get_obligations, editions=NODAL),
    "ASObligationsAdvisory": _for_qses(obligations.get_obligations, editions=RTCB),
    obligations.FINAL: _for_qses(obligations.get_obligations, editions=RTCB),
    "ASServicePlan": Operation(
        postings.get_plan, documented("The noun's page; what EndTime selects is assumed")
    ),
    "MCPCs": Operation(postings.get_mcpcs, OWN_PAGE),
    "AggregatedASOfferCurves": Operation(offer_curves.get_curves, OWN_PAGE),
    "TotalASOffers": Operation(offer_curves.get_totals, OWN_PAGE, NODAL),
    "InsufficiencyReport": Operation(insufficiency.get_report, OWN_PAGE, NODAL),
    "TotalASSoldDAM": Operation(
        postings.get_services_sold, documented("ERCOT's XSDs; the ASType names are assumed"), RTCB
    ),
    "MarketTotals": Operation(postings.get_energy_totals, OWN_PAGE),
    "TotalEnergys": Operation(postings.get_energy_totals, OWN_PAGE),
    "SASMIDList": Operation(supplemental.get_ids, OWN_PAGE, NODAL),
}

SERVICE: Final = Service(
    operations={("get", noun): operation for noun, operation in _QUERIES.items()},
    events={
        events.DAM_CLOSE.name: market.run_close,
        times.FILING.name: filing.run_filing,
        times.RECLOSE.name: market.run_reclose,
        events.DAM_RESULTS.name: awards.run_results,
        times.LATE_RESULTS.name: announcements.announce_results,
        times.RESPONSIBILITY_CHECK.name: responsibility.run_check,
        times.SASM_OPEN.name: sasm.run_open,
        times.SASM_CLOSE.name: sasm.run_close,
        times.SASM_RESULTS.name: sasm.run_results,
    },
    recurring=announcements.TIMETABLE,
)
