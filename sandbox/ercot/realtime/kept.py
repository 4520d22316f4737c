"""Keeps typed results as JSON."""

from functools import cache
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter

from sandbox.ercot.calendar import TradingDay
from sandbox.world import results
from sandbox.world.turn import Turn

_Value = TypeVar("_Value")


class Shelf(Generic[_Value]):
    """The results of one kind, by day and number."""

    def __init__(self, name: str, kind: type[_Value]) -> None:
        self._name = name
        self._kind: Any = kind

    def find(self, turn: Turn, day: TradingDay, number: int = 0) -> _Value | None:
        document = results.find(turn, day.iso, f"{self._name}-{number}")
        return None if document is None else _adapter(self._kind).validate_python(document)

    def keep(self, turn: Turn, day: TradingDay, number: int, value: _Value) -> None:
        document = _adapter(self._kind).dump_python(value, mode="json")
        results.keep(turn, day.iso, f"{self._name}-{number}", document)


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)
