"""Widen the price of obligations"""

import sqlalchemy as sa
from alembic import op

revision = "clearing_008"
down_revision = "clearing_007"


def upgrade() -> None:
    """Matching's log may hold a trade that is older than the bounds on prices."""
    wide = sa.Text() if op.get_bind().dialect.name == "sqlite" else sa.Numeric(38, 0)
    with op.batch_alter_table("obligations") as batch_op:
        batch_op.alter_column("price", existing_type=sa.BigInteger(), type_=wide, existing_nullable=False)
