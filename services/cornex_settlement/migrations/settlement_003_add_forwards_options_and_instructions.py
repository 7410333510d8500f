"""Add forwards options and instructions"""

import sqlalchemy as sa
from alembic import op

revision = "settlement_003"
down_revision = "settlement_002"


def upgrade() -> None:
    op.create_table(
        "currency_rates",
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("set_at", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("rate", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("currency", "set_at"),
    )
    op.create_table(
        "instructions",
        sa.Column("contract", sa.Text(), nullable=False),
        sa.Column("main", sa.Text(), nullable=False),
        sa.Column("corridor", sa.BigInteger(), nullable=True),
        sa.Column("price_source", sa.Boolean(), nullable=False),
        sa.Column("next_price", sa.LargeBinary(), nullable=True),
        sa.Column("final_price", sa.LargeBinary(), nullable=True),
        sa.Column("settled", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("contract"),
    )
    op.create_table(
        "option_prices",
        sa.Column(
            "price_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("series", sa.Text(), nullable=False),
        sa.Column("trading_day", sa.Date(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("price_id"),
    )
    with op.batch_alter_table("option_prices", schema=None) as batch_op:
        batch_op.create_index("ix_option_prices_series", ["series", "price_id"], unique=False)

    op.create_table(
        "option_series",
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("future", sa.Text(), nullable=False),
        sa.Column("expiry", sa.Date(), nullable=False),
        sa.Column("latest_from", sa.BigInteger(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("code"),
    )
    with op.batch_alter_table("option_series", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_option_series_expiry"), ["expiry"], unique=False)

    op.create_table(
        "trading_day",
        sa.Column("market", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.PrimaryKeyConstraint("market"),
    )
    with op.batch_alter_table("prices", schema=None) as batch_op:
        batch_op.add_column(sa.Column("forward", sa.Boolean(), server_default=sa.false(), nullable=False))
