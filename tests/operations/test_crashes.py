"""kill -9 at random moments of a market day. `.ci/crashes` runs many more rounds."""

import os
import random
import shutil
import tempfile
import threading
import time
from collections import Counter
from contextlib import closing
from pathlib import Path

from sqlalchemy import select

from sandbox.errors import SandboxError
from sandbox.store.database import Database
from sandbox.store.tables import agenda, outbox, worlds
from tests.operations.day import STAGES, Day
from tests.support import postgres
from tests.support.server import ServerProcess

ROUNDS = int(os.environ.get("ISO_SANDBOX_TEST_CRASHES") or 2)
SEED = int(os.environ.get("ISO_SANDBOX_TEST_SEED") or 1)
ENOUGH_FOR_EVERY_STAGE = 20


def test_nothing_is_lost_or_done_twice(tmp_path):
    chance, data, landed, days = random.Random(SEED), tmp_path / "data", Counter(), []
    server = ServerProcess(data)
    try:
        lasts = durations(server)
        for number in range(ROUNDS):
            aim = min(chance.sample(STAGES, len(STAGES)), key=landed.__getitem__)
            with Day(server, f"round-{number}") as day:
                missed = kill_during(server, day, aim, chance.uniform(0, lasts[aim]))
                lasts[aim] *= 0.7 if missed else 1.05
                landed[interrupted(data, day, aim)] += 1
                assert "Traceback" not in server.output, server.output
                server = ServerProcess(data)
                day.move_to(server)
                day.run(aim)
                day.check()
            days.append(day)
        for day in days:  # Nor has a later crash harmed an earlier day.
            day.move_to(server)
            day.check_stored()
    finally:
        server.stop()
    print(f"\n{ROUNDS} kills with seed {SEED} landed in: {dict(landed)}")
    if ROUNDS >= ENOUGH_FOR_EVERY_STAGE:
        assert min(landed[stage] for stage in STAGES) >= ROUNDS // 10, landed


def durations(server):
    """Of each stage on this machine, with no kill."""
    found = {}
    with Day(server, "undisturbed") as day:
        for stage in STAGES:
            began = time.monotonic()
            day.run(stage, stage)
            found[stage] = time.monotonic() - began
        day.check()
    return found


def kill_during(server, day, stage, seconds):
    """True if the stage was over first."""
    for earlier in STAGES[: STAGES.index(stage)]:
        day.run(earlier, earlier)
    killer = threading.Timer(seconds, server.process.kill)
    killer.start()
    try:
        day.run(stage, stage)
    except SandboxError as error:
        assert not hasattr(error, "status"), error  # Only the connection may fail.
        return False
    else:
        return True
    finally:
        killer.join()
        server.kill()


def interrupted(data, day, aim):
    """What the server was in the middle of, by what it left behind."""
    if aim == "submits" and day.unanswered:
        return "submits"
    with tempfile.TemporaryDirectory() as copy:
        if postgres.ADMIN_URL:
            database = Database(postgres.database_for(data))
        else:  # A copy, so that it is the restart that has to recover the file.
            database = Database.in_folder(Path(shutil.copytree(data, copy, dirs_exist_ok=True)))
        with closing(database), database.reading() as connection:
            world = connection.execute(select(worlds).filter_by(name=day.world.name)).one()
            due = select(agenda.c.kind).filter_by(world_id=world.id)
            due = set(connection.scalars(due.where(agenda.c.due <= world.market_at)))
            states = set(connection.scalars(select(outbox.c.state).filter_by(world_id=world.id)))
    if "validation" in due:
        return "validation"
    if "dam_close" in due:  # The close has been announced, and the day has no result.
        return "clearing"
    return "delivery" if {"waiting", "delivered"} <= states else "between stages"
