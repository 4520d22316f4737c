"""Reads JSON that a user has sent."""

import json
import re
from itertools import accumulate
from typing import Any, Final

from sandbox.limits import JSON_DEPTH

_STRING: Final = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS: Final = re.compile(r"[^][{}]+")
_STEPS: Final = {"[": 1, "{": 1, "]": -1, "}": -1}


def read_json(text: str, **options: Any) -> Any:
    """Raises `ValueError`. Python 3.13's own limit on nesting lies past a small thread's stack."""
    brackets = _NOT_BRACKETS.sub("", _STRING.sub("", text))
    if JSON_DEPTH + 1 in accumulate(map(_STEPS.__getitem__, brackets)):
        raise ValueError(f"it is nested too deeply, past the limit of {JSON_DEPTH}")
    return json.loads(text, **options)
