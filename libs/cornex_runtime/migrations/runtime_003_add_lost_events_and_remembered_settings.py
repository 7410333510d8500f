"""Add lost events and remembered settings"""

import sqlalchemy as sa
from alembic import op

revision = "runtime_003"
down_revision = "runtime_002"


def upgrade() -> None:
    op.create_table(
        "lost_events",
        sa.Column("first_sequence", sa.BigInteger(), nullable=False),
        sa.Column("last_sequence", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("last_sequence"),
    )
    op.create_table(
        "remembered",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name"),
    )
