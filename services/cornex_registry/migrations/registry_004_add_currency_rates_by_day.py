"""Add currency rates by day"""

import sqlalchemy as sa
from alembic import op

revision = "registry_004"
down_revision = "registry_003"


def upgrade() -> None:
    op.create_table(
        "currency_rates",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("key"),
    )
