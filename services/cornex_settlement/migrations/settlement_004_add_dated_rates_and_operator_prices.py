"""Add dated rates and operator prices"""

import sqlalchemy as sa
from alembic import op

revision = "settlement_004"
down_revision = "settlement_003"


def upgrade() -> None:
    op.create_table(
        "dated_rates",
        sa.Column("rate_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.Column("day", sa.Date(), nullable=True),
        sa.Column("set_at", sa.BigInteger(), nullable=False),
        sa.Column("rate", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("rate_id"),
    )
    op.create_table(
        "missing_rates",
        sa.Column("key", sa.Text(), nullable=False),
        sa.Column("open", sa.Boolean(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("key"),
    )
    op.create_table(
        "operator_prices",
        sa.Column("contract", sa.Text(), nullable=False),
        sa.Column("set_at", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("contract"),
    )
    op.execute(
        "INSERT INTO dated_rates (rate_id, currency, set_at, rate) "
        "SELECT row_number() OVER (ORDER BY set_at, currency), currency, set_at, rate FROM currency_rates"
    )
    op.drop_table("currency_rates")
    with op.batch_alter_table("instructions", schema=None) as batch_op:
        batch_op.add_column(sa.Column("source_stopped", sa.Boolean(), server_default=sa.false(), nullable=False))
    # A forward whose row says nothing else has it because the operator stopped following it.
    op.execute(
        "UPDATE instructions SET source_stopped = true WHERE NOT price_source AND main = '' AND corridor IS NULL "
        "AND contract IN (SELECT contract FROM prices WHERE forward)"
    )
