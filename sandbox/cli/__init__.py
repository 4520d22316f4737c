"""The command `iso-sandbox`."""

import argparse
import importlib
import os
import sys
from collections.abc import Sequence
from typing import Final

from sandbox.cli.loading import without_collection
from sandbox.errors import SandboxError

# Each is a module here with `configure(parser)` and `run(arguments)`. Only the one that is called
# is imported, so that none pays for the libraries of another.
_COMMANDS: Final = {
    "serve": "Serve ERCOT's web services and the control API",
    "demo": "Run one market day, from bid to award, on a private server",
    "check": "Judge BidSets or whole messages offline, by the server's own rules",
    "submit": "Send a payload or a message to a running server, and show the outcome",
    "request": "Ask a running server for any noun, or cancel by ID, with no file",
    "clock": "Show or move the market clock of a running server",
    "rehearse": "Rehearse a QSE's qualification with your own client, and write the reports",
    "certs": "Fetch, register or revoke certificates at a running server",
}
MISUSE: Final = 2
_INTERRUPTED: Final = 130


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    parser = argparse.ArgumentParser(
        prog="iso-sandbox",
        description="A power market on your laptop. Not affiliated with ERCOT or CAISO.",
    )
    parser.add_argument("--version", action="store_true", help="print the version")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND")
    try:
        for name, summary in _COMMANDS.items():
            command = commands.add_parser(name, help=summary, description=summary)
            if words[:1] == [name]:
                with without_collection():
                    module = importlib.import_module(f"{__name__}.{name}")
                module.configure(command)
                command.set_defaults(run=module.run)
        arguments = parser.parse_args(words)
        if arguments.version:
            from importlib.metadata import version

            print(f"iso-sandbox {version('iso-sandbox')}")
            return 0
        if "run" not in arguments:
            parser.print_help(sys.stderr)
            return MISUSE
        status: int = arguments.run(arguments)
        sys.stdout.flush()
    except SandboxError as error:
        print(f"iso-sandbox: {error}", file=sys.stderr)
        return MISUSE
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:
        # The reader has had enough, as `head` does. Python would complain again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    return status
