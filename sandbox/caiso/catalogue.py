"""The function that answers each version of each report."""

from collections.abc import Mapping
from typing import Final

from sandbox.caiso.gateway.calls import Report
from sandbox.caiso.gateway.operations import OPERATIONS
from sandbox.caiso.reports import (
    commitments,
    convergence,
    curves,
    energy,
    forecast,
    reliability,
    schedules,
)
from sandbox.caiso.reports.document import report

_RECORDS: Final = {
    "MarketAwards": schedules.market_awards,
    "SchedulePrices": schedules.schedule_prices,
    "DefaultBidCurves": curves.default_bid_curves,
    "MPMResults": curves.mitigation_results,
    "StartUpShutDownInstructions": commitments.instructions,
    "UnitCommitments": commitments.unit_commitments,
    "ExpectedEnergy": energy.energy_by_type,
    "DefaultRMRCosts": reliability.default_costs,
    "FinallyQualifiedLoadFollowingCapacity": schedules.load_following_capacity,
    "ConformedDispatchNotice": reliability.conformed_notices,
    "RMRDispatches": reliability.dispatches,
    "ISOCommitmentCostDetails": commitments.commitment_costs,
    "ExpectedEnergyAllocationDetails": energy.allocation_details,
    "TwoDayMSSALoadForecast": forecast.subsystem_forecast,
    "ConvergenceBidAwards": convergence.convergence_awards,
    "CRRAdjustmentPrices": convergence.adjustment_prices,
    "CRRAdjustmentConstraints": convergence.adjustment_constraints,
    "CRRAdjustmentFlowImpact": convergence.adjustment_flow_impact,
}

REPORTS: Final[Mapping[tuple[str, str], Report]] = {
    (name, version): report(_RECORDS[name]) for name, version in OPERATIONS
}
