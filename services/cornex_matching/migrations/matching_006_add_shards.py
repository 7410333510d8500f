"""Add shards"""

import sqlalchemy as sa
from alembic import op

revision = "matching_006"
down_revision = "matching_005"


def upgrade() -> None:
    op.add_column("phases", sa.Column("announced_day", sa.Date(), nullable=True))
    op.execute("UPDATE phases SET announced_day = trading_day")
    op.create_table(
        "period_ends",
        sa.Column("period", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("period"),
    )
