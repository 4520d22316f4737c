"""A supplemental ancillary service market (SASM) as its readers see it. A day has at most one."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, Final

from sandbox.ercot import queries
from sandbox.ercot.calendar import TradingDay
from sandbox.ercot.dam import stacks
from sandbox.ercot.dam.model import Hourly, read_table, write_table
from sandbox.ercot.dam.reopenings import reopenings
from sandbox.ercot.dam.service_offers import Provision, read_provision, write_provision
from sandbox.ercot.messages import Call, Reply
from sandbox.ercot.rules.reopening import Reopening
from sandbox.world import results
from sandbox.world.clock import CENTRAL
from sandbox.world.turn import Turn

# The product for which its window is open.
SELF_ARRANGED: Final = "SelfArrangedAS"

_RESULTS: Final = "sasm"
_CLEARING_TAKES: Final = timedelta(minutes=15)


@dataclass(frozen=True)
class Sasm:
    day: TradingDay
    window: Reopening

    @property
    def id(self) -> str:
        return f"{self.window.opens.astimezone(CENTRAL):%Y%m%d%H%M%S}"

    @property
    def published(self) -> datetime:
        return self.window.closes + _CLEARING_TAKES


@dataclass(frozen=True)
class SasmResults:
    mcpcs: Mapping[str, Hourly]
    offered: stacks.Stacks
    arranged: Provision


def sasm_of(turn: Turn, day: TradingDay) -> Sasm | None:
    """None until one has opened."""
    windows = (each for each in reopenings(turn, day) if each.product == SELF_ARRANGED)
    return next((Sasm(day, window) for window in windows), None)


def keep_results(turn: Turn, sasm: Sasm, found: SasmResults) -> bool:
    document = {
        "mcpcs": write_table(found.mcpcs),
        "stacks": stacks.to_json(found.offered),
        "arranged": write_provision(found.arranged),
    }
    return results.keep(turn, sasm.day.iso, _RESULTS, document)


def results_of(turn: Turn, sasm: Sasm) -> SasmResults:
    """Once it has closed."""
    kept: Any = results.find(turn, sasm.day.iso, _RESULTS)
    return SasmResults(
        read_table(kept["mcpcs"]),
        stacks.from_json(kept["stacks"]),
        read_provision(kept["arranged"]),
    )


def asked_market(call: Call, day: TradingDay, *others: str) -> Sasm | None:
    """Reads `MarketType`, and for a SASM its id in `Option`. None for any other market."""
    known = ("DAM", "SASM") if call.edition == "nodal" else ("DAM", *others)
    if queries.choice(call.request, "MarketType", *known) != "SASM":
        return None
    wanted, sasm = queries.required(call.request, "Option"), sasm_of(call.turn, day)
    if sasm is None or sasm.id != wanted:
        cause = f"No SASM with the ID {wanted[:100]!r} has opened for {day.iso}"
        raise queries.no_data(call.request, cause, "get SASMIDList gives a day's IDs.")
    return sasm


def require_sasm_results(call: Call, sasm: Sasm, what: str) -> None:
    queries.require_published(call, f"{what} of SASM {sasm.id}", sasm.published)


def get_ids(call: Call) -> Reply:
    sasm = sasm_of(call.turn, queries.trading_date(call.request))
    return Reply(ids=[sasm.id] if sasm else [])
