"""Prices in columns are in ticks, and money is in kopecks."""

from sqlalchemy import BigInteger, Column, Date, Index, LargeBinary, MetaData, Table, Text

from cornex_runtime.database import Kopecks, Moment, Number

metadata = MetaData()

tariffs = Table(
    "tariffs",
    metadata,
    Column("effective_at", Moment, primary_key=True, autoincrement=False),
    Column("record", LargeBinary, nullable=False),
)

evening_prices = Table(
    "evening_prices",
    metadata,
    Column("contract", Text, primary_key=True),
    Column("price", BigInteger, nullable=False),
)

charges = Table(
    "charges",
    metadata,
    Column("charge_id", Number, primary_key=True, autoincrement=False),
    Column("member", Text, nullable=False),
    Column("day", Date, nullable=False),
    Column("amount", Kopecks, nullable=False),
    Column("record", LargeBinary, nullable=False),
    Index("ix_charges_member", "member", "charge_id"),
    Index("ix_charges_day", "day", "charge_id"),
)

# The rates fixed for an auction agreement, and its charges once it is delivered.
agreement_fees = Table(
    "agreement_fees",
    metadata,
    Column("agreement_id", Number, primary_key=True, autoincrement=False),
    Column("winner_rate", Text, nullable=False),
    Column("client_rate", Text, nullable=False),
    Column("winner_charge", BigInteger),
    Column("client_charge", BigInteger),
)

# The last year that each member was charged for.
subscriptions = Table(
    "subscriptions",
    metadata,
    Column("member", Text, primary_key=True),
    Column("year", BigInteger, nullable=False),
)
