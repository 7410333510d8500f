"""Prices in columns are in ticks, and money is in kopecks."""

from sqlalchemy import BigInteger, Column, Date, Index, Integer, LargeBinary, MetaData, Table, Text

from cornex_runtime.database import Kopecks, Moment, Number

metadata = MetaData()

accounts = Table(
    "accounts",
    metadata,
    Column("account", Text, primary_key=True),
    Column("member", Text, nullable=False),
    Column("owner", Text, nullable=False),
)

ledger_entries = Table(
    "ledger_entries",
    metadata,
    Column("entry_id", Number, primary_key=True, autoincrement=False),
    Column("time", Moment, nullable=False),
    Column("kind", Integer, nullable=False),
    Column("member", Text, nullable=False),
    Column("account", Text, nullable=False),
    Column("debit", Text, nullable=False),
    Column("credit", Text, nullable=False),
    Column("amount", Kopecks, nullable=False),
    Column("reference", Text, nullable=False),
    Index("ix_ledger_entries_member", "member", "entry_id"),
)

balances = Table(
    "balances",
    metadata,
    Column("ledger_account", Text, primary_key=True),
    Column("amount", Kopecks, nullable=False),
)

unpaid_charges = Table(
    "unpaid_charges",
    metadata,
    Column("trading_day", Date, primary_key=True),
    Column("account", Text, primary_key=True),
    Column("amount", Kopecks, nullable=False),
)

settlement_prices = Table(
    "settlement_prices",
    metadata,
    Column("contract", Text, primary_key=True),
    Column("price", BigInteger, nullable=False),
)

positions = Table(
    "positions",
    metadata,
    Column("account", Text, primary_key=True),
    Column("contract", Text, primary_key=True),
    Column("quantity", BigInteger, nullable=False),
    Column("mark", Kopecks, nullable=False),
)

open_orders = Table(
    "open_orders",
    metadata,
    Column("order_id", Number, primary_key=True, autoincrement=False),
    Column("account", Text, nullable=False),
    Column("contract", Text, nullable=False),
    Column("side", Integer, nullable=False),
    Column("price", BigInteger, nullable=False),
    Column("open", BigInteger, nullable=False),
)

# One row for each check that matching has not closed: a CheckOrdersRequest with only the orders that passed.
reservations = Table(
    "reservations",
    metadata,
    Column("check_id", Number, primary_key=True, autoincrement=False),
    Column("record", LargeBinary, nullable=False),
)

closed_checks = Table(
    "closed_checks",
    metadata,
    Column("shard", Number, primary_key=True, autoincrement=False),
    Column("through_check_id", BigInteger, nullable=False),
)

variation_margins = Table(
    "variation_margins",
    metadata,
    Column("margin_id", Number, primary_key=True, autoincrement=False),
    Column("member", Text, nullable=False, index=True),
    Column("account", Text, nullable=False),
    Column("trading_day", Date, nullable=False, index=True),
    Column("record", LargeBinary, nullable=False),
)
