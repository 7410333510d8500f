"""Add imported rows"""

import sqlalchemy as sa
from alembic import op

revision = "auctions_004"
down_revision = "auctions_003"


def upgrade() -> None:
    op.create_table(
        "imported_rows",
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("record_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.PrimaryKeyConstraint("member", "digest", "record_id"),
    )
