"""Create the first tables"""

import sqlalchemy as sa
from alembic import op

revision = "registry_001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "passwords",
        sa.Column("login", sa.Text(), nullable=False),
        sa.Column("argon2_hash", sa.Text(), nullable=False),
        sa.Column("failures", sa.BigInteger(), nullable=False),
        sa.Column("locked_until", sa.BigInteger(), nullable=True),
        sa.PrimaryKeyConstraint("login"),
    )
