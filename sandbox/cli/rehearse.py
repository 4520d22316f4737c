"""`iso-sandbox rehearse`."""

import argparse
import shlex
import shutil
import time
from pathlib import Path
from typing import Final

from sandbox.cli import options, remote
from sandbox.cli.rehearsing import setting_up
from sandbox.cli.rehearsing.client_command import run_client
from sandbox.cli.rehearsing.session import Session, say
from sandbox.errors import SandboxError
from sandbox.rehearsal.checklist import shipped_text

_LOOK_AGAIN_SECONDS: Final = 0.5
_RUN_TIMEOUT: Final = 600


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Sets up a world, then watches while you run your client, until all has passed or you "
        "press Ctrl-C. Without --world it uses rehearsal-QSE, which each start resets and gives "
        "the registry of the world default. Exits 1 unless every step has passed."
    )
    parser.add_argument("participant", nargs="?", metavar="QSE", help="whose client is rehearsed")
    mode = parser.add_mutually_exclusive_group().add_argument
    mode(
        "--run",
        dest="client",
        metavar="COMMAND",
        help="run your client, once for each trading date, and report",
    )
    mode("--start", action="store_true", help="only set up and start")
    mode("--resume", action="store_true", help="watch the QSE's newest rehearsal again")
    mode("--long-day", action="store_true", help="only move its clock to the long day's window")
    mode("--report", action="store_true", help="let waiting bids be judged, and report on it")
    mode("--print-checklist", action="store_true", help="print the shipped checklist, to edit it")
    add = parser.add_argument
    add("--out", type=Path, default=Path("rehearsal"), metavar="DIR", help="(default: rehearsal)")
    add(
        "--timeout",
        type=options.positive,
        metavar="SECONDS",
        help=f"stop waiting and report (default: {_RUN_TIMEOUT} with --run, else never)",
    )
    add = parser.add_argument_group("at the start").add_argument
    add("--checklist", metavar="FILE", help="a TOML file, in place of the shipped one")
    add("--primary", metavar="URL", help="your HTTPS listener; by default a free loopback port")
    add("--backup", metavar="URL", help="your second one; likewise")
    add("--listener-ca", metavar="FILE", help="their CA, unless they use listener.pem")
    add("--counterparty", metavar="QSE", help="confirms your trades; by default the next QSE")
    add("--now", metavar="TIME", help="reset the world to this; its own starts near a long day")
    remote.configure(parser, default_world=None)


def run(arguments: argparse.Namespace) -> int:
    if arguments.print_checklist:
        print(shipped_text(), end="")
        return 0
    if not arguments.participant:
        raise SandboxError("name the QSE, as in: iso-sandbox rehearse QALPHA")
    command = None if arguments.client is None else _words(arguments.client)
    with remote.server(arguments) as server:
        if arguments.resume or arguments.long_day or arguments.report:
            session = setting_up.newest(server, arguments)
        else:
            session, variables = setting_up.start(server, arguments)
        if arguments.long_day:
            session.go_to_long_day()
        if arguments.start or arguments.long_day:
            session.say_next()
            return 0
        client_ended_well = True
        try:
            if command is not None:
                seconds = arguments.timeout or _RUN_TIMEOUT
                client_ended_well = _drive(session, command, variables, time.monotonic() + seconds)
            elif arguments.report:
                session.finish_waits()
            else:
                _watch(session, time.monotonic() + (arguments.timeout or float("inf")))
        except KeyboardInterrupt:
            say("", "Interrupted. --resume goes on from here.")
        return 0 if session.report(arguments.out) and client_ended_well else 1


def _words(command: str) -> list[str]:
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise SandboxError(f"--run cannot be split into words: {error}") from None
    if not words:
        raise SandboxError("--run needs a command")
    if shutil.which(words[0]) is None:
        raise SandboxError(f"--run: there is no program {words[0]}, or it may not be executed")
    return words


def _watch(session: Session, deadline: float) -> None:
    while not session.refresh()["passed"]:
        if time.monotonic() > deadline:
            say("The timeout has passed.")
            return
        if moment := session.progress["next"]["move_clock_to"]:
            session.move_clock(moment)
        else:
            session.say_next()
            time.sleep(_LOOK_AGAIN_SECONDS)


def _drive(
    session: Session, command: list[str], variables: dict[str, str], deadline: float
) -> bool:
    """The clock stands while the client runs, so that no window closes on it."""

    def keep_waiting() -> bool:
        session.refresh(near_misses=False)
        return time.monotonic() < deadline

    ended_well = True
    for stage in ("ordinary", "long_day"):
        if not session.has_steps_left(long_day=stage == "long_day"):
            continue
        day = session.go_to_long_day() if stage == "long_day" else session.progress["trading_date"]
        say(f"Running the client for trading date {day} ({stage}).")
        environment = {**variables, "REHEARSAL_STAGE": stage, "REHEARSAL_TRADING_DATE": day}
        status = run_client(command, environment, keep_waiting)
        if status is None:
            say("The timeout has passed, so the client was stopped.")
            session.finish_waits()
            return False
        if status:
            say(f"The client ended with status {status}.")
            ended_well = False
        session.finish_waits()
    return ended_well
