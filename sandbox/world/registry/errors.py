"""How the registry says what is wrong: every problem at once, each with its place."""

from collections.abc import Iterable
from difflib import get_close_matches

from sandbox.errors import SandboxError

_MOST_SHOWN = 20


class RegistryError(SandboxError):
    """A registry file or a name that cannot be used. One problem to a line."""


class Problems:
    """Collects what is wrong with one file, so that the user can mend it all in one go."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._found: list[str] = []

    def add(self, place: str, field: str, complaint: str) -> None:
        where = ", ".join(part for part in (self._source, place, field) if part)
        self._found.append(f"{where}: {complaint}")

    def raise_any(self) -> None:
        if not self._found:
            return
        lines = self._found[:_MOST_SHOWN]
        if hidden := len(self._found) - len(lines):
            lines.append(f"and {hidden} more")
        # JSON can spell a lone surrogate, which no terminal or reply could encode.
        raise RegistryError("\n".join(lines).encode(errors="backslashreplace").decode())


def shown(value: object) -> str:
    text = "null" if value is None else repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def suggestion(word: str, choices: Iterable[str]) -> str:
    """A did-you-mean if one of the choices is close, and otherwise the list of them."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    if close := get_close_matches(word[:100].lower(), by_lower_case, n=1, cutoff=0.7):
        return f"did you mean {by_lower_case[close[0]]}?"
    listed = list(by_lower_case.values())
    return f"use one of {', '.join(listed[:20])}{'...' if len(listed) > 20 else ''}"
