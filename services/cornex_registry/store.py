"""The registry's own table. Its public records are in the runtime's `directory` table, as in every service."""

from sqlalchemy import BigInteger, Column, MetaData, Table, Text

from cornex_runtime.database import Moment

metadata = MetaData()

passwords = Table(
    "passwords",
    metadata,
    Column("login", Text, primary_key=True),
    Column("argon2_hash", Text, nullable=False),
    Column("failures", BigInteger, nullable=False),
    Column("locked_until", Moment),
)
