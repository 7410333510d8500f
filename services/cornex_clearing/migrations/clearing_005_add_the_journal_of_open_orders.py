"""Add the journal of open orders"""

import sqlalchemy as sa
from alembic import op

revision = "clearing_005"
down_revision = "clearing_004"


def upgrade() -> None:
    op.create_table(
        "open_orders_journal",
        sa.Column(
            "record_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("record_id"),
    )
