"""Add dated rates and operator prices"""

import sqlalchemy as sa
from alembic import op

from cornex.api.common.v1.common_pb2 import EventBatch
from cornex.events import unpack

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
    _mark_former_sources()


def _mark_former_sources() -> None:
    """A commodity with a former source and no present one was stopped. Only the log tells of former ones."""
    connection, changes = op.get_bind(), {"cornex.api.settlement.v1.ContractStandingChanged"}
    batches = (
        EventBatch.FromString(bytes(each)) for each in connection.scalars(sa.text("SELECT batch FROM event_log"))
    )
    standings = (event.standing for batch in batches for _, _, event in unpack(batch, changes))
    mark = sa.text("UPDATE instructions SET source_stopped = true WHERE contract = :contract AND NOT price_source")
    for contract in {each.contract for each in standings if each.price_source}:
        connection.execute(mark, {"contract": contract})
