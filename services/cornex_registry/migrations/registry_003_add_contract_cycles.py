"""Add contract cycles"""

import sqlalchemy as sa
from alembic import op

revision = "registry_003"
down_revision = "registry_002"


def upgrade() -> None:
    op.create_table(
        "contract_cycles",
        sa.Column("underlying", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("underlying"),
    )
