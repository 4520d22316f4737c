"""What market runs have computed, each kept once under its day and name."""

import json
from typing import Any, Final

from sqlalchemy import bindparam, delete, select

from sandbox.store.prepared import Prepared
from sandbox.store.tables import insert_new, results
from sandbox.world.turn import Turn

_KEEP: Final = Prepared(insert_new(results))
_THE_ONE: Final = (
    results.c.world_id == bindparam("world"),
    results.c.trading_date == bindparam("day"),
    results.c.run == bindparam("run"),
)
_FIND: Final = Prepared(select(results.c.document).where(*_THE_ONE))
_FORGET: Final = Prepared(delete(results).where(*_THE_ONE))


def keep(turn: Turn, day: str, run: str, document: object) -> bool:
    """False, and nothing changes, if the run had been kept already. `day` is an ISO date."""
    text = json.dumps(document, separators=(",", ":"))
    return bool(turn.add(_KEEP, trading_date=day, run=run, document=text))


def find(turn: Turn, day: str, run: str) -> Any:
    """The JSON that was kept, or None."""
    rows = turn.rows(_FIND, day=day, run=run)
    return json.loads(rows[0].document) if rows else None


def forget(turn: Turn, day: str, run: str) -> None:
    turn.change(_FORGET, day=day, run=run)
