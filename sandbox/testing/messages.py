"""Builds ERCOT's RequestMessages."""

import uuid
from collections.abc import Sequence
from datetime import UTC, date, datetime
from typing import Final
from xml.sax.saxutils import escape

from sandbox.soap.xml import SOAP_ENV
from sandbox.testing.elements import bounds

EWS: Final = "http://www.ercot.com/schema/2007-06/nodal/ews"
MESSAGE: Final = f"{EWS}/message"
NOTIFICATION: Final = "http://www.ercot.com/schema/2007-06/nodal/notification"
SOAP_HEADERS: Final = {
    "Content-Type": "text/xml; charset=utf-8",
    "SOAPAction": '"/BusinessService/NodalService.serviceagent/HttpEndPoint/MarketTransactions"',
}

REQUEST_FIELDS: Final = (
    "MarketType",
    "OperatingDate",
    "TradingDate",
    "StartTime",
    "EndTime",
    "Zone",
    "ASType",
    "Option",
    "SortBy",
)
_DAY_AHEAD: Final = (
    "Award",
    "ASObligations",
    "SPPs",
    "MCPCs",
    "AggregatedAS",
    "BindingConstraints",
)
_FORECASTS: Final = ("STWPF", "WGRPP", "STPPF", "PVGRPP")


def request(
    verb: str,
    noun: str,
    payload: str = "",
    *,
    source: str = "QALPHA",
    user_id: str | None = "API_TEST",
    message_id: str | None = None,
    ids: Sequence[str] = (),
    **fields: object,
) -> bytes:
    """An unsigned envelope. `payload` is XML; `fields` are Request's, such as `TradingDate`.

    The payload starts on the envelope's first line, so the lines of findings are its own.
    """
    if unknown := fields.keys() - REQUEST_FIELDS:
        raise TypeError(f"a Request has no field {', '.join(sorted(unknown))}")
    created = datetime.now(UTC).isoformat(timespec="milliseconds")
    header = (
        _field("Verb", verb)
        + _field("Noun", noun)
        + _part("ReplayDetection", _field("Nonce", uuid.uuid4()) + _field("Created", created))
        + _field("Revision", "001")
        + _field("Source", source)
        + _field("UserID", user_id)
        + _field("MessageID", message_id)
    )
    query = [_field(name, fields.get(name)) for name in REQUEST_FIELDS]
    query += [_field("ID", each) for each in ids]
    parts = _part("Header", header) + _part("Request", "".join(query)) + _part("Payload", payload)
    return envelope(f'<msg:RequestMessage xmlns:msg="{MESSAGE}">{parts}</msg:RequestMessage>')


def about_day(noun: str, trading_date: date | str, now: datetime) -> dict[str, object]:
    """Fields that ask for one whole day, wherever the noun may look for it."""
    start, end = bounds(trading_date, None)
    if noun == "Reports":  # Its times are those of posting.
        return {}
    if noun in _FORECASTS:  # Their EndTime picks an issue: the last one before the day.
        return {"EndTime": min(now, datetime.fromisoformat(start))}
    market = "DAM" if noun.startswith(_DAY_AHEAD) else "RTM" if noun.startswith("LMPs") else None
    days = {"TradingDate": trading_date, "OperatingDate": start}
    return {"MarketType": market, **days, "StartTime": start, "EndTime": end}


def envelope(content: str) -> bytes:
    body = f"<soap:Body>{content}</soap:Body>"
    return f'<soap:Envelope xmlns:soap="{SOAP_ENV}">{body}</soap:Envelope>'.encode()


def _part(name: str, xml: str) -> str:
    return f"<msg:{name}>{xml}</msg:{name}>" if xml else ""


def _field(name: str, value: object) -> str:
    text = value.isoformat() if isinstance(value, date) else str(value)
    return "" if value is None else f"<msg:{name}>{escape(text)}</msg:{name}>"
