"""Create the first tables"""

import sqlalchemy as sa
from alembic import op

revision = "fees_001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "charges",
        sa.Column(
            "charge_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=False),
        sa.Column("amount", sa.Numeric(38, 0).with_variant(sa.Text(), "sqlite"), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("charge_id"),
    )
    with op.batch_alter_table("charges", schema=None) as batch_op:
        batch_op.create_index("ix_charges_day", ["day", "charge_id"], unique=False)
        batch_op.create_index("ix_charges_member", ["member", "charge_id"], unique=False)

    op.create_table(
        "evening_prices",
        sa.Column("contract", sa.Text(), nullable=False),
        sa.Column("price", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("contract"),
    )
    op.create_table(
        "tariffs",
        sa.Column("effective_at", sa.BigInteger(), autoincrement=False, nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("effective_at"),
    )
