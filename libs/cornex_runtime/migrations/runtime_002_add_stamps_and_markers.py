"""Add stamps and markers"""

import sqlalchemy as sa
from alembic import op

revision = "runtime_002"
down_revision = "runtime_001"


def upgrade() -> None:
    op.add_column("cursors", sa.Column("stamp", sa.BigInteger(), server_default="0", nullable=False))
    op.create_table(
        "markers",
        sa.Column(
            "marker_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("payload", sa.LargeBinary(), nullable=False),
        sa.Column("awaited", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("marker_id"),
    )
