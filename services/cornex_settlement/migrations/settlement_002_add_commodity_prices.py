"""Add commodity prices"""

import sqlalchemy as sa
from alembic import op

revision = "settlement_002"
down_revision = "settlement_001"


def upgrade() -> None:
    op.create_table(
        "commodity_prices",
        sa.Column(
            "price_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("commodity", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("price_id"),
    )
    with op.batch_alter_table("commodity_prices", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_commodity_prices_commodity"), ["commodity"], unique=False)
