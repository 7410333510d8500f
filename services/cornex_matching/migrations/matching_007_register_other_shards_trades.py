"""Register other shards' trades"""

import sqlalchemy as sa
from alembic import op

revision = "matching_007"
down_revision = "matching_006"


def upgrade() -> None:
    op.add_column("trades", sa.Column("other_shards_id", sa.BigInteger(), nullable=True))
    is_set = sa.text("other_shards_id IS NOT NULL")
    op.create_index(
        "ix_trades_other_shards_id", "trades", ["other_shards_id"], sqlite_where=is_set, postgresql_where=is_set
    )
