"""Add halts and negotiated orders"""

import sqlalchemy as sa
from alembic import op

revision = "matching_004"
down_revision = "matching_003"


def upgrade() -> None:
    op.create_table(
        "halts",
        sa.Column("halt_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False),
        sa.Column("open", sa.Boolean(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("halt_id"),
    )
    with op.batch_alter_table("halts", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_halts_open"), ["open"], unique=False)

    with op.batch_alter_table("open_orders", schema=None) as batch_op:
        batch_op.add_column(sa.Column("counterparty", sa.Text(), server_default="", nullable=False))
