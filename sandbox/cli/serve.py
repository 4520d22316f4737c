"""`iso-sandbox serve`."""

import argparse
import dataclasses
import re
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Final

from sandbox.cli import options, process
from sandbox.cli.loading import without_collection
from sandbox.cli.options import option, switch
from sandbox.ercot.calendar import next_day_with
from sandbox.errors import SandboxError
from sandbox.limits import Limits
from sandbox.server import logs
from sandbox.server.config import DefaultWorld, ServerConfig
from sandbox.world.clock import format_moment
from sandbox.world.settings import Settings
from sandbox.world.worlds import DEFAULT_WORLD

if TYPE_CHECKING:
    from sandbox.server.server import Server

# Requests have 3 s of these to finish in. With the log's share, a stop takes under 5 s.
_STOP_SECONDS: Final = 3.8
_STRAGGLER_SECONDS: Final = 0.3
_LOG_SECONDS: Final = 0.3
_LIMITS: Final = {
    "max_body_mb": "the largest request body",
    "max_worlds": "the most worlds",
    "max_jump_days": "the longest jump of a clock",
    "journal_exchanges": "the most exchanges in a world's journal",
    "journal_mb": "the largest size of a world's journal",
}
# The world `default` is never deleted, and `fixture` has a flag of its own, which takes a file.
_SETTINGS: Final = {n: f for n, f in Settings.model_fields.items() if n not in ("fixture", "ttl")}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Each flag is also a variable: --tls-port is ISO_SANDBOX_TLS_PORT. "
        "A variable holds the values of a repeated flag with spaces between them."
    )
    usual = ServerConfig()
    option(parser, "--host", "the address to listen on", default=usual.host)
    option(parser, "--port", "the open port", default=usual.port, read=options.port)
    option(parser, "--tls-port", "the secure port", default=usual.tls_port, read=options.port)
    option(parser, "--data", "the database's folder", default=usual.data, read=Path, metavar="DIR")
    meaning = "in place of --data: sqlite:///FILE, or postgresql://USER@HOST/NAME for replicas"
    option(parser, "--database", meaning, metavar="URL")
    option(parser, "--export-certs", "write all certificates here", read=Path, metavar="DIR")
    for flag, default, choices in (
        ("--log-level", "info", logs.LEVELS),
        ("--log-format", "text", logs.FORMATS),
    ):
        read = options.one_of(*choices)
        option(parser, flag, ", ".join(choices), default=default, read=read, metavar="NAME")

    shared = parser.add_argument_group("a shared server")
    for flag, which in (("--public-url", "open"), ("--public-secure-url", "secure")):
        meaning = f"how the {which} port is reached from outside"
        option(shared, flag, meaning, read=options.base_url, metavar="URL")
    shared.add_argument(
        "--name", action="append", help="a further host name of this server; may be repeated"
    )
    switch(shared, "--open-soap", "serve SOAP on the open port too (default: yes)")
    meaning = "the control API's token; off loopback one is made up and printed"
    option(shared, "--control-token", meaning, read=options.token, metavar="TOKEN")
    for name, meaning in _LIMITS.items():
        default = getattr(usual.limits, name)
        option(shared, _flag(name), meaning, default=default, read=options.positive, metavar="N")

    world = parser.add_argument_group("the world default")
    option(world, "--fixture", "default, pjm5, or a TOML, JSON or CSV file", metavar="NAME_OR_FILE")
    option(world, "--now", "the market time at which a new world starts, frozen", metavar="TIME")
    world.add_argument(
        "--listener",
        action="append",
        metavar="QSE=URL[,BACKUP]",
        help="where a participant's notifications go; may be repeated",
    )
    for name, declared in _SETTINGS.items():
        meaning = declared.description or ""
        if declared.annotation is bool:
            switch(world, _flag(name), meaning)
        else:
            option(world, _flag(name), meaning, metavar="VALUE")


def run(arguments: argparse.Namespace) -> int:
    config = _config(arguments)
    process.prepare()
    with without_collection():
        from sandbox.server.server import Server

    log = logs.Log.to_standard_error(arguments.log_level, arguments.log_format)
    finish_log = partial(log.finish, _LOG_SECONDS)
    try:
        with (
            process.stop_signal() as stopped,
            process.deadline(_STOP_SECONDS, finish_log, after=stopped),
        ):
            with Server(config, log) as server:
                announce(server, config)
                process.serve_until(stopped)
            with process.deadline(_STRAGGLER_SECONDS, finish_log):
                server.join()
    finally:
        finish_log()
    return 0


def announce(server: "Server", config: ServerConfig) -> None:
    state = server.worlds.get(DEFAULT_WORLD).state()
    now, urls = state.clock.now(), server.ports.of_world(DEFAULT_WORLD)
    day = next_day_with("dam_close", now)
    speed = state.settings.speed
    pace = f" (speed {speed:g})" if speed else " (frozen)"
    lines = {
        "ERCOT, open": urls["ercot_url"] if config.open_soap else "turned off",
        "ERCOT, mutual TLS": urls["secure_ercot_url"],
        "CAISO, open": urls["caiso_url"] if config.open_soap else "turned off",
        "CAISO, mutual TLS": urls["secure_caiso_url"],
        "Control API": f"{server.ports.base(secure=False)}/control/worlds/{DEFAULT_WORLD}",
        "Console": f"{server.ports.base(secure=False)}/",
        "Market time": format_moment(now) + pace,
        "Next trading date": f"{day.iso}, open until {format_moment(day.dam_close)}",
    }
    # Settings outlive a restart, so one that forgives must never be in force unseen.
    if unusual := state.settings.model_dump(mode="json", exclude_defaults=True, exclude={"speed"}):
        lines["Settings"] = ", ".join(f"{name} {value}" for name, value in unusual.items())
    if server.control_token and not config.control_token:
        lines["Control token"] = server.control_token
    print("iso-sandbox is serving.")
    for label, text in lines.items():
        print(f"  {label + ':':<20}{text}")
    if config.default_world.now and not server.made_default_world:
        print("The stored world keeps its clock. To start it anew: iso-sandbox clock --reset TIME")
    print(end="", flush=True)


def _config(arguments: argparse.Namespace) -> ServerConfig:
    given = vars(arguments)
    names = " ".join(options.listed(arguments.name, "--name")).replace(",", " ").split()
    return ServerConfig(
        host=arguments.host,
        port=arguments.port,
        tls_port=arguments.tls_port,
        data=arguments.data,
        database=arguments.database,
        public_url=arguments.public_url,
        public_secure_url=arguments.public_secure_url,
        names=tuple(names),
        open_soap=arguments.open_soap is not False,
        control_token=arguments.control_token,
        export_certs=arguments.export_certs,
        limits=Limits(**{limit.name: given[limit.name] for limit in dataclasses.fields(Limits)}),
        default_world=DefaultWorld(
            fixture=arguments.fixture,
            now=arguments.now,
            settings={name: given[name] for name in _SETTINGS if given[name] is not None},
            listeners=dict(map(_listener, options.listed(arguments.listener, "--listener"))),
        ),
    )


def _listener(text: str) -> tuple[str, dict[str, str]]:
    participant, _, urls = text.partition("=")
    if not urls or "://" in participant:
        raise SandboxError(f"--listener is {text!r}; write it as QALPHA=http://localhost:9000/")
    both = re.split(r",(?=https?://)", urls, maxsplit=1)
    return participant, dict(zip(("primary", "backup"), both, strict=False))


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")
