"""Flags that are also environment variables: `--tls-port` is `ISO_SANDBOX_TLS_PORT`."""

import argparse
import os
import re
from collections.abc import Callable
from typing import Any, Final

from sandbox.errors import SandboxError

_TRUTH: Final = dict.fromkeys(("1", "true", "yes", "on"), True) | dict.fromkeys(
    ("0", "false", "no", "off"), False
)


def variable_of(flag: str) -> str:
    return "ISO_SANDBOX_" + flag.removeprefix("--").upper().replace("-", "_")


def option(
    parser: argparse._ActionsContainer,
    flag: str,
    meaning: str,
    *,
    default: object = None,
    read: Callable[[str], object] = str,
    **more: Any,
) -> None:
    """An empty variable counts as unset, which is what compose makes of a missing one."""
    shown = meaning if default is None else f"{meaning} (default: {default})"
    if text := os.environ.get(variable_of(flag)):
        try:
            default = read(text)
        except argparse.ArgumentTypeError as error:
            raise SandboxError(f"{variable_of(flag)}: {error}") from None
    parser.add_argument(flag, help=shown, default=default, type=read, **more)


def switch(parser: argparse._ActionsContainer, flag: str, meaning: str) -> None:
    """`--flag` or `--no-flag`; None if neither it nor its variable is given."""
    text = os.environ.get(variable_of(flag), "")
    if text and text.lower() not in _TRUTH:
        raise SandboxError(f"{variable_of(flag)}: {text!r} is neither true nor false")
    parser.add_argument(
        flag, help=meaning, default=_TRUTH.get(text.lower()), action=argparse.BooleanOptionalAction
    )


def listed(given: list[str] | None, flag: str) -> list[str]:
    """The values of a flag that may be repeated, or else its variable's, split at white space."""
    return given or os.environ.get(variable_of(flag), "").split()


def port(text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,5}", text) or int(text) > 65_535:
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def positive(text: str) -> int:
    if not re.fullmatch(r"0*[1-9][0-9]{0,8}", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to 999999999")
    return int(text)


def one_of(*choices: str) -> Callable[[str], str]:
    def read(text: str) -> str:
        if text.lower() not in choices:
            raise argparse.ArgumentTypeError(f"{text!r} is not one of {', '.join(choices)}")
        return text.lower()

    return read


def base_url(text: str) -> str:
    if not re.fullmatch(r"https?://([\w.-]+|\[[0-9A-Fa-f:.]+\])(:[0-9]{1,5})?(/[^\s?#]*)?", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a URL such as http://localhost:8080")
    return text.rstrip("/")


def token(text: str) -> str:
    if not re.fullmatch(r"[!-~]+", text):
        raise argparse.ArgumentTypeError("a token is printable ASCII, with no spaces")
    return text
