"""Add invoices and payments"""

import sqlalchemy as sa
from alembic import op

from cornex.api.fees.v1.fees_pb2 import Charge

revision = "fees_003"
down_revision = "fees_002"


def upgrade() -> None:
    op.create_table(
        "accounts",
        sa.Column("account", sa.Text(), nullable=False),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("main", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("account"),
    )
    op.create_table(
        "billing_details",
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("member"),
    )
    op.create_table(
        "clearing_members",
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("admitted", sa.Boolean(), nullable=False),
        sa.Column("charged_through", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("member"),
    )
    op.create_table(
        "closings",
        sa.Column("month", sa.Text(), nullable=False),
        sa.Column("closed", sa.Boolean(), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("month"),
    )
    op.create_table(
        "finished_months",
        sa.Column("service", sa.Text(), nullable=False),
        sa.Column("month", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("service"),
    )
    op.create_table(
        "invoices",
        sa.Column(
            "invoice_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("number", sa.Text(), nullable=False),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("kind", sa.Integer(), nullable=False),
        sa.Column("month", sa.Text(), nullable=False),
        sa.Column("outstanding", sa.Numeric(38, 0).with_variant(sa.Text(), "sqlite"), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.Column("whole", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("invoice_id"),
        sa.UniqueConstraint("number"),
    )
    with op.batch_alter_table("invoices", schema=None) as batch_op:
        batch_op.create_index("ix_invoices_member", ["member", "kind"], unique=False)
        batch_op.create_index(batch_op.f("ix_invoices_month"), ["month"], unique=False)

    op.create_table(
        "payments",
        sa.Column(
            "payment_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False
        ),
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("bank_reference", sa.Text(), nullable=True),
        sa.Column("amount", sa.Numeric(38, 0).with_variant(sa.Text(), "sqlite"), nullable=False),
        sa.Column("record", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("payment_id"),
        sa.UniqueConstraint("bank_reference"),
    )
    with op.batch_alter_table("payments", schema=None) as batch_op:
        batch_op.create_index(batch_op.f("ix_payments_member"), ["member"], unique=False)

    with op.batch_alter_table("charges", schema=None) as batch_op:
        batch_op.add_column(sa.Column("kind", sa.Integer(), server_default="0", nullable=False))
        batch_op.add_column(sa.Column("item", sa.Text(), server_default="", nullable=False))
        batch_op.add_column(sa.Column("cleared", sa.Boolean(), server_default=sa.false(), nullable=False))
        batch_op.add_column(sa.Column("invoice_id", sa.BigInteger(), nullable=True))
        batch_op.create_index("ix_charges_invoice", ["invoice_id", "member"], unique=False)

    with op.batch_alter_table("evening_prices", schema=None) as batch_op:
        batch_op.add_column(sa.Column("rate", sa.Text(), nullable=True))

    with op.batch_alter_table("tariffs", schema=None) as batch_op:
        batch_op.add_column(sa.Column("change", sa.LargeBinary(), nullable=True))

    _describe_existing_charges()


def _describe_existing_charges() -> None:
    """They go on the first invoice, but for those that are zero or have been reversed."""
    connection, last_id = op.get_bind(), 0
    page = sa.text("SELECT charge_id, record FROM charges WHERE charge_id > :after ORDER BY charge_id LIMIT 10000")
    describe = sa.text("UPDATE charges SET kind = :kind, item = :item, cleared = :cleared WHERE charge_id = :id")
    void = sa.text("UPDATE charges SET invoice_id = 0 WHERE charge_id = :id")
    while charges := [Charge.FromString(row.record) for row in connection.execute(page, {"after": last_id})]:
        rows = [{"id": c.charge_id, "kind": c.kind, "item": c.contract, "cleared": bool(c.account)} for c in charges]
        connection.execute(describe, rows)
        voided = [c.charge_id for c in charges if c.reverses or c.amount == "0.00"]
        if voided := voided + [c.reverses for c in charges if c.reverses]:
            connection.execute(void, [{"id": number} for number in voided])
        last_id = charges[-1].charge_id
