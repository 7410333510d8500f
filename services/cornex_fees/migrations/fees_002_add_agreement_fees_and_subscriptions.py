"""Add agreement fees and subscriptions"""

import sqlalchemy as sa
from alembic import op

from cornex.api.fees.v1.fees_pb2 import CHARGE_KIND_AUCTION_WINNER_FEE, Charge

revision = "fees_002"
down_revision = "fees_001"


def upgrade() -> None:
    op.create_table(
        "agreement_fees",
        sa.Column(
            "agreement_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("winner_rate", sa.Text(), nullable=False),
        sa.Column("client_rate", sa.Text(), nullable=False),
        sa.Column("winner_charge", sa.BigInteger(), nullable=True),
        sa.Column("client_charge", sa.BigInteger(), nullable=True),
        sa.PrimaryKeyConstraint("agreement_id"),
    )
    op.create_table(
        "subscriptions",
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("year", sa.BigInteger(), nullable=False),
        sa.PrimaryKeyConstraint("member"),
    )

    _note_existing_charges()


def _note_existing_charges() -> None:
    """An annulment finds the charges to take back through `agreement_fees`."""
    connection = op.get_bind()
    rows: dict[int, dict[str, object]] = {}
    for (record,) in connection.execute(sa.text("SELECT record FROM charges").execution_options(yield_per=10_000)):
        if (charge := Charge.FromString(record)).agreement_id:
            party = "winner" if charge.kind == CHARGE_KIND_AUCTION_WINNER_FEE else "client"
            row = rows.setdefault(charge.agreement_id, {"agreement_id": charge.agreement_id})
            row |= {f"{party}_rate": charge.rate, f"{party}_charge": charge.charge_id}
    if rows:
        op.bulk_insert(sa.Table("agreement_fees", sa.MetaData(), autoload_with=connection), list(rows.values()))
