"""Prices in columns are in ticks."""

from sqlalchemy import BigInteger, Column, Date, Index, LargeBinary, MetaData, Table, Text

from cornex_runtime.database import Moment, Number

metadata = MetaData()

prices = Table(
    "prices",
    metadata,
    Column("price_id", Number, primary_key=True, autoincrement=False),
    Column("contract", Text, nullable=False),
    Column("trading_day", Date, nullable=False, index=True),
    Column("record", LargeBinary, nullable=False),
    Index("ix_prices_contract", "contract", "price_id"),
)

previous_prices = Table(
    "previous_prices",
    metadata,
    Column("contract", Text, primary_key=True),
    Column("latest", BigInteger, nullable=False),
    Column("evening", BigInteger, nullable=False),
)

last_trades = Table(
    "last_trades",
    metadata,
    Column("contract", Text, primary_key=True),
    Column("trade_id", BigInteger, nullable=False),
    Column("price", BigInteger, nullable=False),
    Column("trading_day", Date, nullable=False),
    Column("made_at", Moment, nullable=False),
)

commodity_prices = Table(
    "commodity_prices",
    metadata,
    Column("price_id", Number, primary_key=True, autoincrement=False),
    Column("commodity", Text, nullable=False, index=True),
    Column("record", LargeBinary, nullable=False),
)
