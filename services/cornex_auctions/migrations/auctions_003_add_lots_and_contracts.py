"""Add lots and contracts"""

import sqlalchemy as sa
from alembic import op

revision = "auctions_003"
down_revision = "auctions_002"


def upgrade() -> None:
    op.create_table(
        "contract_papers",
        sa.Column("deal_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False),
        sa.Column("document", sa.LargeBinary(), nullable=False),
        sa.Column("conditions", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("deal_id"),
    )
    op.create_table(
        "filed_lots",
        sa.Column("row_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False),
        sa.Column("session_id", sa.BigInteger(), nullable=False),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("status", sa.BigInteger(), nullable=False),
        sa.Column("filing_id", sa.BigInteger(), nullable=False),
        sa.Column("preliminary", sa.Boolean(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("row_id"),
    )
    with op.batch_alter_table("filed_lots", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_filed_lots_member"), ["member"], unique=False)
        batch_op.create_index(batch_op.f("ix_filed_lots_session_id"), ["session_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_filed_lots_status"), ["status"], unique=False)

    op.create_table(
        "lot_contracts",
        sa.Column("deal_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False),
        sa.Column("session_id", sa.BigInteger(), nullable=False),
        sa.Column("seller", sa.Text(), nullable=False),
        sa.Column("buyer", sa.Text(), nullable=False),
        sa.Column("status", sa.BigInteger(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("deal_id"),
    )
    with op.batch_alter_table("lot_contracts", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_lot_contracts_buyer"), ["buyer"], unique=False)
        batch_op.create_index(batch_op.f("ix_lot_contracts_seller"), ["seller"], unique=False)
        batch_op.create_index(batch_op.f("ix_lot_contracts_session_id"), ["session_id"], unique=False)
        batch_op.create_index(batch_op.f("ix_lot_contracts_status"), ["status"], unique=False)

    op.create_table(
        "lot_sessions",
        sa.Column(
            "session_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("date", sa.Date(), nullable=False),
        sa.Column("status", sa.BigInteger(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("session_id"),
    )
    with op.batch_alter_table("lot_sessions", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_lot_sessions_date"), ["date"], unique=False)
        batch_op.create_index(batch_op.f("ix_lot_sessions_status"), ["status"], unique=False)

    with op.batch_alter_table("agreement_register", schema=None) as batch_op:
        batch_op.add_column(sa.Column("lot_session_id", sa.BigInteger(), nullable=True))
        batch_op.create_index(
            "ix_agreement_register_lot_session_id",
            ["lot_session_id"],
            unique=False,
            sqlite_where=sa.text("lot_session_id IS NOT NULL"),
            postgresql_where=sa.text("lot_session_id IS NOT NULL"),
        )

    with op.batch_alter_table("order_register", schema=None) as batch_op:
        batch_op.add_column(sa.Column("lot_session_id", sa.BigInteger(), nullable=True))
        batch_op.create_index(
            "ix_order_register_lot_session_id",
            ["lot_session_id"],
            unique=False,
            sqlite_where=sa.text("lot_session_id IS NOT NULL"),
            postgresql_where=sa.text("lot_session_id IS NOT NULL"),
        )
