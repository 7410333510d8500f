"""Add Trade Accounts and commodity prices"""

import sqlalchemy as sa
from alembic import op

revision = "matching_003"
down_revision = "matching_002"


def upgrade() -> None:
    op.create_table(
        "commodity_prices",
        sa.Column("commodity", sa.Text(), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("commodity"),
    )
    op.create_table(
        "trade_accounts",
        sa.Column("trade_account", sa.Text(), nullable=False),
        sa.Column("account", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("trade_account"),
    )
    with op.batch_alter_table("open_orders", schema=None) as batch_op:
        batch_op.add_column(sa.Column("trade_account", sa.Text(), server_default="", nullable=False))
        batch_op.add_column(sa.Column("secured", sa.Boolean(), server_default=sa.false(), nullable=False))
        batch_op.add_column(sa.Column("forwarding", sa.Boolean(), server_default=sa.false(), nullable=False))
