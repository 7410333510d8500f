"""Add lot sessions"""

import sqlalchemy as sa
from alembic import op

revision = "matching_005"
down_revision = "matching_004"


def upgrade() -> None:
    op.create_table(
        "lot_bids",
        sa.Column("session_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("bid_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("session_id", "bid_id"),
    )
    op.create_table(
        "lot_deals",
        sa.Column("deal_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False),
        sa.Column("session_id", sa.BigInteger(), nullable=False),
        sa.Column("seller", sa.Text(), nullable=False),
        sa.Column("buyer", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("deal_id"),
    )
    with op.batch_alter_table("lot_deals", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_lot_deals_buyer"), ["buyer"], unique=False)
        batch_op.create_index(batch_op.f("ix_lot_deals_seller"), ["seller"], unique=False)
        batch_op.create_index(batch_op.f("ix_lot_deals_session_id"), ["session_id"], unique=False)

    op.create_table(
        "lot_sessions",
        sa.Column(
            "session_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("ended", sa.Boolean(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("session_id"),
    )
    with op.batch_alter_table("lot_sessions", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_lot_sessions_ended"), ["ended"], unique=False)

    op.create_table(
        "lot_traders",
        sa.Column("session_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("card", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("session_id", "card"),
    )
    op.create_table(
        "lots",
        sa.Column("session_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("lot", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("sequence", sa.BigInteger(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("session_id", "lot"),
    )
    op.create_table(
        "preliminary_bids",
        sa.Column("session_id", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("lot", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("session_id", "lot"),
    )
