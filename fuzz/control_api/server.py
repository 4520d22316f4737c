"""`serve`, in a process that can call nothing but the listener whose port is the first argument."""

import sys

from sandbox.cli import main

_LISTENER = ("127.0.0.1", int(sys.argv[1]))


def _refuse_other_calls(event: str, arguments: tuple[object, ...]) -> None:
    if event == "socket.connect":
        allowed = arguments[1] == _LISTENER
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        allowed = arguments[0] == _LISTENER[0]
    else:
        return
    if not allowed:
        print(f"Stopped a stray call: {event} {arguments}", file=sys.stderr, flush=True)
        raise PermissionError("only the run's own listener may be called")


sys.addaudithook(_refuse_other_calls)
sys.exit(main(["serve", *sys.argv[2:]]))
