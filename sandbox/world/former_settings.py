"""The settings that shape a market run, as they were, for a run that is computed late."""

from datetime import datetime
from typing import Final

from sandbox.world import documents
from sandbox.world.settings import Settings
from sandbox.world.turn import Turn

# Each document holds the values that ended at its time. The present ones are the world's own.
_KIND: Final = "former_settings"
_REMEMBERED: Final = ("edition", "auto_register")


def remember(turn: Turn, old: Settings, new: Settings) -> None:
    if any(getattr(old, name) != getattr(new, name) for name in _REMEMBERED):
        documents.put(turn, _KIND, "", {name: getattr(old, name) for name in _REMEMBERED})


def settings_before(turn: Turn, moment: datetime) -> Settings:
    """With `edition` and `auto_register` as they were just before `moment`."""
    for former in documents.history(turn, _KIND, ""):
        if former.valid_from >= moment:
            return turn.settings.model_copy(update=former.body)
    return turn.settings


def changes_between(turn: Turn, start: datetime, end: datetime) -> list[datetime]:
    return documents.changes_between(turn, _KIND, start, end)
