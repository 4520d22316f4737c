"""Why a report has no record. The wire says only "no data", so the journal must tell."""

from sandbox.caiso.calendar import format_pacific, trade_day
from sandbox.caiso.gateway.calls import Call, NoData
from sandbox.caiso.registry import Registry, registry_of
from sandbox.caiso.registry.model import require_known
from sandbox.caiso.reports.query import Query


def explain(call: Call, query: Query) -> None:
    """Raises `NoData` where the cause is more than filters that happen to match nothing."""
    last = trade_day(call.dates[-1])
    then, now = registry_of(call.turn, last.dam_close), registry_of(call.turn)
    _check_names(call, now)
    if query.pending:
        moment, what = min(query.pending)
        due = format_pacific(moment)
        raise NoData(
            f"{what} is published at {due}, and it is {format_pacific(call.now)}",
            f'Advance the clock with {{"to": "{due}"}}; `until` names only ERCOT\'s moments.',
            rule="report.not-published",
        )
    added = _own_resources(call, now) - _own_resources(call, then)
    if late := sorted(name for name in added if query.wants("resource", name)):
        raise NoData(
            f"{late[0]} was registered after the day-ahead market for {last.iso} closed",
            "Ask for a later day, or reset the world: its registry then holds for every day.",
            rule="report.registered-late",
        )


def _check_names(call: Call, registry: Registry) -> None:
    """A filter's values are alternatives, so one known name among them clears it."""
    names = {
        "resource": _own_resources(call, registry),
        "constraint": {line.name for line in registry.lines},
        **{field: set(registry.points) for field in ("location", "schedulingPoint", "Pnode")},
    }
    for field, known in names.items():
        if (asked := call.values(field)) and known.isdisjoint(asked):
            name, hint = asked[0][:100], "GET ~/caiso/registry lists this world's names."
            if field == "resource" and name in registry.by_name:
                cause = f"{name} is a resource of {registry.by_name[name].coordinator}"
                raise NoData(cause, f"{call.coordinator} sees only its own.")
            try:
                require_known(field, name, known)
            except ValueError as error:
                raise NoData(f"The filter {error}", hint) from None


def _own_resources(call: Call, registry: Registry) -> set[str]:
    return {each.name for each in registry.resources_of(call.coordinator)}
