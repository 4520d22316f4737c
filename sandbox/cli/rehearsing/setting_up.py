"""Makes a world ready for a rehearsal: clock, listeners, certificates and counterparty."""

import argparse
import shlex
import socket
from contextlib import ExitStack
from datetime import datetime, time
from pathlib import Path
from typing import Any, Final
from urllib.parse import quote, urlsplit

from sandbox.certificate_files import identity_files, trust_files, write_files
from sandbox.cli.files import read_file
from sandbox.cli.rehearsing.session import Session, say
from sandbox.errors import SandboxError
from sandbox.pki.keys import holds_private_key
from sandbox.rehearsal.checklist import read_checklist
from sandbox.rehearsal.days import next_long_day
from sandbox.testing import ControlError, SandboxClient, WorldClient
from sandbox.world import sheets
from sandbox.world.clock import parse_moment
from sandbox.world.listeners import Listeners
from sandbox.world.settings import validated

_AT_THE_START: Final = ("checklist", "primary", "backup", "listener_ca", "counterparty", "now")
# What the command's own world takes over from `default`, besides the registry.
_INHERITED: Final = (
    "edition",
    "seed",
    "compress",
    "private",
    "delivery_attempts",
    "delivery_backoff",
    "delivery_timeout",
    "delivery_action",
)
_PASSWORD: Final = "changeit"


def start(server: SandboxClient, arguments: argparse.Namespace) -> tuple[Session, dict[str, str]]:
    """Also gives the variables that tell a client where everything is."""
    qse, folder = arguments.participant, arguments.out.resolve()
    # All that can be wrong with what was given is found before any world is touched.
    checklist = None if arguments.checklist is None else _checklist_text(arguments.checklist)
    listener_ca = None if arguments.listener_ca is None else _ca_text(arguments.listener_ca)
    for flag in ("primary", "backup"):
        _check_url(flag, getattr(arguments, flag))
    now = None if arguments.now is None else parse_moment(arguments.now)
    source = server.world(arguments.world or "default")
    registry = source.registry()
    counterparty = _counterparty(registry, qse, arguments.counterparty)

    if arguments.world is None:
        world = _own_world(source, registry, _world_name(arguments), now)
    else:
        world = source
        if now is not None:
            world.reset(now)
    primary, backup = _set_listeners(world, arguments, listener_ca)
    user = _write_certificates(world, qse, [primary, backup], folder / "certs")
    wish = {"participant": qse, "checklist": checklist, "counterparty": counterparty}
    session = Session(world, world.call("POST", "/rehearsals", json=wish).json())
    variables = {
        "REHEARSAL_URL": world.secure_ercot_url,
        "REHEARSAL_CERTS": str(folder / "certs"),
        "REHEARSAL_QSE": qse,
        "REHEARSAL_USER_ID": user,
        "REHEARSAL_COUNTERPARTY": counterparty or "",
        "REHEARSAL_PRIMARY": primary,
        "REHEARSAL_BACKUP": backup,
        "REHEARSAL_TRADING_DATE": session.progress["trading_date"],
        "REHEARSAL_LONG_DAY": session.progress["long_day"],
    }
    lines = [f"{name}={shlex.quote(value)}" for name, value in variables.items()]
    write_files(folder, {"client.env": "".join(f"export {each}\n" for each in lines).encode()})
    _introduce(session, f"Your client needs these, which are also in {arguments.out}/client.env:")
    say(*(f"  {each}" for each in lines))
    session.go_to_open_day()
    return session, variables


def newest(server: SandboxClient, arguments: argparse.Namespace) -> Session:
    for name in _AT_THE_START:
        if getattr(arguments, name) is not None:
            raise SandboxError(f"--{name.replace('_', '-')} is for the start of a rehearsal")
    qse, world = arguments.participant, _existing(server, _world_name(arguments))
    found = world.call("GET", "/rehearsals").json() if world else []
    if world is None or not (own := [each for each in found if each["participant"] == qse]):
        where = _world_name(arguments)
        raise SandboxError(f"{qse} has no rehearsal in the world {where}; begin with --start")
    session = Session(world, own[-1])
    _introduce(session)
    return session


def _introduce(session: Session, *more: str) -> None:
    progress = session.progress
    say(
        f"Rehearsal {progress['id']} of {progress['participant']} in the world "
        f"{session.world.name}: {progress['checklist']}, {progress['steps_total']} steps.",
        "Only signed requests on the secure port count, under signatures = production.",
        *more,
    )


def _world_name(arguments: argparse.Namespace) -> str:
    name: str = arguments.world or f"rehearsal-{arguments.participant}"
    return name


def _existing(server: SandboxClient, name: str) -> WorldClient | None:
    try:
        return server.world(name)
    except ControlError as error:
        if error.status == 404:
            return None
        raise


def _own_world(
    default: WorldClient, registry: dict[str, Any], name: str, now: datetime | None
) -> WorldClient:
    """It starts just before a long day, since a jump of months sends months of daily notices."""
    described = default.describe()
    now = now or next_long_day(datetime.fromisoformat(described["now"])).at(-3, time(8))
    settings = {"speed": 0, **{each: described[each] for each in _INHERITED}}
    world = _existing(default.server, name) or default.server.create_world(
        name, now=now, **settings
    )
    world.change(**settings)
    world.put_registry(registry)
    world.reset(now)
    return world


def _counterparty(registry: dict[str, Any], qse: str, wanted: str | None) -> str | None:
    qses = [each["name"] for each in registry["participants"] if each["role"] == "qse"]
    if qse not in qses:
        raise SandboxError(f"there is no QSE {qse}; the registry has {', '.join(qses[:10])}")
    others = [name for name in qses if name != qse]
    if wanted is not None and wanted not in others:
        raise SandboxError(f"--counterparty must be another QSE: {', '.join(others[:10])}")
    return wanted or next(iter(others), None)


def _checklist_text(name: str) -> str:
    try:
        text = sheets.decode(read_file(name))
    except ValueError:
        raise SandboxError(f"{name}: a checklist is a text file in TOML") from None
    read_checklist(text, name)
    return text


def _ca_text(name: str) -> str:
    if holds_private_key(pem := read_file(name)):
        raise SandboxError(f"{name} holds a private key, so it was not sent")
    return pem.decode(errors="replace")


def _check_url(flag: str, url: str | None) -> None:
    if url is not None:
        if not url.lower().startswith("https://"):
            raise SandboxError(f"--{flag} must begin with https://, as ERCOT calls nothing else")
        try:
            validated(Listeners, {"primary": url})
        except SandboxError as error:
            raise SandboxError(f"--{flag}{str(error).removeprefix('primary')}") from None


def _set_listeners(
    world: WorldClient, arguments: argparse.Namespace, ca: str | None
) -> tuple[str, str]:
    """Those that were given, else those that the world has, else free ports."""
    try:
        path = f"/participants/{quote(arguments.participant, safe='')}/listeners"
        known = world.call("GET", path).json()
    except ControlError as error:
        if error.status != 404:
            raise
        known = {}
    free = _free_urls()
    primary = arguments.primary or known.get("primary") or free[0]
    backup = arguments.backup or known.get("backup") or free[1]
    world.set_listeners(arguments.participant, primary, backup, ca or known.get("ca"))
    return primary, backup


def _free_urls() -> list[str]:
    with ExitStack() as held:
        probes = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(2)]
        return [f"https://127.0.0.1:{each.getsockname()[1]}/" for each in probes]


def _write_certificates(world: WorldClient, qse: str, urls: list[str], folder: Path) -> str:
    """The files of `iso-sandbox certs`, and of its `--listener`. Returns the user id."""
    pems = world.credentials(qse)
    store = world.bundle(qse, "truststore", password=_PASSWORD)
    files = trust_files(pems["ca"], pems["signing_certificate"], store)
    bundle = world.bundle(qse, password=_PASSWORD)
    files |= identity_files(qse, pems["certificate"], pems["private_key"], bundle)
    hosts = {"hosts": list(dict.fromkeys(urlsplit(url).hostname for url in urls))}
    listener = world.server.call("POST", "/control/listener-certificates", json=hosts).json()
    files |= identity_files("listener", listener["certificate"], listener["private_key"])
    write_files(folder, files)
    user: str = pems["user_id"]
    return user
