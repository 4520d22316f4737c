"""`get Reports`, and the download that follows it."""

from datetime import datetime, time, timedelta
from typing import Final

from sandbox.ercot import queries
from sandbox.ercot.calendar import central_date, trading_day
from sandbox.ercot.messages import Call, Refusal, Reply
from sandbox.ercot.namespaces import add, payload_root
from sandbox.ercot.reports.files import DOWNLOAD_PATH, FORMATS, ReportFile, read_id, report_file
from sandbox.ercot.reports.kinds import KINDS
from sandbox.ercot.reports.postings import posted_between, posted_for
from sandbox.errors import NotFoundError
from sandbox.findings import Finding
from sandbox.soap.xml import source_line
from sandbox.world.clock import CENTRAL, LATEST, format_moment
from sandbox.world.turn import Turn

_BY_NUMBER: Final = {str(kind.number): kind for kind in KINDS}


def get_reports(call: Call) -> Reply:
    request, turn = call.request, call.turn
    number = queries.required(request, "Option").strip()
    if (kind := _BY_NUMBER.get(number.lstrip("0"))) is None:
        hint = f"The sandbox posts the reports {', '.join(_BY_NUMBER)}."
        raise _none_found(call, f"the report type {number[:50]}", hint)
    first, last = _window(call)
    postings = posted_between(turn, kind, first, last)
    if not postings:
        days = kind.display_window.days
        hint = f"The times are those of posting, and a file is shown for {days} days."
        until = format_moment(min(last, call.now))
        raise _none_found(call, f"{number} from {format_moment(first)} to {until}", hint)

    root = payload_root("Reports")
    with turn.suspended():
        # Clients take the first as the latest CSV, and read its children by position.
        for posting in reversed(postings):
            for file in (report_file(posting, form) for form in FORMATS):
                report = add(root, "Report")
                add(report, "operatingDate", central_date(posting.start).isoformat())
                add(report, "reportGroup", kind.title)
                add(report, "fileName", file.name)
                add(report, "created", f"{posting.posted.astimezone(CENTRAL):%Y-%m-%dT%H:%M:%S}")
                add(report, "size", str(len(file.content)))
                add(report, "format", "zip")
                add(report, "URL", f"{call.base_url}{DOWNLOAD_PATH}?doclookupId={file.id}")
    return Reply(root)


def download(turn: Turn, identifier: str) -> ReportFile:
    if (named := read_id(identifier)) and (posting := posted_for(turn, *named[:2])):
        with turn.suspended():
            return report_file(posting, named[2])
    raise NotFoundError(f"no report on display has the doclookupId {identifier[:50]!r}")


def _window(call: Call) -> tuple[datetime, datetime]:
    request = call.request
    given = {name for name in ("StartTime", "EndTime") if request.all_parameters(name)}
    if len(given) == 2:
        return queries.time_range(request, timedelta.max / 2)
    if "StartTime" in given:
        return queries.moment(request, "StartTime"), LATEST
    last = queries.moment(request, "EndTime") if given else call.now
    # A size is known only once its market has run, so a young world does not go back for weeks.
    began = trading_day(central_date(min(call.turn.began_at(), last)))
    return began.at(-1, time(0)), last


def _none_found(call: Call, what: str, hint: str) -> Refusal:
    text = f"No reports found for {what}"
    return Refusal(text, Finding("reports.none", text, hint, source_line(call.request.element)))
