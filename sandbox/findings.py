"""What the sandbox tells a user beside the wire: the rule, the place and the way to mend it."""

from dataclasses import dataclass
from typing import Literal

Severity = Literal["error", "warning"]


@dataclass(frozen=True, slots=True)
class Finding:
    rule: str
    message: str
    hint: str = ""
    line: int | None = None
    severity: Severity = "error"
    value: str | None = None
    limit: str | None = None

    @property
    def is_error(self) -> bool:
        return self.severity == "error"

    def as_json(self) -> dict[str, str | int | None]:
        return {
            "rule": self.rule,
            "severity": self.severity,
            "message": self.message,
            "hint": self.hint,
            "line": self.line,
            "value": self.value,
            "limit": self.limit,
        }
