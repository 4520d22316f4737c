"""Sends a notice of the catalogue to its audience, as an `Event`."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Final

from sandbox.ercot.calendar import central_date
from sandbox.ercot.edition import Edition, edition_for
from sandbox.ercot.notices.lookup import find_notice
from sandbox.ercot.notices.notice import Audience, Notice, Origin
from sandbox.ercot.notices.styles import Value
from sandbox.ercot.notifications import Alert, send_alert
from sandbox.ercot.times import read_date
from sandbox.errors import SandboxError
from sandbox.world.clock import format_moment
from sandbox.world.turn import Turn

_SOURCES: Final = {
    Origin.MARKET: "MMS",
    Origin.TELEMETRY: "EMS",
    Origin.NETWORK_MODEL: "NMMS",
    Origin.OPERATOR: "ERCOT",
}


@dataclass(frozen=True, slots=True)
class Mailing:
    alert: Alert
    readers: Sequence[str]


def announce(
    turn: Turn,
    code: str,
    /,
    *,
    to: str | Iterable[str] | None = None,
    edition: Edition | None = None,
    **values: Value,
) -> None:
    """Raises the notice with this code now.

        announce(turn, "DAM-CLOSE-NOTF", day=day.date)
        announce(turn, "CM-EOCCK-NOTF", to="QALPHA", resource=name, day=day.date, hour="2R")

    `values` fill the entry's text, and choose among entries that share a code. A notice for all
    QSEs or all participants needs no `to`. The edition is that of the value `day`, or else the
    clock's. What does not fit the catalogue raises `SandboxError`, with nothing written.
    """
    edition = edition or edition_of(turn, values, central_date(turn.now))
    notice = find_notice(code, edition, values)
    named = [to] if isinstance(to, str) else None if to is None else list(to)
    for mailing in mailings(turn, notice, values, named):
        send_alert(turn, mailing.readers, mailing.alert)


def edition_of(turn: Turn, values: Mapping[str, Value], today: date) -> Edition:
    given = values.get("day", today)
    day = given if isinstance(given, date) else read_date(str(given))
    return edition_for(turn.settings.edition, day or today)


def mailings(
    turn: Turn, notice: Notice, values: Mapping[str, Value], to: Sequence[str] | None
) -> list[Mailing]:
    """Writes nothing. A broadcast is one mailing, and each named reader has one of its own."""
    addressed: Mapping[str, Sequence[str]]
    if to is not None:
        addressed = {name: [name] for name in to}
    elif notice.audience is Audience.ALL_QSES:
        addressed = {"ALLQSEs": list(turn.registry.qses)}
    elif notice.audience is Audience.ALL_PARTICIPANTS:
        addressed = {"ALLMPs": [*turn.registry.qses, *turn.registry.providers]}
    else:
        raise SandboxError(f"to is required: the notice {notice.code} goes to named participants")
    issued = format_moment(turn.now)
    by_hand = notice.origin is Origin.OPERATOR
    return [
        Mailing(
            Alert(
                addressee,
                # As in ERCOT's samples of each.
                issued if by_hand else notice.code,
                notice.type,
                notice.priority,
                _SOURCES[notice.origin],
                notice.summary(values, addressee),
                notice.type if by_hand else f"{notice.code}-{addressee}-{issued}",
            ),
            readers,
        )
        for addressee, readers in addressed.items()
    ]
