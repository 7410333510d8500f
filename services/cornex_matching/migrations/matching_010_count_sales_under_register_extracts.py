"""Count sales under register extracts"""

import sqlalchemy as sa
from alembic import op

revision = "matching_010"
down_revision = "matching_009"


def upgrade() -> None:
    number = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
    op.create_table(
        "unit_proposals",
        sa.Column("proposal_id", number, autoincrement=False, nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("proposal_id"),
    )
    op.create_table(
        "unit_sales",
        sa.Column("agreement_id", number, autoincrement=False, nullable=False),
        sa.Column("extract", sa.Text(), nullable=False),
        sa.Column("units", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("agreement_id"),
    )
    op.create_index("ix_unit_sales_extract", "unit_sales", ["extract"])
