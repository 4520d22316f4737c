"""Runs the suite on PostgreSQL, where `ISO_SANDBOX_TEST_POSTGRES` names a server to use."""

import hashlib
import os
import uuid
from functools import cache
from urllib.parse import urlsplit

import pytest

ADMIN_URL = os.environ.get("ISO_SANDBOX_TEST_POSTGRES")

needs_postgres = pytest.mark.skipif(not ADMIN_URL, reason="needs PostgreSQL; run by .ci/postgres")
needs_sqlite = pytest.mark.skipif(bool(ADMIN_URL), reason="looks at SQLite's own file")

_RUN = uuid.uuid4().hex


def execute(statement, url=ADMIN_URL):
    import psycopg

    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


def database_for(folder):
    """The URL of a database that stands in for a data folder: the same folder, the same one."""
    return _created(hashlib.sha256(f"{_RUN}{folder}".encode()).hexdigest()[:20])


@cache
def _created(digest):
    execute(f"CREATE DATABASE sandbox_{digest}")
    return urlsplit(ADMIN_URL)._replace(path=f"/sandbox_{digest}").geturl()
