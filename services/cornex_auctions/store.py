"""Each record is its API message, beside the columns that it is found by."""

from typing import Any

from sqlalchemy import BigInteger, Boolean, Column, Date, Index, LargeBinary, MetaData, Table, Text, text, true

from cornex_runtime.storage.database import Moment, Number

metadata = MetaData()


def _records(name: str, key: str, *columns: Column[Any] | Index) -> Table:
    number = Column(key, Number, primary_key=True, autoincrement=False)
    return Table(name, metadata, number, *columns, Column("record", LargeBinary, nullable=False))


def _found_by(name: str, kind: Any) -> Column[Any]:
    return Column(name, kind, nullable=False, index=True)


def _lot_session(table: str) -> tuple[Column[Any], Index]:
    """Empty in the rows of mini sessions, which are left out of the index so that their queries use another."""
    only = text("lot_session_id IS NOT NULL")
    index = Index(f"ix_{table}_lot_session_id", "lot_session_id", sqlite_where=only, postgresql_where=only)
    return Column("lot_session_id", BigInteger), index


# A proposal is `open` while it has an auction today or later.
proposals = _records(
    "proposals",
    "proposal_id",
    _found_by("client", Text),
    Column("reference", Text),
    Column("open", Boolean, nullable=False, index=True, server_default=true()),
)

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
    _found_by("extract", Text),
    Column("date", Date, nullable=False),
    Column("units", Text, nullable=False),
)

authorizations = _records(
    "authorizations",
    "authorization_id",
    _found_by("client", Text),
    _found_by("authorized_client", Text),
    Column("reference", Text, nullable=False),
    Column("in_force", Boolean, nullable=False),
)

auctions = _records("auctions", "auction_id", _found_by("date", Date), Column("proposal_id", BigInteger, index=True))

# An entry as each version of its day's list changed it.
auction_versions = Table(
    "auction_versions",
    metadata,
    Column("version", BigInteger, primary_key=True, autoincrement=False),
    Column("auction_id", BigInteger, primary_key=True, autoincrement=False, index=True),
    _found_by("date", Date),
    Column("record", LargeBinary, nullable=False),
)

publications = _records(
    "publications", "publication_id", _found_by("date", Date), Column("version", BigInteger, nullable=False)
)

filed_orders = _records(
    "filed_orders",
    "order_id",
    _found_by("member", Text),
    _found_by("date", Date),
    Column("registered", Boolean, nullable=False),
)

order_register = _records(
    "order_register",
    "order_id",
    _found_by("member", Text),
    _found_by("date", Date),
    _found_by("auction_id", BigInteger),
    *_lot_session("order_register"),
)

# Agreement N has the rows 2N - 1, its client's, and 2N, its winner's.
agreement_register = _records(
    "agreement_register",
    "row_id",
    _found_by("member", Text),
    _found_by("date", Date),
    _found_by("auction_id", BigInteger),
    *_lot_session("agreement_register"),
)

extracts = _records(
    "extracts",
    "extract_id",
    _found_by("member", Text),
    _found_by("date", Date),
    _found_by("email_waiting", Boolean),
    Column("kind", BigInteger, nullable=False),
    Column("issued_at", Moment, nullable=False),
)

# The record is the page of the register's list RPC that holds the extract's rows.
extract_rows = _records("extract_rows", "extract_id")

deliveries = _records("deliveries", "agreement_id", _found_by("client", Text), _found_by("winner", Text))

annulments = _records(
    "annulments",
    "annulment_id",
    _found_by("agreement_id", BigInteger),
    _found_by("applicant", Text),
    _found_by("counterparty", Text),
)

lot_sessions = _records("lot_sessions", "session_id", _found_by("date", Date), _found_by("status", BigInteger))

# Line L of session S is the row S x 10^9 + L.
filed_lots = _records(
    "filed_lots",
    "row_id",
    _found_by("session_id", BigInteger),
    _found_by("member", Text),
    _found_by("status", BigInteger),
    Column("filing_id", BigInteger, nullable=False),
    Column("preliminary", Boolean, nullable=False),
)

# What each imported row became: the key of a proposal or of a filed line.
imported_rows = Table(
    "imported_rows",
    metadata,
    Column("member", Text, primary_key=True),
    Column("digest", Text, primary_key=True),
    Column("record_id", BigInteger, primary_key=True, autoincrement=False),
)

lot_contracts = _records(
    "lot_contracts",
    "deal_id",
    _found_by("session_id", BigInteger),
    _found_by("seller", Text),
    _found_by("buyer", Text),
    _found_by("status", BigInteger),
)

# The files of each contract's present draft. `conditions` is empty in the standard form.
contract_papers = Table(
    "contract_papers",
    metadata,
    Column("deal_id", Number, primary_key=True, autoincrement=False),
    Column("document", LargeBinary, nullable=False),
    Column("conditions", LargeBinary, nullable=False),
)
