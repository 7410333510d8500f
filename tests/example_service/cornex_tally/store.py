from sqlalchemy import BigInteger, Column, MetaData, Table, Text

metadata = MetaData()

turnovers = Table(
    "turnovers",
    metadata,
    Column("contract", Text, primary_key=True),
    Column("traded", BigInteger, nullable=False),
    Column("mark", BigInteger, nullable=False),
)
