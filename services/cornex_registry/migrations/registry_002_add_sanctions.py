"""Add sanctions"""

import sqlalchemy as sa
from alembic import op

revision = "registry_002"
down_revision = "registry_001"


def upgrade() -> None:
    op.create_table(
        "sanctions",
        sa.Column(
            "sanction_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("sanction_id"),
    )
    with op.batch_alter_table("sanctions", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_sanctions_member"), ["member"], unique=False)
