"""One test's world, as one participant sees it."""

import re
import ssl
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from datetime import date, datetime
from pathlib import Path
from typing import Final, Self

from sandbox.testing import bids, messages
from sandbox.testing.builders import Builders
from sandbox.testing.client import ControlError, Json, SandboxClient, WorldClient
from sandbox.testing.credentials import CertificateFiles, fetch_files, listener_context
from sandbox.testing.listener import Listener
from sandbox.testing.replies import Message
from sandbox.testing.setting_up import Document, make_world, route_to

_FIRST_DATE: Final = re.compile(r"<(?:\w+:)?startTime>\s*(\d{4}-\d\d-\d\d)")
_NOT_FOUND: Final = 404
_USUAL: Final = "QALPHA"


class IsoSandbox(WorldClient):
    """A new world with a listener, until it is closed. It is what the fixture `iso_sandbox` gives.

    `settings` are the control API's. `registry` and `snapshot` are files or JSON objects.
    `listener_host` is the name by which the server reaches this machine.
    """

    # Who acts and listens unless a call says otherwise: by default QALPHA, or else the first.
    participant: str
    # The date that was open for bids when the world began.
    trading_date: date
    # Collects the participant's notifications.
    listener: Listener

    def __init__(
        self,
        server: SandboxClient,
        *,
        participant: str | None = None,
        registry: Document | None = None,
        snapshot: Document | None = None,
        listener_host: str | None = None,
        **settings: object,
    ) -> None:
        described = make_world(server, settings, registry, snapshot)
        super().__init__(server, described)
        self.closed = False
        # Builds bids for the date that is open at the moment of the call.
        self.build = Builders(lambda: self.open_trading_date)
        self._listener_host = listener_host
        self._listeners: dict[str, Listener] = {}
        self._held = ExitStack()
        try:
            self._begin_anew(described)
            usual = registry is None and snapshot is None and described["fixture"] == "default"
            self.participant = participant or (_USUAL if usual else self._first_qse())
            self.listener = self._attach(self.participant, https=False)
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Deletes the world, and only then frees the ports that it calls."""
        if self.closed:
            return
        self.closed = True
        with self._held:
            try:
                self.delete()
            except ControlError as error:
                if error.status != _NOT_FOUND:
                    raise

    @property
    def now(self) -> datetime:
        """Market time, with Central's offset."""
        return datetime.fromisoformat(self.describe()["now"])

    @property
    def open_trading_date(self) -> date:
        """The next date whose day-ahead market has yet to close."""
        return date.fromisoformat(self.describe()["next_trading_date"])

    def reset(self, now: str | datetime | None = None) -> Json:
        """Also empties the listeners, and sets `trading_date` anew."""
        described = super().reset(now)
        self._begin_anew(described)
        return described

    def restore(self, snapshot: Document) -> None:
        """Becomes a copy of the snapshot's world, under the same URLs and with the same listeners.

        A snapshot that is refused changes nothing.
        """
        WorldClient(self.server, make_world(self.server, {}, None, snapshot)).delete()
        self.delete()
        self._begin_anew(make_world(self.server, {"name": self.name}, None, snapshot))
        for participant, listener in self._listeners.items():
            self.set_listeners(participant, listener.url)

    def submit(self, *elements: str, source: str | None = None, settle: bool = True) -> Message:
        """Sends the bids as one BidSet, for the date on which the first one starts."""
        dated = _FIRST_DATE.search("".join(elements))
        payload = bids.bid_set(dated[1] if dated else self.open_trading_date, *elements)
        return self.request("create", "BidSet", payload, source=source, settle=settle)

    def cancel(self, *mrids: str, source: str | None = None) -> Message:
        return self.request("cancel", "BidSet", source=source, ids=mrids)

    def query(
        self,
        noun: str,
        payload: str = "",
        *,
        trading_date: date | str | None = None,
        source: str | None = None,
        ids: Sequence[str] = (),
        **fields: object,
    ) -> Message:
        """A `get` for one day, by default `trading_date`. `fields` are Request's, and override."""
        if trading_date or not (ids or payload):
            day = trading_date or self.trading_date
            fields = messages.about_day(noun, day, self.now) | fields
        return self.request("get", noun, payload, source=source, ids=ids, settle=False, **fields)

    def request(
        self,
        verb: str,
        noun: str,
        payload: str = "",
        *,
        source: str | None = None,
        ids: Sequence[str] = (),
        settle: bool = True,
        **fields: object,
    ) -> Message:
        """Any message, unsigned. With `settle`, it waits for the notifications that it causes."""
        who = source or self.participant
        envelope = messages.request(
            verb, noun, payload, source=who, user_id="API_TEST", message_id=None, ids=ids, **fields
        )
        reply = self.send(envelope)
        if settle:
            self.settle()
        return reply

    def prices(self, trading_date: str | date | None = None, **options: object) -> Json:
        return super().prices(trading_date or self.trading_date, **options)

    def pin_prices(self, trading_date: str | date | None = None, **markets: object) -> Json:
        return super().pin_prices(trading_date or self.trading_date, **markets)

    def credentials(self, participant: str | None = None, **options: object) -> Json:
        """PEM texts: `certificate`, `private_key`, `ca` and `signing_certificate`."""
        return super().credentials(participant or self.participant, **options)

    def certificate_files(
        self, participant: str | None = None, **options: object
    ) -> CertificateFiles:
        """The same as files, which last as long as the world. Takes `user_id` and `expired`."""
        return fetch_files(self, participant or self.participant, self._new_folder(), **options)

    def ssl_context(self, participant: str | None = None, **options: object) -> ssl.SSLContext:
        """For mutual TLS with the secure URLs. Takes `user_id` and `expired`."""
        return self.certificate_files(participant, **options).ssl_context()

    def listener_for(self, participant: str | None = None, *, https: bool = False) -> Listener:
        """Made at the first call, with all that the participant has had no listener for."""
        name = participant or self.participant
        known = self._listeners.get(name)
        if known is not None and (known.url.startswith("https") or not https):
            return known
        listener = self._attach(name, https=https)
        if known is None:
            for missed in self.notifications(participant=name):
                if missed["state"] == "no_listener":
                    listener.receive(missed["xml"].encode())
        if name == self.participant:
            self.listener = listener
        return listener

    def _attach(self, participant: str, *, https: bool) -> Listener:
        address, name = route_to(self.server.url, self._listener_host)
        tls = listener_context(self.server, name, self._new_folder()) if https else None
        listener = self._held.enter_context(Listener(address, tls=tls, name=name))
        self.set_listeners(participant, listener.url)
        self._listeners[participant] = listener
        return listener

    def _new_folder(self) -> Path:
        return Path(self._held.enter_context(tempfile.TemporaryDirectory(prefix="iso-sandbox-")))

    def _first_qse(self) -> str:
        listed = self.registry()["participants"]
        names = [each["name"] for each in listed if each.get("role", "qse") == "qse"]
        return _USUAL if _USUAL in names or not names else str(names[0])

    def _begin_anew(self, described: Json) -> None:
        self.trading_date = date.fromisoformat(described["next_trading_date"])
        for listener in self._listeners.values():
            listener.take(daily=True)
