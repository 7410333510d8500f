"""Prices in columns are in ticks. An order that has left the book remains in the event log."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Date,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    false,
    text,
)

from cornex_runtime.commit.journal import journal_table
from cornex_runtime.storage.database import Moment, Number

metadata = MetaData()
_IS_RELAYED = text("other_shards_id IS NOT NULL")
# A query must spell it the same, to use the indexes that hold only such orders.
IS_OFFER = text("counterparty != ''")

accounts = Table(
    "accounts",
    metadata,
    Column("account", Text, primary_key=True),
    Column("member", Text, nullable=False),
    Column("owner", Text, nullable=False),
)

phases = Table(
    "phases",
    metadata,
    Column("market", Text, primary_key=True),
    Column("starts_at", Moment, nullable=False),
    Column("trading_day", Date, nullable=False),
    Column("open", Boolean, nullable=False),
    Column("period", Text),
    Column("uncleared_period", Text, nullable=False),
    Column("announced_day", Date),
)

# On a shard after the first: its best orders at a period's end, until shard 0 asks for them.
period_ends = Table(
    "period_ends",
    metadata,
    Column("period", Text, primary_key=True),
    Column("record", LargeBinary, nullable=False),
)

settlement_prices = Table(
    "settlement_prices",
    metadata,
    Column("contract", Text, primary_key=True),
    Column("price", BigInteger, nullable=False),
)

open_orders = Table(
    "open_orders",
    metadata,
    Column("order_id", Number, primary_key=True, autoincrement=False),
    Column("number", BigInteger, nullable=False),
    Column("member", Text, nullable=False),
    Column("account", Text, nullable=False),
    Column("contract", Text, nullable=False),
    Column("side", Integer, nullable=False),
    Column("type", Text, nullable=False),
    Column("price", BigInteger, nullable=False),
    Column("quantity", BigInteger, nullable=False),
    Column("filled", BigInteger, nullable=False),
    Column("reference", Text, nullable=False),
    Column("placed_at", Moment, nullable=False),
    Column("trade_account", Text, nullable=False, server_default=""),
    Column("secured", Boolean, nullable=False, server_default=false()),
    Column("forwarding", Boolean, nullable=False, server_default=false()),
    Column("counterparty", Text, nullable=False, server_default=""),
    Index("ix_open_orders_offers", "order_id", sqlite_where=IS_OFFER, postgresql_where=IS_OFFER),
    Index("ix_open_orders_counterparty", "counterparty", "order_id", sqlite_where=IS_OFFER, postgresql_where=IS_OFFER),
)
open_orders_journal = journal_table(open_orders)

# For a member and a stretch of the event log: the last sequence of each batch that has an execution for the member,
# as little-endian 64-bit integers. `last_sequence` is the greatest of them.
execution_index = Table(
    "execution_index",
    metadata,
    Column("member", Text, primary_key=True),
    Column("last_sequence", BigInteger, primary_key=True, autoincrement=False),
    Column("batches", LargeBinary, nullable=False),
)

# How far `execution_index` covers this unit's log.
indexed_logs = Table(
    "indexed_logs",
    metadata,
    Column("unit", Text, primary_key=True),
    Column("last_sequence", BigInteger, nullable=False),
)

# Those that are open.
trade_accounts = Table(
    "trade_accounts",
    metadata,
    Column("trade_account", Text, primary_key=True),
    Column("account", Text, nullable=False),
)

# In kopecks.
commodity_prices = Table(
    "commodity_prices",
    metadata,
    Column("commodity", Text, primary_key=True),
    Column("price", BigInteger, nullable=False),
)

halts = Table(
    "halts",
    metadata,
    Column("halt_id", Number, primary_key=True, autoincrement=False),
    Column("open", Boolean, nullable=False, index=True),
    Column("record", LargeBinary, nullable=False),
)

# Another shard's trade takes one of shard 0's numbers as its place here.
trades = Table(
    "trades",
    metadata,
    Column("trade_id", Number, primary_key=True, autoincrement=False),
    Column("contract", Text, nullable=False),
    Column("buyer", Text, nullable=False),
    Column("seller", Text, nullable=False),
    Column("record", LargeBinary, nullable=False),
    Column("other_shards_id", BigInteger),
    Index("ix_trades_other_shards_id", "other_shards_id", sqlite_where=_IS_RELAYED, postgresql_where=_IS_RELAYED),
    Index("ix_trades_buyer", "buyer", "trade_id"),
    Index("ix_trades_seller", "seller", "trade_id"),
)

# A session is `closed` once it can never trade again.
mini_sessions = Table(
    "mini_sessions",
    metadata,
    Column("auction_id", Number, primary_key=True, autoincrement=False),
    Column("closed", Boolean, nullable=False, index=True),
    Column("record", LargeBinary, nullable=False),
)

auction_orders = Table(
    "auction_orders",
    metadata,
    Column("order_id", Number, primary_key=True, autoincrement=False),
    Column("auction_id", BigInteger, nullable=False),
    Column("record", LargeBinary, nullable=False),
    Index("ix_auction_orders_auction_id", "auction_id", "order_id"),
)

agreements = Table(
    "agreements",
    metadata,
    Column("agreement_id", Number, primary_key=True, autoincrement=False),
    Column("auction_id", BigInteger, nullable=False),
    Column("client", Text, nullable=False),
    Column("winner", Text, nullable=False),
    Column("record", LargeBinary, nullable=False),
    *(Index(f"ix_agreements_{column}", column, "agreement_id") for column in ("auction_id", "client", "winner")),
)

# The latest result of each series of auctions.
series_results = Table(
    "series_results",
    metadata,
    Column("proposal_id", Number, primary_key=True, autoincrement=False),
    Column("record", LargeBinary, nullable=False),
)

# The proposals that sell under register extracts, and each agreement that stands and was made under one.
unit_proposals = Table(
    "unit_proposals",
    metadata,
    Column("proposal_id", Number, primary_key=True, autoincrement=False),
    Column("record", LargeBinary, nullable=False),
)

unit_sales = Table(
    "unit_sales",
    metadata,
    Column("agreement_id", Number, primary_key=True, autoincrement=False),
    Column("extract", Text, nullable=False, index=True),
    Column("units", Text, nullable=False),
)

notices = Table(
    "notices",
    metadata,
    Column("notice_id", Number, primary_key=True, autoincrement=False),
    Column("date", Date, nullable=False),
    Column("record", LargeBinary, nullable=False),
    Index("ix_notices_date", "date", "notice_id"),
)

lot_sessions = Table(
    "lot_sessions",
    metadata,
    Column("session_id", Number, primary_key=True, autoincrement=False),
    Column("ended", Boolean, nullable=False, index=True),
    Column("record", LargeBinary, nullable=False),
)


def _of_lot_session(name: str, key: str, *columns: Column[Any]) -> Table:
    keys = (Column(each, BigInteger, primary_key=True, autoincrement=False) for each in ("session_id", key))
    return Table(name, metadata, *keys, *columns, Column("record", LargeBinary, nullable=False))


lots = _of_lot_session("lots", "lot", Column("sequence", BigInteger, nullable=False))
Index("ix_lots_sequence", lots.c.session_id, lots.c.sequence)
preliminary_bids = _of_lot_session("preliminary_bids", "lot")
lot_traders = _of_lot_session("lot_traders", "card", Column("member", Text, nullable=False))
Index("ix_lot_traders_member", lot_traders.c.session_id, lot_traders.c.member, lot_traders.c.card)
# Those that are live. The rest are in the event log, and in the register of orders.
lot_bids = _of_lot_session("lot_bids", "bid_id")

lot_deals = Table(
    "lot_deals",
    metadata,
    Column("deal_id", Number, primary_key=True, autoincrement=False),
    Column("session_id", BigInteger, nullable=False),
    Column("seller", Text, nullable=False),
    Column("buyer", Text, nullable=False),
    Column("record", LargeBinary, nullable=False),
    *(Index(f"ix_lot_deals_{column}", column, "deal_id") for column in ("session_id", "seller", "buyer")),
)
