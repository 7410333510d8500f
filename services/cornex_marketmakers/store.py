"""Prices in columns are in ticks."""

from sqlalchemy import BigInteger, Boolean, Column, Date, Integer, LargeBinary, MetaData, Table, Text

from cornex_runtime.database import Number

metadata = MetaData()

accounts = Table(
    "accounts",
    metadata,
    Column("account", Text, primary_key=True),
    Column("member", Text, nullable=False, index=True),
)

agreements = Table(
    "agreements",
    metadata,
    Column("agreement_id", Number, primary_key=True, autoincrement=False),
    Column("member", Text, nullable=False, index=True),
    Column("record", LargeBinary, nullable=False),
)

# One row: the last trading day whose books have opened.
opened_day = Table(
    "opened_day",
    metadata,
    Column("market", Text, primary_key=True),
    Column("trading_day", Date, nullable=False),
)

intraday_prices = Table(
    "intraday_prices",
    metadata,
    Column("contract", Text, primary_key=True),
    Column("price", BigInteger, nullable=False),
)

# The open orders that count under some agreement.
maker_orders = Table(
    "maker_orders",
    metadata,
    Column("order_id", Number, primary_key=True, autoincrement=False),
    Column("account", Text, nullable=False),
    Column("contract", Text, nullable=False),
    Column("side", Integer, nullable=False),
    Column("price", BigInteger, nullable=False),
    Column("open", BigInteger, nullable=False),
)

presence = Table(
    "presence",
    metadata,
    Column("presence_id", Number, primary_key=True, autoincrement=False),
    Column("member", Text, nullable=False, index=True),
    Column("trading_day", Date, nullable=False, index=True),
    Column("complete", Boolean, nullable=False, index=True),
    Column("record", LargeBinary, nullable=False),
)
