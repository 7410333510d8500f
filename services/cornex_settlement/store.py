"""Prices in columns are in ticks."""

from sqlalchemy import BigInteger, Boolean, Column, Date, Index, LargeBinary, MetaData, Table, Text, false

from cornex_runtime.storage.database import Moment, Number

metadata = MetaData()

prices = Table(
    "prices",
    metadata,
    Column("price_id", Number, primary_key=True, autoincrement=False),
    Column("contract", Text, nullable=False),
    Column("trading_day", Date, nullable=False, index=True),
    Column("record", LargeBinary, nullable=False),
    Column("forward", Boolean, nullable=False, server_default=false()),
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

# When the operator's price of a contract last took effect. No trade made before then counts for a later price.
operator_prices = Table(
    "operator_prices",
    metadata,
    Column("contract", Text, primary_key=True),
    Column("set_at", Moment, nullable=False),
)

commodity_prices = Table(
    "commodity_prices",
    metadata,
    Column("price_id", Number, primary_key=True, autoincrement=False),
    Column("commodity", Text, nullable=False, index=True),
    Column("record", LargeBinary, nullable=False),
)

# Only for contracts that the operator has said something of. The two prices are SettlementPrice messages.
instructions = Table(
    "instructions",
    metadata,
    Column("contract", Text, primary_key=True),
    Column("main", Text, nullable=False),
    Column("corridor", BigInteger),
    Column("price_source", Boolean, nullable=False),
    Column("next_price", LargeBinary),
    Column("final_price", LargeBinary),
    Column("settled", Boolean, nullable=False),
    Column("source_stopped", Boolean, nullable=False, server_default=false()),
)

# One row: the futures' trading day, as matching last told it.
trading_day = Table(
    "trading_day",
    metadata,
    Column("market", Text, primary_key=True),
    Column("day", Date, nullable=False),
)

# Every rate that was entered, numbered from 1. One without a `day` holds for the trading day of its entry.
dated_rates = Table(
    "dated_rates",
    metadata,
    Column("rate_id", Number, primary_key=True, autoincrement=False),
    Column("currency", Text, nullable=False),
    Column("day", Date),
    Column("set_at", Moment, nullable=False),
    Column("rate", Text, nullable=False),
)

# `key` is the currency and the date. A row is `open` until that day's rate is entered.
missing_rates = Table(
    "missing_rates",
    metadata,
    Column("key", Text, primary_key=True),
    Column("open", Boolean, nullable=False),
    Column("record", LargeBinary, nullable=False),
)

# The series' latest prices are those from `latest_from` on.
option_series = Table(
    "option_series",
    metadata,
    Column("code", Text, primary_key=True),
    Column("future", Text, nullable=False),
    Column("expiry", Date, nullable=False, index=True),
    Column("latest_from", BigInteger, nullable=False),
    Column("record", LargeBinary, nullable=False),
)

option_prices = Table(
    "option_prices",
    metadata,
    Column("price_id", Number, primary_key=True, autoincrement=False),
    Column("series", Text, nullable=False),
    Column("trading_day", Date, nullable=False),
    Column("record", LargeBinary, nullable=False),
    Index("ix_option_prices_series", "series", "price_id"),
    Index("ix_option_prices_day", "series", "trading_day", "price_id"),
)

# Series that are yet to be priced from a clearing's price of their future, in order. `occasion` is an Occasion's name.
unpriced_series = Table(
    "unpriced_series",
    metadata,
    Column("turn", Number, primary_key=True, autoincrement=False),
    Column("series", Text, nullable=False),
    Column("future_price", Text, nullable=False),
    Column("trading_day", Date, nullable=False),
    Column("occasion", Text, nullable=False),
    Column("fixed_at", Moment, nullable=False),
)
