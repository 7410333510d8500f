"""Each record is its API message, beside the columns that it is found by.

Lists and slices go in order of key, so each index ends with the key. Every filter, and every pair of filters that a
member can give, has one.
"""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    ColumnElement,
    Date,
    Index,
    LargeBinary,
    MetaData,
    Table,
    Text,
    false,
    literal_column,
    text,
    true,
)

from cornex_runtime.storage.database import Moment, Number

metadata = MetaData()


def _records(name: str, key: str, *columns: Column[Any], found_by: tuple[str, ...] = ()) -> Table:
    """Each item of `found_by` names the columns of one index."""
    number = Column(key, Number, primary_key=True, autoincrement=False)
    table = Table(name, metadata, number, *columns, Column("record", LargeBinary, nullable=False))
    for each in found_by:
        _index(table, each)
    return table


def _index(table: Table, names: str, only: str = "") -> None:
    """`only` is a condition that leaves other rows out of the index."""
    columns, where = [table.c[name] for name in names.split()], text(only) if only else None
    name = f"ix_{table.name}_{'_'.join(names.split())}{'_only' if only else ''}"
    Index(name, *columns, list(table.primary_key)[-1], sqlite_where=where, postgresql_where=where)


def _required(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, nullable=False)


def _register(name: str, key: str) -> Table:
    """`lot_session_id` is empty in the rows of mini sessions."""
    table = _records(
        name,
        key,
        _required("member", Text),
        _required("date", Date),
        _required("auction_id", BigInteger),
        Column("lot_session_id", BigInteger),
        found_by=("member", "date", "auction_id", "member date", "auction_id member"),
    )
    _index(table, "lot_session_id", only="lot_session_id IS NOT NULL")
    _index(table, "lot_session_id member", only="lot_session_id IS NOT NULL")
    _index(table, "date member", only="lot_session_id IS NULL")
    return table


# The backlog. `state` is JSON.
chores = Table(
    "chores",
    metadata,
    Column("chore_id", Number, primary_key=True, autoincrement=False),
    _required("kind", Text),
    _required("state", LargeBinary),
)

# A proposal is `open` while it has an auction today or later. An import finds it by its reference in any letter case.
proposals = _records(
    "proposals",
    "proposal_id",
    _required("client", Text),
    Column("reference", Text),
    Column("folded_reference", Text),
    Column("open", Boolean, nullable=False, server_default=true()),
    found_by=("client", "open", "client open"),
)
_index(proposals, "client reference", only="reference IS NOT NULL")
_index(proposals, "client folded_reference", only="folded_reference IS NOT NULL")

joint_clients = Table(
    "joint_clients",
    metadata,
    Column("client", Text, primary_key=True),
    Column("proposal_id", BigInteger, primary_key=True, autoincrement=False),
)

# Each agreement that stands and was made under a register extract.
unit_sales = Table(
    "unit_sales",
    metadata,
    Column("agreement_id", Number, primary_key=True, autoincrement=False),
    _required("extract", Text),
    _required("date", Date),
    _required("units", Text),
)
_index(unit_sales, "extract date")

# Their sum for each extract.
units_sold = Table(
    "units_sold",
    metadata,
    Column("extract", Text, primary_key=True),
    _required("last_date", Date),
    _required("units", Text),
)

authorizations = _records(
    "authorizations",
    "authorization_id",
    _required("client", Text),
    _required("authorized_client", Text),
    _required("reference", Text),
    _required("in_force", Boolean),
    found_by=("client", "authorized_client", "authorized_client reference in_force client"),
)

auctions = _records(
    "auctions",
    "auction_id",
    _required("date", Date),
    Column("proposal_id", BigInteger),
    found_by=("date", "proposal_id", "proposal_id date"),
)

# Entries that a revision of many proposals has added or changed, until it publishes their day's list.
unpublished_entries = _records(
    "unpublished_entries",
    "auction_id",
    _required("date", Date),
    _required("proposal_id", BigInteger),
    found_by=("date", "proposal_id"),
)

# An entry as each version of its day's list changed it.
auction_versions = Table(
    "auction_versions",
    metadata,
    Column("version", BigInteger, primary_key=True, autoincrement=False),
    Column("auction_id", BigInteger, primary_key=True, autoincrement=False),
    _required("date", Date),
    _required("record", LargeBinary),
    Index("ix_auction_versions_auction_id_version", "auction_id", "version"),
)

publications = _records(
    "publications",
    "publication_id",
    _required("date", Date),
    _required("version", BigInteger),
    found_by=("date", "date version"),
)

filed_orders = _records(
    "filed_orders",
    "order_id",
    _required("member", Text),
    _required("date", Date),
    _required("registered", Boolean),
    found_by=("member", "date", "registered", "member registered"),
)

order_register = _register("order_register", "order_id")

# Agreement N has the rows 2N - 1, its client's, and 2N, its winner's.
agreement_register = _register("agreement_register", "row_id")

extracts = _records(
    "extracts",
    "extract_id",
    _required("member", Text),
    _required("date", Date),
    _required("email_waiting", Boolean),
    _required("kind", BigInteger),
    _required("issued_at", Moment),
    found_by=("member", "date", "member date", "member date kind", "email_waiting member", "member kind issued_at"),
)

# The record is the page of the register's list RPC that holds the extract's rows.
extract_rows = _records("extract_rows", "extract_id")

# The parts of a long extract, in the same form, until all of them have been read.
unissued_parts = _records("unissued_parts", "part", _required("row_count", BigInteger))

# A report on filed orders has these in place of its rows: its member's orders between two numbers.
report_parts = Table(
    "report_parts",
    metadata,
    Column("extract_id", Number, primary_key=True, autoincrement=False),
    _required("first_order_id", BigInteger),
    _required("last_order_id", BigInteger),
)

deliveries = _records(
    "deliveries", "agreement_id", _required("client", Text), _required("winner", Text), found_by=("client", "winner")
)

annulments = _records(
    "annulments",
    "annulment_id",
    _required("agreement_id", BigInteger),
    _required("applicant", Text),
    _required("counterparty", Text),
    Column("pending", Boolean, nullable=False, server_default=false()),
    found_by=("agreement_id", "applicant", "counterparty", "pending"),
)

lot_sessions = _records(
    "lot_sessions", "session_id", _required("date", Date), _required("status", BigInteger), found_by=("date", "status")
)

# Line L of session S is the row S x 10^9 + L.
filed_lots = _records(
    "filed_lots",
    "row_id",
    _required("session_id", BigInteger),
    _required("member", Text),
    _required("status", BigInteger),
    _required("filing_id", BigInteger),
    _required("preliminary", Boolean),
    found_by=("session_id", "member", "status", "member session_id", "member status", "filing_id session_id"),
)
# Lots that were neither withdrawn nor declined. A query must have the index's own words to use it.
_LISTED = "NOT preliminary AND status NOT IN (2, 3)"
IN_PRELIMINARY_LIST: ColumnElement[bool] = literal_column(_LISTED)
_index(filed_lots, "session_id", only=_LISTED)

# What each imported row became: the key of a proposal or of a filed line.
imported_rows = Table(
    "imported_rows",
    metadata,
    Column("member", Text, primary_key=True),
    Column("digest", Text, primary_key=True),
    Column("record_id", BigInteger, primary_key=True, autoincrement=False),
)
_index(imported_rows, "member")

lot_contracts = _records(
    "lot_contracts",
    "deal_id",
    _required("session_id", BigInteger),
    _required("seller", Text),
    _required("buyer", Text),
    _required("status", BigInteger),
    found_by=(
        *("session_id", "status", "session_id status"),
        *("seller", "seller session_id", "seller status", "seller session_id status"),
        *("buyer", "buyer session_id", "buyer status", "buyer session_id status"),
    ),
)

# The files of each contract's present draft. `conditions` is empty in the standard form.
contract_papers = Table(
    "contract_papers",
    metadata,
    Column("deal_id", Number, primary_key=True, autoincrement=False),
    _required("document", LargeBinary),
    _required("conditions", LargeBinary),
)
