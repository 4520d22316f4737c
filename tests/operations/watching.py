"""Looking at a server from outside: its metrics, and its sessions in PostgreSQL."""

import time
from contextlib import contextmanager
from urllib.parse import urlsplit

from prometheus_client.parser import text_string_to_metric_families

from tests.support import postgres


def eventually(look, seconds=60):
    """What `look` gives, once that is anything."""
    deadline = time.monotonic() + seconds
    while not (found := look()):
        assert time.monotonic() < deadline, f"waited {seconds} s in vain"
        time.sleep(0.02)
    return found


def samples(server):
    text = server.client.call("GET", "/metrics").text
    return [sample for family in text_string_to_metric_families(text) for sample in family.samples]


def metric(server, name, **labels):
    """The sum of the samples that have these labels."""
    return sum(
        each.value
        for each in samples(server)
        if each.name == f"iso_sandbox_{name}" and labels.items() <= each.labels.items()
    )


@contextmanager
def writes_held(url, table):
    """Stops any transaction at its write to `table`. Gives a function that waits for one."""
    import psycopg

    stopped = (
        "SELECT pid FROM pg_stat_activity "
        "WHERE datname = current_database() AND wait_event = 'relation'"
    )
    with psycopg.connect(url) as holder:
        holder.execute(f"LOCK TABLE {table} IN SHARE MODE")
        yield lambda: eventually(lambda: postgres.execute(stopped, url))[0][0]


@contextmanager
def database_away(url):
    """Ends this one database's sessions, and lets in no new one."""
    name = urlsplit(url).path[1:]
    postgres.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS false")
    try:
        postgres.execute(
            f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'"
        )
        yield
    finally:
        postgres.execute(f"ALTER DATABASE {name} ALLOW_CONNECTIONS true")
