"""Reads the files that commands are given, and words what was found in them."""

import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from sandbox.errors import SandboxError


def read_file(name: str) -> bytes:
    """`-` is standard input."""
    try:
        return sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()
    except OSError as error:
        raise SandboxError(f"cannot read {name}: {error.strerror}") from None


def finding_lines(name: str, finding: Mapping[str, Any]) -> str:
    """In the form that editors and CI logs turn into links."""
    place = f"{name}:{finding['line']}" if finding["line"] else name
    lines = [f"{place}: {finding['severity']}: {finding['message']} [{finding['rule']}]"]
    if finding["hint"]:
        lines.append(f"    hint: {finding['hint']}")
    return "\n".join(map(harmless, lines))


def harmless(text: str) -> str:
    """A file's text must not steer the terminal, nor fail on one that knows only ASCII."""
    shown = "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
    encoding = sys.stdout.encoding or "utf-8"
    return shown.encode(encoding, "backslashreplace").decode(encoding)
