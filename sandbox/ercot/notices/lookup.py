"""The whole catalogue of notices, and the finding of one entry in it."""

from collections.abc import Collection
from difflib import get_close_matches
from functools import cache
from typing import Final

from sandbox.ercot.edition import Edition
from sandbox.ercot.notices import control_room, day_ahead, real_time, telemetry
from sandbox.ercot.notices.notice import Notice
from sandbox.errors import SandboxError

NOTICES: Final[tuple[Notice, ...]] = (
    *day_ahead.NOTICES,
    *real_time.NOTICES,
    *telemetry.NOTICES,
    *control_room.NOTICES,
)


def find_notice(code: str, edition: Edition, value_names: Collection[str]) -> Notice:
    """Of the wordings of one code, the one that takes exactly these values."""
    if not (with_code := _by_code().get(code)):
        close = get_close_matches(code[:100].upper(), list(_by_code()), n=1)
        raise SandboxError(
            f"the notice {code!r} is unknown; "
            + (f"did you mean {close[0]}?" if close else "GET /control/notices lists them")
        )
    if not (wordings := [notice for notice in with_code if edition in notice.editions]):
        raise SandboxError(f"the notice {code} is not in the {edition} edition")
    for notice in wordings:
        if notice.values.keys() == set(value_names):
            return notice
    taken = "; or ".join(", ".join(notice.values) or "none" for notice in wordings)
    given = ", ".join(value_names) or "none"
    raise SandboxError(f"the values given are {given}, but the notice {code} takes {taken}")


@cache
def _by_code() -> dict[str, list[Notice]]:
    by_code: dict[str, list[Notice]] = {}
    for notice in NOTICES:
        by_code.setdefault(notice.code, []).append(notice)
    return by_code
