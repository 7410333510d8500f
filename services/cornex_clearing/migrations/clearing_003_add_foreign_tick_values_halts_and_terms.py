"""Add foreign tick values, halts and the terms of charges"""

from datetime import date, timedelta

import sqlalchemy as sa
from alembic import op

revision = "clearing_003"
down_revision = "clearing_002"


def upgrade() -> None:
    op.create_table(
        "owed_charges",
        sa.Column("term", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("amount", sa.Numeric(38, 0).with_variant(sa.Text(), "sqlite"), nullable=False),
        sa.PrimaryKeyConstraint("term", "day", "account"),
    )
    op.create_table(
        "position_bases",
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("contract", sa.Text(), nullable=False),
        sa.Column("price", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("quantity", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("account", "contract", "price"),
    )
    op.create_table(
        "open_halts",
        sa.Column("halt_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False),
        sa.Column("contract", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("halt_id"),
    )
    _move_unpaid_charges()
    op.drop_table("unpaid_charges")
    with op.batch_alter_table("settlement_prices", schema=None) as batch_op:
        batch_op.add_column(sa.Column("rate", sa.Text(), nullable=True))


def _move_unpaid_charges() -> None:
    """The date stood for the term: 1970-01-01 for penalties, and a month's last day for monthly fees."""
    connection = op.get_bind()
    old, new = (sa.Table(name, sa.MetaData(), autoload_with=connection) for name in ("unpaid_charges", "owed_charges"))
    for day, account, amount in connection.execute(sa.select(old.c.trading_day, old.c.account, old.c.amount)).all():
        term = 3 if day == date(1970, 1, 1) else 2 if (day + timedelta(days=1)).day == 1 else 1
        connection.execute(new.insert().values(term=term, day=day, account=account, amount=amount))
