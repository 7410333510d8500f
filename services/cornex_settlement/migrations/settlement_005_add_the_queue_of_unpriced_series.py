"""Add the queue of unpriced series"""

import sqlalchemy as sa
from alembic import op

revision = "settlement_005"
down_revision = "settlement_004"


def upgrade() -> None:
    op.create_table(
        "unpriced_series",
        sa.Column("turn", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False),
        sa.Column("series", sa.Text(), nullable=False),
        sa.Column("future_price", sa.Text(), nullable=False),
        sa.Column("trading_day", sa.Date(), nullable=False),
        sa.Column("occasion", sa.Text(), nullable=False),
        sa.Column("fixed_at", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("turn"),
    )
    op.create_index("ix_option_prices_day", "option_prices", ["series", "trading_day", "price_id"])
