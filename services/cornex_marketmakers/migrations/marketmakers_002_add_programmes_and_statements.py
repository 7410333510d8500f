"""Add programmes and statements"""

import sqlalchemy as sa
from alembic import op

revision = "marketmakers_002"
down_revision = "marketmakers_001"


def upgrade() -> None:
    op.create_table(
        "ended_months",
        sa.Column("month", sa.Text(), nullable=False),
        sa.Column("ended_at", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("month"),
    )
    op.create_table(
        "listings",
        sa.Column("contract", sa.Text(), nullable=False),
        sa.Column("listed_at", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("contract"),
    )
    op.create_table(
        "open_halts",
        sa.Column("halt_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False),
        sa.Column("contract", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("halt_id"),
    )
    op.create_table(
        "programmes",
        sa.Column("edition", sa.Text(), nullable=False),
        sa.Column("programme", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("edition"),
    )
    op.create_table(
        "statements",
        sa.Column(
            "statement_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("agreement_id", sa.BigInteger(), nullable=False),
        sa.Column("month", sa.Text(), nullable=False),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("client", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.Column("whole", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("statement_id"),
    )
    with op.batch_alter_table("statements", schema=None) as batch_op:
        batch_op.create_index("ix_statements_agreement", ["agreement_id", "month"], unique=True)
        batch_op.create_index(batch_op.f("ix_statements_member"), ["member"], unique=False)

    op.create_table(
        "uncharged_trades",
        sa.Column("trade_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("presence_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("charges_left", sa.Integer(), nullable=False),
        sa.PrimaryKeyConstraint("trade_id", "account", "presence_id"),
    )
    with op.batch_alter_table("accounts", schema=None) as batch_op:
        batch_op.add_column(sa.Column("owner", sa.Text(), nullable=True))

    with op.batch_alter_table("agreements", schema=None) as batch_op:
        batch_op.add_column(sa.Column("client", sa.Text(), server_default="", nullable=False))

    with op.batch_alter_table("presence", schema=None) as batch_op:
        batch_op.add_column(sa.Column("agreement_id", sa.BigInteger(), nullable=True))
        batch_op.add_column(sa.Column("client", sa.Text(), server_default="", nullable=False))
        batch_op.add_column(sa.Column("terms", sa.LargeBinary(), nullable=True))
        batch_op.add_column(sa.Column("is_out", sa.Boolean(), server_default=sa.false(), nullable=False))
        batch_op.add_column(sa.Column("missed", sa.Boolean(), server_default=sa.false(), nullable=False))
        batch_op.create_index("ix_presence_agreement", ["agreement_id", "trading_day"], unique=False)
