"""The tables as they stand after the newest migration. A test keeps the two in step."""

from datetime import UTC, datetime, timedelta
from typing import Any, Final

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Dialect,
    ForeignKey,
    Index,
    Insert,
    Integer,
    MetaData,
    Table,
    Text,
    TypeDecorator,
)
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler

_EPOCH: Final = datetime(1970, 1, 1, tzinfo=UTC)
_MICROSECOND: Final = timedelta(microseconds=1)


class Instant(TypeDecorator[datetime]):
    """A UTC instant as whole microseconds, which every database orders and keeps exactly."""

    impl = BigInteger
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> int | None:
        return None if value is None else (value - _EPOCH) // _MICROSECOND

    def process_result_value(self, value: int | None, dialect: Dialect) -> datetime | None:
        return None if value is None else _EPOCH + value * _MICROSECOND


class _InsertNew(Insert):
    inherit_cache = True


@compiles(_InsertNew)
def _skip_conflicts(statement: _InsertNew, compiler: SQLCompiler, **options: Any) -> str:
    insertion = compiler.visit_insert(statement, **options)  # type: ignore[no-untyped-call]
    return f"{insertion} ON CONFLICT DO NOTHING"


def insert_new(table: Table) -> Insert:
    """An insert that leaves a row with the same key alone, in SQLite and PostgreSQL alike."""
    return _InsertNew(table)


def _world() -> Column[int]:
    return Column("world_id", ForeignKey("worlds.id", ondelete="CASCADE"), primary_key=True)


def _sequenced() -> Column[int]:
    """An id drawn from the world's one sequence counter."""
    return Column("id", BigInteger, primary_key=True, autoincrement=False)


metadata: Final = MetaData()

worlds: Final = Table(
    "worlds",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("name", Text, nullable=False, unique=True),
    Column("settings", Text, nullable=False),
    Column("token_hash", Text),
    # Tells a restart whether the fixture file has changed since it was loaded.
    Column("fixture_digest", Text, nullable=False),
    # Market time was `market_at` at the real time `real_at`, and runs on at the world's speed.
    Column("market_at", Instant, nullable=False),
    Column("real_at", Instant, nullable=False),
    Column("sequence", BigInteger, nullable=False),
    Column("registry_id", BigInteger, nullable=False),
    # The market time of the agenda's first event, and the real time at which it falls due.
    Column("next_due", Instant),
    Column("wake_at", Instant),
    Column("used_at", Instant, nullable=False),
    Column("journal_count", Integer, nullable=False),
    Column("journal_bytes", BigInteger, nullable=False),
    sqlite_autoincrement=True,
)

registries: Final = Table(
    "registries",
    metadata,
    _world(),
    _sequenced(),
    Column("valid_from", Instant, nullable=False),
    Column("seed", BigInteger, nullable=False),
    Column("document", Text, nullable=False),
    Column("scenario", Text),
)

documents: Final = Table(
    "documents",
    metadata,
    _world(),
    _sequenced(),
    Column("kind", Text, nullable=False),
    Column("key", Text, nullable=False),
    Column("owner", Text, nullable=False),
    Column("valid_from", Instant, nullable=False),
    # Null from the moment at which the document was removed.
    Column("body", Text),
    Index("documents_by_key", "world_id", "kind", "key", "id"),
)

results: Final = Table(
    "results",
    metadata,
    _world(),
    Column("trading_date", Text, primary_key=True),
    Column("run", Text, primary_key=True),
    Column("document", Text, nullable=False),
)

agenda: Final = Table(
    "agenda",
    metadata,
    _world(),
    Column("kind", Text, primary_key=True),
    Column("subject", Text, primary_key=True),
    Column("due", Instant, nullable=False),
    Column("rank", Integer, nullable=False),
    Column("sequence", BigInteger, nullable=False),
    sqlite_with_rowid=False,
)

bids: Final = Table(
    "bids",
    metadata,
    _world(),
    _sequenced(),
    # The id of the exchange that brought the bid, which its whole BidSet shares.
    Column("submission", BigInteger, nullable=False),
    Column("participant", Text, nullable=False),
    Column("trading_date", Text, nullable=False),
    Column("product", Text, nullable=False),
    Column("mrid", Text, nullable=False),
    Column("external_id", Text),
    Column("received_at", Instant, nullable=False),
    Column("origin", Text, nullable=False),
    Column("line", Integer),
    Column("live", Boolean, nullable=False),
    Column("state", Text, nullable=False),
    Column("xml", Text, nullable=False),
    Index("bids_in_play", "world_id", "trading_date", "live", "mrid"),
)

market_runs: Final = Table(
    "market_runs",
    metadata,
    _world(),
    Column("trading_date", Text, primary_key=True),
    Column("run", Text, primary_key=True),
    Column("prices", Text, nullable=False),
)

awards: Final = Table(
    "awards",
    metadata,
    _world(),
    _sequenced(),
    Column("trading_date", Text, nullable=False),
    Column("participant", Text, nullable=False),
    Column("product", Text, nullable=False),
    Column("mrid", Text, nullable=False),
    Column("hour", Integer, nullable=False),
    Column("mw", Text, nullable=False),
    Column("price", Text, nullable=False),
    Column("details", Text, nullable=False),
    Column("published_at", Instant, nullable=False),
    Index("awards_by_day", "world_id", "trading_date", "participant", "id"),
)

listeners: Final = Table(
    "listeners",
    metadata,
    _world(),
    Column("participant", Text, primary_key=True),
    Column("primary_url", Text, nullable=False),
    Column("backup_url", Text),
    Column("ca", Text),
    Column("active", Text, nullable=False),
)

outbox: Final = Table(
    "outbox",
    metadata,
    _world(),
    _sequenced(),
    Column("participant", Text, nullable=False),
    Column("verb", Text, nullable=False),
    Column("noun", Text, nullable=False),
    Column("created_at", Instant, nullable=False),
    Column("state", Text, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("retry_at", Instant),
    Column("last_error", Text),
    Column("xml", Text, nullable=False),
    # Of the last attempt: the URL, `primary` or `backup`, and the newest id in the world by then.
    Column("last_url", Text),
    Column("last_listener", Text),
    Column("last_tried_after", BigInteger),
    Index("outbox_queues", "state", "world_id", "participant", "id"),
)

exchanges: Final = Table(
    "exchanges",
    metadata,
    _world(),
    _sequenced(),
    Column("received_at", Instant, nullable=False),
    Column("port", Text, nullable=False),
    Column("participant", Text),
    Column("verb", Text),
    Column("noun", Text),
    Column("http_status", Integer, nullable=False),
    Column("size", Integer, nullable=False),
    Column("findings", Text, nullable=False),
    Column("request", Text, nullable=False),
    Column("response", Text, nullable=False),
)

nonces: Final = Table(
    "nonces",
    metadata,
    _world(),
    Column("participant", Text, primary_key=True),
    Column("nonce", Text, primary_key=True),
    Column("created", Instant, primary_key=True),
    Column("seen_at", Instant, nullable=False),
    sqlite_with_rowid=False,
)

# A certificate with no world is shared by all the worlds that are not private.
certificates: Final = Table(
    "certificates",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("world_id", ForeignKey("worlds.id", ondelete="CASCADE")),
    Column("purpose", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("fingerprint", Text, nullable=False),
    Column("certificate", Text, nullable=False),
    Column("private_key", Text),
    Index("certificates_by_fingerprint", "fingerprint"),
)

revocations: Final = Table(
    "revocations",
    metadata,
    _world(),
    Column("fingerprint", Text, primary_key=True),
)
