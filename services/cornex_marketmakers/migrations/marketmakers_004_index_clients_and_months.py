"""Index clients and months"""

from alembic import op

revision = "marketmakers_004"
down_revision = "marketmakers_003"


def upgrade() -> None:
    op.create_index("ix_presence_client", "presence", ["client", "presence_id"])
    op.create_index("ix_statements_client", "statements", ["client", "statement_id"])
    op.create_index("ix_statements_month", "statements", ["month", "agreement_id"])
