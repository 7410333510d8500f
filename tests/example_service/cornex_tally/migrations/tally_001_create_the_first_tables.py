"""Create the first tables"""

import sqlalchemy as sa
from alembic import op

revision = "tally_001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "turnovers",
        sa.Column("contract", sa.Text(), primary_key=True),
        sa.Column("traded", sa.BigInteger(), nullable=False),
        sa.Column("mark", sa.BigInteger(), nullable=False),
    )
