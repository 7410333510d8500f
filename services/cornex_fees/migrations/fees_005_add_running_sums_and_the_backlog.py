"""Add running sums and the backlog"""

from collections import Counter, defaultdict

import sqlalchemy as sa
from alembic import op

from cornex.api.fees.v1.invoices_pb2 import Invoice

revision = "fees_005"
down_revision = "fees_004"

_MONEY = ("not_invoiced", "invoiced", "for_clearing", "transferred", "collected")
# By the kind of invoice: for services, a credit note, and a market maker's.
_DEBT_SIGNS = {1: 1, 2: 1, 3: -1}


def upgrade() -> None:
    op.create_table(
        "backlog",
        sa.Column("job_id", sa.BigInteger().with_variant(sa.Integer(), "sqlite"), autoincrement=False, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("job", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("job_id"),
    )
    running_sums = op.create_table(
        "running_sums",
        sa.Column("member", sa.Text(), nullable=False),
        sa.Column("waiting", sa.BigInteger(), nullable=False),
        *(sa.Column(name, sa.Numeric(38, 0).with_variant(sa.Text(), "sqlite"), nullable=False) for name in _MONEY),
        sa.PrimaryKeyConstraint("member"),
    )
    written = str if op.get_bind().dialect.name == "sqlite" else int
    rows = [
        {"member": member, "waiting": sums["waiting"], **{name: written(sums[name]) for name in _MONEY}}
        for member, sums in _sums_so_far().items()
    ]
    op.bulk_insert(running_sums, rows)
    op.drop_index("ix_charges_invoice", "charges")
    op.create_index("ix_charges_invoice", "charges", ["invoice_id", "member", "charge_id"])
    op.create_index("ix_invoices_member_in_order", "invoices", ["member", "invoice_id"])


def _sums_so_far() -> dict[str, Counter[str]]:
    """Amounts are added here, since SQLite holds them as text and adds only in 64 bits."""
    connection = op.get_bind()
    sums: dict[str, Counter[str]] = defaultdict(Counter)
    waiting = "SELECT member, cleared, amount, count(*) FROM charges WHERE invoice_id IS NULL GROUP BY 1, 2, 3"
    for member, is_cleared, amount, count in connection.execute(sa.text(waiting)):
        total = int(amount) * count
        sums[member].update(waiting=count, not_invoiced=total, for_clearing=total if is_cleared else 0)
    for member, kind, record in connection.execute(
        sa.text("SELECT member, kind, record FROM invoices WHERE kind <= 3")
    ):
        invoice = Invoice.FromString(bytes(record))
        total, cleared = (int(each.replace(".", "")) for each in (invoice.total, invoice.through_clearing))
        sums[member].update(invoiced=_DEBT_SIGNS[kind] * total, for_clearing=_DEBT_SIGNS[kind] * cleared)
    for member, reference, amount in connection.execute(sa.text("SELECT member, bank_reference, amount FROM payments")):
        sums[member]["transferred" if reference else "collected"] += int(amount)
    return sums
