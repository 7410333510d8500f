"""Add revisions and missing details"""

import sqlalchemy as sa
from alembic import op

revision = "fees_004"
down_revision = "fees_003"


def upgrade() -> None:
    op.create_table(
        "missing_details",
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("member"),
    )
    op.create_table(
        "superseded_invoices",
        sa.Column(
            "invoice_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("revision", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("whole", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("invoice_id", "revision"),
    )
