"""Each record is its API message, beside the columns that it is found by."""

from sqlalchemy import Column, Date, LargeBinary, MetaData, Table, Text

from cornex_runtime.database import Number

metadata = MetaData()

proposals = Table(
    "proposals",
    metadata,
    Column("proposal_id", Number, primary_key=True, autoincrement=False),
    Column("client", Text, nullable=False, index=True),
    Column("record", LargeBinary, nullable=False),
)

auctions = Table(
    "auctions",
    metadata,
    Column("auction_id", Number, primary_key=True, autoincrement=False),
    Column("date", Date, nullable=False, index=True),
    Column("record", LargeBinary, nullable=False),
)

deliveries = Table(
    "deliveries",
    metadata,
    Column("agreement_id", Number, primary_key=True, autoincrement=False),
    Column("client", Text, nullable=False, index=True),
    Column("winner", Text, nullable=False, index=True),
    Column("record", LargeBinary, nullable=False),
)
