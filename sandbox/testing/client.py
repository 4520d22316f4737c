"""Calls a running server: its control API, and ERCOT's service on the open port."""

import ssl
from collections.abc import Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any, Final, Self, TypeAlias
from urllib.parse import quote

import httpx

from sandbox.errors import SandboxError
from sandbox.testing.messages import SOAP_HEADERS
from sandbox.testing.replies import Message

Json: TypeAlias = dict[str, Any]

_PAGE_SIZE: Final = 1_000
# Advancing a clock may clear a large market, and wait for listeners.
_TIMEOUT: Final = httpx.Timeout(600, connect=5)


class ControlError(SandboxError):
    """The control API refused a call."""

    def __init__(self, status: int, cause: str) -> None:
        super().__init__(cause)
        self.status = status


class SandboxClient:
    def __init__(
        self,
        url: str = "http://127.0.0.1:8080",
        *,
        token: str | None = None,
        tls: ssl.SSLContext | None = None,
    ) -> None:
        """For an https `url`, `tls` says whom to trust; by default, the system's roots."""
        self.url = url.rstrip("/")
        self._authorisation = {"Authorization": f"Bearer {token}"} if token else {}
        # Loading the system's roots takes longer than a whole market day.
        secure = url.lower().startswith("https")
        verify = tls or secure or ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        self._http = httpx.Client(timeout=_TIMEOUT, verify=verify, trust_env=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def create_world(self, name: str | None = None, **settings: object) -> "WorldClient":
        made = self.call("POST", "/control/worlds", json=plain({"name": name, **settings}))
        return WorldClient(self, made.json())

    def world(self, name: str = "default") -> "WorldClient":
        return WorldClient(self, self.call("GET", f"/control/worlds/{_segment(name)}").json())

    def call(self, method: str, path: str, **options: Any) -> httpx.Response:
        """Any control call; `options` are httpx's. Raises `ControlError` if it is refused."""
        headers = {**self._authorisation, **options.pop("headers", {})}
        response = self.request(method, self.url + path, headers=headers, **options)
        if response.is_success:
            return response
        try:
            cause = response.json()["error"]
        except (ValueError, KeyError, TypeError):
            cause = f"{self.url} answered HTTP {response.status_code}; is it an iso-sandbox?"
        raise ControlError(response.status_code, cause)

    def request(self, method: str, url: str, **options: Any) -> httpx.Response:
        """Plain HTTP on the same connections, with no token."""
        try:
            return self._http.request(method, url, **options)
        except (httpx.HTTPError, httpx.InvalidURL) as error:
            raise SandboxError(f"cannot reach a sandbox at {self.url}: {error}") from None


class WorldClient:
    """One world. Lists come whole, and take the control API's filters as keywords."""

    def __init__(self, server: SandboxClient, description: Json) -> None:
        self.server = server
        self.name: str = description["name"]
        self.ercot_url: str = description["ercot_url"]
        self.secure_ercot_url: str = description["secure_ercot_url"]
        self.caiso_url: str = description.get("caiso_url", "")
        self.secure_caiso_url: str = description.get("secure_caiso_url", "")

    def send(self, envelope: bytes) -> Message:
        """Posts to `ercot_url`, and reads the reply or the fault."""
        response = self.server.request(
            "POST", self.ercot_url, content=envelope, headers=SOAP_HEADERS
        )
        if not response.content:
            raise SandboxError(f"the answer is HTTP {response.status_code}, with no body")
        exchange = response.headers.get("X-Sandbox-Exchange")
        return Message.from_reply(response.content, int(exchange) if exchange else None)

    def call(self, method: str, path: str = "", **options: Any) -> httpx.Response:
        """Any control call, with a path below the world's own."""
        return self.server.call(method, f"/control/worlds/{_segment(self.name)}{path}", **options)

    def describe(self) -> Json:
        return self._json("GET", "")

    def change(self, **settings: object) -> Json:
        return self._json("PATCH", "", json={k: _value(v) for k, v in settings.items()})

    def reset(self, now: str | datetime | None = None) -> Json:
        return self._json("POST", "/reset", json=plain({"now": now}))

    def snapshot(self, *, journal: bool = True) -> Json:
        """The whole world, for `create_world(snapshot=...)`."""
        return self._json("GET", "/snapshot", params={"journal": journal})

    def delete(self) -> None:
        self.call("DELETE")

    def advance(
        self,
        *,
        to: str | datetime | None = None,
        by: str | timedelta | None = None,
        until: str | None = None,
        trading_date: str | date | None = None,
    ) -> datetime:
        """Returns the new time, once all that fell due has run and been delivered."""
        wish = plain({"to": to, "by": by, "until": until, "trading_date": trading_date})
        return datetime.fromisoformat(self._json("POST", "/clock/advance", json=wish)["now"])

    def settle(self) -> None:
        """Waits for validations and notifications, without moving the clock."""
        self.advance(by="PT0S")

    def set_listeners(
        self, participant: str, primary: str, backup: str | None = None, ca: str | None = None
    ) -> None:
        urls = plain({"primary": primary, "backup": backup, "ca": ca})
        self.call("PUT", f"/participants/{_segment(participant)}/listeners", json=urls)

    def remove_listeners(self, participant: str) -> None:
        self.call("DELETE", f"/participants/{_segment(participant)}/listeners")

    def credentials(self, participant: str, **options: object) -> Json:
        """PEM texts. Takes `user_id` and `expired`."""
        path = f"/participants/{_segment(participant)}/credentials"
        return self._json("GET", path, params=plain(options))

    def bundle(self, participant: str, format: str = "pfx", **options: object) -> bytes:
        """PKCS#12: the `pfx` or the `truststore`. Takes `user_id`, `expired` and `password`."""
        path = f"/participants/{_segment(participant)}/credentials"
        return self.call("GET", path, params=plain({"format": format, **options})).content

    def registry(self) -> Json:
        return self._json("GET", "/registry")

    def put_registry(self, document: Json) -> Json:
        return self._json("PUT", "/registry", json=document)

    def prices(self, trading_date: str | date, **options: object) -> Json:
        """`dam`, `mcpc`, and `rt` as far as it is published. Takes `market` and `operator`."""
        return self._json("GET", "/prices", params=plain({"date": trading_date, **options}))

    def pin_prices(self, trading_date: str | date, **markets: object) -> Json:
        """`dam`, `rt` and `mcpc` each map names to a price, or to one for each period."""
        return self._json("PUT", "/prices", json=plain({"trading_date": trading_date, **markets}))

    def replay_prices(self, report: bytes, **options: object) -> Json:
        """Pins ERCOT's own CSV or zip. Takes `trading_date` and `register`."""
        headers = {"Content-Type": "application/zip" if report[:2] == b"PK" else "text/csv"}
        return self._json("PUT", "/prices", content=report, params=plain(options), headers=headers)

    def raise_event(self, kind: str, **fields: object) -> Json:
        """What the operator or the grid does: a notice, an instruction, an outage."""
        return self._json("POST", "/events", json=plain({"kind": kind, **fields}))

    def add_fault(
        self,
        effect: str,
        *,
        times: int | None = 1,
        skip: int = 0,
        seconds: float | timedelta | None = None,
        size: int | None = None,
        text: str | None = None,
        **on: str,
    ) -> Json:
        """`on` takes `verb`, `noun`, `participant` and `operator`, or `notification`.

        `times=None` is unlimited.
        """
        parameters = plain({"skip": skip, "seconds": seconds, "size": size, "text": text})
        fault = {"on": on, "effect": effect, "times": times, **parameters}
        return self._json("POST", "/faults", json=fault)

    def faults(self) -> list[Json]:
        """Spent ones too. Each tells how often it has `fired`, and the times `left`."""
        return self._list("/faults", {})

    def clear_faults(self) -> None:
        self.call("DELETE", "/faults")

    def bids(self, **filters: object) -> list[Json]:
        return self._list("/bids", filters)

    def awards(self, **filters: object) -> list[Json]:
        return self._list("/awards", filters)

    def notifications(self, **filters: object) -> list[Json]:
        return self._list("/notifications", filters)

    def exchanges(self, **filters: object) -> list[Json]:
        return self._list("/exchanges", filters)

    def findings(self, reply: Message) -> list[Json]:
        """What the journal says of the request that got this reply, validation included."""
        found = [] if reply.exchange is None else self.exchanges(id=reply.exchange)
        return [finding for exchange in found for finding in exchange["findings"]]

    def _json(self, method: str, path: str, **options: Any) -> Json:
        document: Json = self.call(method, path, **options).json()
        return document

    def _list(self, path: str, filters: dict[str, object]) -> list[Json]:
        rows: list[Json] = []
        query = {**plain(filters), "limit": _PAGE_SIZE}
        while True:
            page = self.call("GET", path, params=query).json()
            rows += page
            if len(page) < _PAGE_SIZE:
                return rows
            query["after"] = page[-1]["id"]


def _segment(name: str) -> str:
    return quote(name, safe="")


def plain(values: Mapping[str, object]) -> Json:
    """As JSON can hold them, without those that are None."""
    return {name: _value(value) for name, value in values.items() if value is not None}


def _value(value: object) -> object:
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, Decimal):
        return float(value)
    if isinstance(value, Mapping):
        return {name: _value(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [_value(each) for each in value]
    return value.isoformat() if isinstance(value, date) else value
