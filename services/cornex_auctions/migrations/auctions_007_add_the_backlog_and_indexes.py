"""Add the backlog and indexes"""

from collections import defaultdict
from fractions import Fraction
from typing import Any

import sqlalchemy as sa
from alembic import op

from cornex.api.auctions.v1.auctions_pb2 import ANNULMENT_STATUS_PENDING, Annulment
from cornex_core.exact import decimal_text

revision = "auctions_007"
down_revision = "auctions_006"

# The column of each index that goes.
_OLD_INDEXES = {
    "agreement_register": ["auction_id", "date", "lot_session_id", "member"],
    "annulments": ["agreement_id", "applicant", "counterparty"],
    "auction_versions": ["auction_id", "date"],
    "auctions": ["date", "proposal_id"],
    "authorizations": ["authorized_client", "client"],
    "deliveries": ["client", "winner"],
    "extracts": ["date", "email_waiting", "member"],
    "filed_lots": ["member", "session_id", "status"],
    "filed_orders": ["date", "member"],
    "lot_contracts": ["buyer", "seller", "session_id", "status"],
    "lot_sessions": ["date", "status"],
    "order_register": ["auction_id", "date", "lot_session_id", "member"],
    "proposals": ["client", "open"],
    "publications": ["date"],
    "unit_sales": ["extract"],
}
# Each table's key, and the columns that come before it in each index.
_INDEXES = {
    "agreement_register": ("row_id", ["auction_id", "auction_id member", "date", "member", "member date"]),
    "annulments": ("annulment_id", ["agreement_id", "applicant", "counterparty", "pending"]),
    "auctions": ("auction_id", ["date", "proposal_id", "proposal_id date"]),
    "authorizations": (
        "authorization_id",
        ["authorized_client", "authorized_client reference in_force client", "client"],
    ),
    "deliveries": ("agreement_id", ["client", "winner"]),
    "extracts": (
        "extract_id",
        ["date", "email_waiting member", "member", "member date", "member date kind", "member kind issued_at"],
    ),
    "filed_lots": (
        "row_id",
        ["filing_id session_id", "member", "member session_id", "member status", "session_id", "status"],
    ),
    "filed_orders": ("order_id", ["date", "member", "member registered", "registered"]),
    "imported_rows": ("record_id", ["member"]),
    "lot_contracts": (
        "deal_id",
        [
            "buyer",
            "buyer session_id",
            "buyer session_id status",
            "buyer status",
            "seller",
            "seller session_id",
            "seller session_id status",
            "seller status",
            "session_id",
            "session_id status",
            "status",
        ],
    ),
    "lot_sessions": ("session_id", ["date", "status"]),
    "order_register": ("order_id", ["auction_id", "auction_id member", "date", "member", "member date"]),
    "proposals": ("proposal_id", ["client", "client open", "open"]),
    "publications": ("publication_id", ["date", "date version"]),
    "unit_sales": ("agreement_id", ["extract date"]),
    "unpublished_entries": ("auction_id", ["date", "proposal_id"]),
}
_PARTIAL_INDEXES = [
    ("agreement_register", "date member", "lot_session_id IS NULL"),
    ("agreement_register", "lot_session_id member", "lot_session_id IS NOT NULL"),
    ("agreement_register", "lot_session_id", "lot_session_id IS NOT NULL"),
    ("filed_lots", "session_id", "NOT preliminary AND status NOT IN (2, 3)"),
    ("order_register", "date member", "lot_session_id IS NULL"),
    ("order_register", "lot_session_id member", "lot_session_id IS NOT NULL"),
    ("order_register", "lot_session_id", "lot_session_id IS NOT NULL"),
    ("proposals", "client folded_reference", "folded_reference IS NOT NULL"),
    ("proposals", "client reference", "reference IS NOT NULL"),
]


def upgrade() -> None:
    _add_tables()
    for table, columns in _OLD_INDEXES.items():
        for column in columns:
            op.drop_index(f"ix_{table}_{column}", table)
    _fold_references()
    _mark_pending_annulments()
    _sum_unit_sales()
    op.create_index("ix_auction_versions_auction_id_version", "auction_versions", ["auction_id", "version"])
    for table, (key, indexes) in _INDEXES.items():
        for names in map(str.split, indexes):
            op.create_index(f"ix_{table}_{'_'.join(names)}", table, [*names, key])
    for table, index, only in _PARTIAL_INDEXES:
        names, where = index.split(), sa.text(only)
        name = f"ix_{table}_{'_'.join(names)}_only"
        op.create_index(name, table, [*names, _INDEXES[table][0]], sqlite_where=where, postgresql_where=where)


def _add_tables() -> None:
    def add(name: str, key: str, **columns: Any) -> None:
        number = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
        others = (sa.Column(column, kind, nullable=False) for column, kind in columns.items())
        op.create_table(name, sa.Column(key, number, primary_key=True, autoincrement=False), *others)

    add("chores", "chore_id", kind=sa.Text(), state=sa.LargeBinary())
    add("report_parts", "extract_id", first_order_id=sa.BigInteger(), last_order_id=sa.BigInteger())
    add("unissued_parts", "part", row_count=sa.BigInteger(), record=sa.LargeBinary())
    add("unpublished_entries", "auction_id", date=sa.Date(), proposal_id=sa.BigInteger(), record=sa.LargeBinary())


def _fold_references() -> None:
    """A database's own lower() differs from Python's casefold()."""
    op.add_column("proposals", sa.Column("folded_reference", sa.Text()))
    table = sa.table("proposals", sa.column("proposal_id"), sa.column("reference"), sa.column("folded_reference"))
    rows = op.get_bind().execute(sa.select(table).where(table.c.reference.is_not(None)))
    if folded := [{"number": row.proposal_id, "folded": row.reference.casefold()} for row in rows]:
        update = table.update().where(table.c.proposal_id == sa.bindparam("number"))
        op.get_bind().execute(update.values(folded_reference=sa.bindparam("folded")), folded)


def _mark_pending_annulments() -> None:
    op.add_column("annulments", sa.Column("pending", sa.Boolean(), server_default=sa.false(), nullable=False))
    table = sa.table(
        "annulments", sa.column("annulment_id"), sa.column("pending", sa.Boolean), sa.column("record", sa.LargeBinary)
    )
    for each in map(Annulment.FromString, op.get_bind().scalars(sa.select(table.c.record)).all()):
        if each.status == ANNULMENT_STATUS_PENDING:
            op.execute(table.update().where(table.c.annulment_id == each.annulment_id).values(pending=True))


def _sum_unit_sales() -> None:
    sums = op.create_table(
        "units_sold",
        sa.Column("extract", sa.Text(), primary_key=True),
        sa.Column("last_date", sa.Date(), nullable=False),
        sa.Column("units", sa.Text(), nullable=False),
    )
    table, sales = (
        sa.table("unit_sales", sa.column("extract"), sa.column("date", sa.Date), sa.column("units")),
        defaultdict(list),
    )
    for row in op.get_bind().execute(sa.select(table)):
        sales[row.extract].append(row)
    for extract, rows in sales.items():
        units = decimal_text(sum((Fraction(row.units) for row in rows), Fraction(0)))
        op.execute(sums.insert().values(extract=extract, last_date=max(row.date for row in rows), units=units))
