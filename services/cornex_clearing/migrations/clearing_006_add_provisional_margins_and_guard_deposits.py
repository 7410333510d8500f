"""Add provisional margins and guard deposits"""

import sqlalchemy as sa
from alembic import op

revision = "clearing_006"
down_revision = "clearing_005"


def upgrade() -> None:
    op.create_table(
        "provisional_margins",
        sa.Column(
            "provisional_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("trading_day", sa.Date(), nullable=False),
        sa.Column("bases", sa.Text(), nullable=False),
        sa.Column("entered_rate", sa.Text(), nullable=True),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("provisional_id"),
    )
    with op.batch_alter_table("provisional_margins", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_provisional_margins_trading_day"), ["trading_day"], unique=False)
    _guard_deposits()


def _guard_deposits() -> None:
    """A reference that Deposit credited must not be credited again. It has no stored answer, so a repeat is refused."""
    connection = op.get_bind()
    credited = sa.text("SELECT reference FROM ledger_entries WHERE kind = 1 AND asset = 'RUB' AND debit = 'house:bank'")
    references = {"".join(text.split()).casefold() for text in connection.scalars(credited)} - {""}
    references -= set(connection.scalars(sa.text("SELECT reference FROM outside_references WHERE issuer = 'bank'")))
    insert = sa.text(
        "INSERT INTO outside_references (issuer, reference, content, answer) "
        "VALUES ('bank', :reference, :content, :answer)"
    )
    for reference in sorted(references):
        connection.execute(insert, {"reference": reference, "content": b'{"call": "DepositRequest"}', "answer": b""})
