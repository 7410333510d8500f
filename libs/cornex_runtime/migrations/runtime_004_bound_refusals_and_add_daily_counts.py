"""Bound refusals and add daily counts

Receipts that are stored already have none of the new values, and so are kept as they were promised.
"""

import sqlalchemy as sa
from alembic import op

revision = "runtime_004"
down_revision = "runtime_003"


def upgrade() -> None:
    op.add_column("receipts", sa.Column("effective_bytes", sa.BigInteger()))
    op.add_column("receipts", sa.Column("unfinished", sa.Boolean()))
    op.add_column("receipts", sa.Column("party", sa.Text()))
    op.add_column("receipts", sa.Column("position", sa.BigInteger()))
    is_counted = sa.text("party IS NOT NULL")
    op.create_index(
        "receipts_by_party", "receipts", ["party", "position"], sqlite_where=is_counted, postgresql_where=is_counted
    )
    op.create_table(
        "daily_counts",
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("party", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("done", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("kind", "party"),
    )
