import shutil
from datetime import UTC, datetime

import pytest
from sqlalchemy import Integer, insert

from sandbox.pki import Authority
from sandbox.store.database import Database
from sandbox.store.tables import Instant, worlds


def _bare_world(world_id):
    """A row for the foreign keys to point to; the authority reads nothing else of a world."""
    row = {}
    for column in worlds.columns:
        if isinstance(column.type, Instant):
            row[column.name] = datetime.now(UTC)
        elif not column.nullable:
            row[column.name] = world_id if isinstance(column.type, Integer) else str(world_id)
    return row


@pytest.fixture(scope="session")
def founded_folder(tmp_path_factory):
    """A database with the worlds 1 to 4 and a CA, made once because keys are slow."""
    folder = tmp_path_factory.mktemp("founded")
    database = Database.in_folder(folder)
    with database.transaction() as connection:
        connection.execute(insert(worlds), [_bare_world(number) for number in range(1, 5)])
    Authority(database).server_identity([])
    database.close()
    return folder


@pytest.fixture
def data_folder(founded_folder, tmp_path):
    return shutil.copytree(founded_folder, tmp_path / "data")


@pytest.fixture
def pki_database(data_folder):
    database = Database.in_folder(data_folder)
    yield database
    database.close()


@pytest.fixture
def authority(pki_database):
    return Authority(pki_database)
