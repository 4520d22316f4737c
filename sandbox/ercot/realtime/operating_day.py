"""What a QSE is told as its planned hours come near: RUC's orders, and the checks of its plan."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Final, TypeVar

from sandbox.ercot.calendar import HOUR, TradingDay, trading_day
from sandbox.ercot.notices import announce
from sandbox.ercot.notifications import notify
from sandbox.ercot.realtime import checks, overrides, ruc
from sandbox.ercot.realtime.checks import Check, Verdict
from sandbox.ercot.realtime.facts import Facts
from sandbox.ercot.realtime.nouns.instructions import instruction_table, verdict_set
from sandbox.ercot.realtime.plans import Plan, plans_for
from sandbox.ercot.realtime.units import Commitments, units_in
from sandbox.ercot.realtime.watch import STATUS_CHECK_LEAD, next_step
from sandbox.world.registry import ResourceKind
from sandbox.world.turn import Turn

# The checks see a bid that was validated at their very moment, as its window closed.
_JUST_AFTER: Final = timedelta(milliseconds=1)

_Addressed = TypeVar("_Addressed", ruc.Instruction, Verdict)


def run_step(turn: Turn, date: str) -> datetime | None:
    day = trading_day(date)
    facts = Facts(turn, day)

    def hour_in(lead: timedelta) -> int | None:
        return {start: h for h, start in enumerate(day.hour_starts)}.get(turn.now + lead)

    runs = [run for run in range(day.hour_count + 1) if ruc.published_at(day, run) == turn.now]
    orders = {run: ruc.instructions(turn, facts, run) for run in runs}
    ordered = ruc.commitments(turn, facts)
    due = {check: h for check in Check if (h := hour_in(check.hours_ahead * HOUR)) is not None}
    with turn.suspended():
        registry, moment = facts.inputs(turn.now).registry, turn.now + _JUST_AFTER
        plans = {h: plans_for(facts.bids.standing(h, moment), h, registry) for h in due.values()}

    for run, given in orders.items():
        _send_orders(turn, day, run, given)
    for check, hour in sorted(due.items(), key=lambda item: item[1]):
        verdicts = checks.run_check(turn, day, hour, check, plans[hour], facts.inputs(turn.now))
        _send_verdicts(turn, day, hour, check, verdicts, plans[hour])
        if check is Check.TWO_HOUR:
            _review_plans(turn, facts, hour, plans[hour])
            continue
        if facts.edition == "rtcb":
            _review_service_offers(turn, day, hour, plans[hour].values())
        overrides.report_of_ruc(turn, facts, ordered, hour)
    if (coming := hour_in(STATUS_CHECK_LEAD)) is not None:
        _compare_statuses(turn, facts, ordered, coming)
    if (begun := hour_in(timedelta(0))) is not None:
        _report_missing_offers(turn, facts, begun)
        overrides.report_of_sced(turn, facts, ordered, begun)
    return next_step(day, turn.now)


def _by_participant(items: Iterable[_Addressed]) -> Mapping[str, list[_Addressed]]:
    found = defaultdict(list)
    for each in items:
        found[each.participant].append(each)
    return found


def _send_orders(turn: Turn, day: TradingDay, run: int, given: Sequence[ruc.Instruction]) -> None:
    for qse, own in _by_participant(given).items():
        payload = instruction_table(day, run, own, notification=True)
        notify(turn, qse, "created", "StartupShutdownInstructions", payload)
        if run == 0:
            announce(turn, "DRUC-AWD-RPT", to=qse, day=day.date)
        else:
            # The date and hour by which a QSE asks for this run.
            ran_on = day if run > 1 else trading_day(day.date - timedelta(1))
            announce(turn, "HRUC-AWD-RPT", to=qse, day=ran_on.date, hour=ran_on.labels[run - 2])


def _send_verdicts(
    turn: Turn,
    day: TradingDay,
    hour: int,
    check: Check,
    verdicts: Sequence[Verdict],
    plans: Mapping[str, Plan],
) -> None:
    date, label = day.date, day.labels[hour]
    report = f"MP_S_OUTSCHED_{check}_{label.replace('2R', '02*')}"
    code = "SCED-TWOHR" if check is Check.TWO_HOUR else "SCED-ADJPER"
    for qse, own in _by_participant(verdicts).items():
        notify(turn, qse, "created", str(check), verdict_set(day, own, notification=True))
        failed = [each.resource for each in own if each.has("ERROR")]
        if check is Check.TWO_HOUR:
            for name in (name for name in failed if not plans[name].schedule):
                announce(turn, f"{code}-FAIL", to=qse, resource=name, day=date, hour=label)
            if any(plans[name].schedule for name in failed):
                announce(turn, f"{code}-FAIL", to=qse, day=date, hour=label)
        elif failed:
            announce(turn, f"{code}-FAIL", to=qse, day=date, hour=label, report=report)
        if any(each.has("WARNING") for each in own):
            announce(turn, f"{code}-WARN", to=qse, day=date, hour=label, report=report)


def _review_plans(turn: Turn, facts: Facts, hour: int, plans: Mapping[str, Plan]) -> None:
    day, label = facts.day.date, facts.day.labels[hour]
    resources = facts.inputs(turn.now).registry.resources
    for name, qse in _with_a_plan(facts):
        unplanned = name not in plans or plans[name].status is None
        if unplanned and name in resources and resources[name].participant == qse:
            code = "CM-COPCK-NOTF"
            announce(turn, code, to=qse, resource=name, day=day, hour=label, cop_status="NONE")
    online: Counter[tuple[str, str]] = Counter()
    for name, plan in plans.items():
        qse = plan.resource.participant
        if facts.edition == "rtcb" and checks.lacks_offer(plan) and not plan.schedule:
            announce(turn, "CM-EOCCK-NOTF", to=qse, resource=name, day=day, hour=label)
        if plan.planned_on and plan.resource.plant:
            online[qse, plan.resource.plant] += 1
    for (qse, plant), configurations in online.items():
        if configurations > 1:
            announce(turn, "CM-COPVAL-NOTF", to=qse, plant=plant, day=day)


def _with_a_plan(facts: Facts) -> list[tuple[str, str]]:
    """Each resource that has a COP for some hour of the day, with its QSE."""
    planned = (r for r in facts.bids.records if r.product.element == "COP" and r.standing_hours)
    return sorted({(record.read().values["resource"], record.participant) for record in planned})


def _review_service_offers(turn: Turn, day: TradingDay, hour: int, plans: Iterable[Plan]) -> None:
    for plan in plans:
        offered = {service for block in plan.online_blocks for service in block.prices}
        for service in plan.held if plan.planned_on else ():
            if service not in offered:
                announce(
                    turn,
                    "CM-ASOCK-NOTF",
                    to=plan.resource.participant,
                    resource=plan.resource.name,
                    day=day.date,
                    hour=day.labels[hour],
                    service=service,
                )


def _compare_statuses(turn: Turn, facts: Facts, ordered: Commitments, hour: int) -> None:
    """A resource's telemetry is what SCED will make of it, after outages and RUC's orders."""
    day = facts.day
    units = units_in(
        facts, ordered, facts.inputs(turn.now), day.hour_starts[hour], turn.now, "sced"
    )
    for name, unit in units.items():
        if unit.plan.status is not None and unit.online != unit.plan.planned_on:
            out = "OUTL" if unit.kind.is_load else "OUT"
            announce(
                turn,
                "CM-CONSCK-FAIL",
                to=unit.plan.resource.participant,
                resource=name,
                day=day.date,
                hour=day.labels[hour],
                cop_status=unit.plan.status,
                telemetered_status="ONRUC" if unit.online else "OFF" if unit.hsl else out,
            )


def _report_missing_offers(turn: Turn, facts: Facts, hour: int) -> None:
    """At the hour's first run alone, not at each."""
    edition = facts.edition
    for name, plan in facts.plans(hour, turn.now).items():
        if not checks.lacks_offer(plan) or 0 in plan.schedule:
            continue
        qse, now = plan.resource.participant, turn.now
        if edition == "rtcb" and plan.resource.kind is ResourceKind.STORAGE:
            announce(turn, "CM-ESRCK-NOTF", to=qse, resource=name, day=facts.day.date, time=now)
        elif edition == "rtcb":
            announce(turn, "CM-EOC-OS-NOTF", to=qse, resource=name, time=now)
        elif plan.status in ("ONDSR", "ONDSRREG"):
            announce(turn, "SCED-TELOS-NOTF", to=qse, resource=name)
