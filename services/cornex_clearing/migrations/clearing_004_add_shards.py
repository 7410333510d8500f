"""Add shards"""

import sqlalchemy as sa
from alembic import op

revision = "clearing_004"
down_revision = "clearing_003"


def upgrade() -> None:
    held = op.get_bind().execute(sa.text("SELECT check_id, record FROM reservations")).all()
    op.drop_table("reservations")
    reservations = op.create_table(
        "reservations",
        sa.Column("shard", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("check_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("shard", "check_id"),
    )
    op.bulk_insert(reservations, [{"shard": 0, **row._asdict()} for row in held])
    op.create_table(
        "claims",
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("request", sa.LargeBinary(), nullable=False),
        sa.Column("shard", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("kind", "key", "request"),
    )
    op.create_table(
        "referred_losses",
        sa.Column("default_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("account", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("default_id"),
    )
