"""The route that shows what SCED did with the participants' resources. No noun of ERCOT's does."""

from collections.abc import Iterator
from typing import Final

from sandbox.control.calls import WORLD, Call, route, trading_date
from sandbox.ercot.calendar import central_date, trading_day
from sandbox.ercot.realtime.model import ScedRun
from sandbox.ercot.realtime.outcome import sced_runs
from sandbox.world.clock import format_moment


@route(
    "GET",
    f"{WORLD}/dispatch",
    "Read a day's real-time base points, service awards and states of charge",
    query={
        "date": "Operating date; the clock's by default",
        "participant": "Only this participant's",
        "resource": "Only this resource's",
    },
)
def get_dispatch(call: Call) -> object:
    asked = trading_date("date", call.query["date"]) if "date" in call.query else None
    wanted = {name: call.query[name] for name in ("participant", "resource") if name in call.query}
    with call.world.turn() as turn:
        runs = sced_runs(turn, trading_day(asked or central_date(turn.now)))
    rows = (row for run in runs for row in _rows(run))
    return [row for row in rows if all(row[name] == text for name, text in wanted.items())]


def _rows(run: ScedRun) -> Iterator[dict[str, object]]:
    time = format_moment(run.time)
    for name in sorted({*run.base_points, *run.service_awards}):
        awards = run.service_awards.get(name, {})
        yield {
            "time": time,
            "participant": run.owners[name],
            "resource": name,
            "mw": float(run.base_points[name]) if name in run.base_points else None,
            "services": {service: float(mw) for service, mw in awards.items()},
            "charge_mwh": run.charge_mwh.get(name),
        }


ROUTES: Final = (get_dispatch,)
