"""Prices in columns are in ticks."""

from sqlalchemy import BigInteger, Boolean, Column, Date, Index, Integer, LargeBinary, MetaData, Table, Text, false

from cornex_runtime.storage.database import Moment, Number

metadata = MetaData()

# An account that is older than the `owner` column has none.
accounts = Table(
    "accounts",
    metadata,
    Column("account", Text, primary_key=True),
    Column("member", Text, nullable=False, index=True),
    Column("owner", Text),
)

agreements = Table(
    "agreements",
    metadata,
    Column("agreement_id", Number, primary_key=True, autoincrement=False),
    Column("member", Text, nullable=False, index=True),
    Column("record", LargeBinary, nullable=False),
    Column("client", Text, nullable=False, server_default=""),
)

# The key is the programme's code, a space, and the effective date. `inherited` has terms' names, with spaces between.
programmes = Table(
    "programmes",
    metadata,
    Column("edition", Text, primary_key=True),
    Column("programme", Text, nullable=False),
    Column("record", LargeBinary, nullable=False),
    Column("inherited", Text, nullable=False, server_default=""),
)

listings = Table(
    "listings",
    metadata,
    Column("contract", Text, primary_key=True),
    Column("listed_at", Moment, nullable=False),
)

open_halts = Table(
    "open_halts",
    metadata,
    Column("halt_id", Number, primary_key=True, autoincrement=False),
    Column("contract", Text, nullable=False),
)

# The last trading day whose books have opened ("futures"), and the one that is under way or comes next ("coming").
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

# `terms` is the ProgrammeObligation. `is_out` is what the last event about the row said.
presence = Table(
    "presence",
    metadata,
    Column("presence_id", Number, primary_key=True, autoincrement=False),
    Column("member", Text, nullable=False, index=True),
    Column("trading_day", Date, nullable=False, index=True),
    Column("complete", Boolean, nullable=False, index=True),
    Column("record", LargeBinary, nullable=False),
    Column("agreement_id", BigInteger),
    Column("client", Text, nullable=False, server_default=""),
    Column("terms", LargeBinary),
    Column("is_out", Boolean, nullable=False, server_default=false()),
    Column("missed", Boolean, nullable=False, server_default=false()),
    Index("ix_presence_client", "client", "presence_id"),
    Index("ix_presence_agreement", "agreement_id", "trading_day"),
)

# A maker's trades in a quantum, until both of their fees have come.
uncharged_trades = Table(
    "uncharged_trades",
    metadata,
    Column("trade_id", BigInteger, primary_key=True, autoincrement=False),
    Column("account", Text, primary_key=True),
    Column("presence_id", BigInteger, primary_key=True, autoincrement=False),
    Column("charges_left", Integer, nullable=False),
)

# Months that have ended, and whose statements are not issued yet.
ended_months = Table(
    "ended_months",
    metadata,
    Column("month", Text, primary_key=True),
    Column("ended_at", Moment, nullable=False),
)

# `record` has no lines or editions, and `whole` has.
statements = Table(
    "statements",
    metadata,
    Column("statement_id", Number, primary_key=True, autoincrement=False),
    Column("agreement_id", BigInteger, nullable=False),
    Column("month", Text, nullable=False),
    Column("member", Text, nullable=False, index=True),
    Column("client", Text, nullable=False),
    Column("record", LargeBinary, nullable=False),
    Column("whole", LargeBinary, nullable=False),
    Index("ix_statements_client", "client", "statement_id"),
    Index("ix_statements_month", "month", "agreement_id"),
    Index("ix_statements_agreement", "agreement_id", "month", unique=True),
)
