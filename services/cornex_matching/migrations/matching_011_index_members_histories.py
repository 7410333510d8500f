"""Index members' histories

The index of executions starts empty: the service builds it from its log, while it trades.
"""

import sqlalchemy as sa
from alembic import op

revision = "matching_011"
down_revision = "matching_010"

# Each of these indexes gains its table's key, so that PostgreSQL too reads a page in order, and does not sort.
_WIDENED = (
    ("auction_orders", "order_id", ["auction_id"]),
    ("agreements", "agreement_id", ["auction_id", "client", "winner"]),
    ("lot_deals", "deal_id", ["session_id", "seller", "buyer"]),
    ("notices", "notice_id", ["date"]),
)


def upgrade() -> None:
    op.create_table(
        "execution_index",
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("last_sequence", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("batches", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("member", "last_sequence"),
    )
    op.create_table(
        "indexed_logs",
        sa.Column("unit", sa.Text(), nullable=False),
        sa.Column("last_sequence", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("unit"),
    )
    is_offer = sa.text("counterparty != ''")
    for name, columns in (("offers", ["order_id"]), ("counterparty", ["counterparty", "order_id"])):
        op.create_index(
            f"ix_open_orders_{name}", "open_orders", columns, sqlite_where=is_offer, postgresql_where=is_offer
        )
    op.create_index("ix_lots_sequence", "lots", ["session_id", "sequence"])
    op.create_index("ix_lot_traders_member", "lot_traders", ["session_id", "member", "card"])
    for table, key, columns in _WIDENED:
        for column in columns:
            op.drop_index(f"ix_{table}_{column}", table)
            op.create_index(f"ix_{table}_{column}", table, [column, key])
