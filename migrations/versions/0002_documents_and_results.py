"""Documents, results and scenarios; and an opening event, which starts each world's timetable."""

import json
import time

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("registries", sa.Column("scenario", sa.Text(), nullable=True))
    op.add_column("outbox", sa.Column("last_url", sa.Text(), nullable=True))
    op.add_column("outbox", sa.Column("last_listener", sa.Text(), nullable=True))
    op.add_column("outbox", sa.Column("last_tried_after", sa.BigInteger(), nullable=True))
    op.create_table(
        "documents",
        sa.Column("world_id", sa.Integer(), nullable=False),
        sa.Column("id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("owner", sa.Text(), nullable=False),
        sa.Column("valid_from", sa.BigInteger(), nullable=False),
        sa.Column("body", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(["world_id"], ["worlds.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("world_id", "id"),
    )
    op.create_index("documents_by_key", "documents", ["world_id", "kind", "key", "id"])
    op.create_table(
        "results",
        sa.Column("world_id", sa.Integer(), nullable=False),
        sa.Column("trading_date", sa.Text(), nullable=False),
        sa.Column("run", sa.Text(), nullable=False),
        sa.Column("document", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["world_id"], ["worlds.id"], ondelete="CASCADE"),
        sa.PrimaryKeyConstraint("world_id", "trading_date", "run"),
    )
    op.drop_index("awards_by_day", "awards")
    op.create_index("awards_by_day", "awards", ["world_id", "trading_date", "participant", "id"])
    _open_timetables()


def _open_timetables() -> None:
    """From each world's present, so that nobody is sent the notices of days gone by."""
    connection, real = op.get_bind(), time.time_ns() // 1000
    latest = 32_503_680_000 * 10**6  # The year 3000, where clocks stop.
    for world in connection.execute(sa.text("SELECT * FROM worlds")).all():
        elapsed = max(real - world.real_at, 0) * json.loads(world.settings)["speed"]
        now = min(world.market_at + int(elapsed), latest)
        values = {"world": world.id, "now": now, "sequence": world.sequence + 1}
        connection.execute(
            sa.text(
                "INSERT INTO agenda (world_id, kind, subject, due, rank, sequence) "
                "VALUES (:world, 'opening', '', :now, -1, :sequence)"
            ),
            values,
        )
        connection.execute(
            sa.text(
                "UPDATE worlds SET sequence = :sequence, next_due = :due, wake_at = :real "
                "WHERE id = :world"
            ),
            {**values, "due": min(now, world.next_due or now), "real": real},
        )
