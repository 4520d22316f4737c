"""A posting as its two zips. They are made anew each time, always to the same bytes."""

import csv
import io
import zipfile
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Final
from xml.sax.saxutils import escape

from sandbox.ercot.reports.kinds import KINDS, ReportKind
from sandbox.ercot.reports.postings import Posting
from sandbox.world import sheets
from sandbox.world.clock import CENTRAL, EARLIEST, LATEST

FORMATS: Final = ("csv", "xml")
DOWNLOAD_PATH: Final = "/misdownload/servlets/mirDownload"

_NAMESPACE: Final = "http://www.ercot.com/schema/2009-01/nodal/cdr"
# An id counts these from 1990, with room for ten kinds, and so fits the 32 bits of a client.
_SLOT: Final = timedelta(minutes=5)
_IDS_A_SLOT: Final = 20
_LAST_ZIP_TIME: Final = datetime(2107, 12, 31, tzinfo=CENTRAL)


@dataclass(frozen=True)
class ReportFile:
    id: int
    name: str
    content: bytes


def report_file(posting: Posting, form: str) -> ReportFile:
    kind, posted = posting.kind, posting.posted.astimezone(CENTRAL)
    end = posting.start + (kind.period or timedelta(0))
    tag = kind.tag.format(start=posting.start.astimezone(CENTRAL), end=end.astimezone(CENTRAL))
    # Without this mark, the two hours that end at 2 on the long day would share their names.
    repeated = "_xhr" if posted.fold else ""
    stem = f"cdr.{kind.number:08}.{0:016}.{posted:%Y%m%d.%H%M%S}.{tag}{repeated}"
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        member = zipfile.ZipInfo(f"{stem}.{form}", min(posted, _LAST_ZIP_TIME).timetuple()[:6])
        member.external_attr = 0o644 << 16
        text = _csv(posting) if form == "csv" else _xml(posting)
        archive.writestr(member, text, zipfile.ZIP_DEFLATED)
    slot = (posting.start - EARLIEST) // _SLOT
    identifier = slot * _IDS_A_SLOT + KINDS.index(kind) * 2 + FORMATS.index(form)
    return ReportFile(identifier, f"{stem}_{form}.zip", packed.getvalue())


def read_id(text: str) -> tuple[ReportKind, datetime, str] | None:
    """The kind, the start of the period and the format that an id stands for, if any."""
    if not (text.isascii() and text.isdigit() and len(text) <= 10):
        return None
    slot, rest = divmod(int(text), _IDS_A_SLOT)
    start = EARLIEST + slot * _SLOT
    if rest // 2 >= len(KINDS) or start >= LATEST:
        return None
    return KINDS[rest // 2], start, FORMATS[rest % 2]


def _csv(posting: Posting) -> str:
    text = io.StringIO()
    rows = (map(sheets.as_text, row) for row in posting.rows())
    csv.writer(text, lineterminator="\n").writerows([posting.kind.columns, *rows])
    return text.getvalue()


def _xml(posting: Posting) -> str:
    root, row_name = posting.kind.elements
    cells = "".join(f"<{column}>{{}}</{column}>" for column in posting.kind.columns)
    row = f"<{row_name}>{cells}</{row_name}>"
    body = "".join(row.format(*(escape(cell.strip()) for cell in each)) for each in posting.rows())
    return f'<?xml version="1.0" encoding="UTF-8"?>\n<{root} xmlns="{_NAMESPACE}">{body}</{root}>'
