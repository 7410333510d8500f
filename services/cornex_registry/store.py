"""The registry's own tables. Its other records are in the runtime's `directory` table, as in every service."""

from sqlalchemy import BigInteger, Boolean, Column, LargeBinary, MetaData, Table, Text

from cornex_runtime.storage.database import Moment, Number

metadata = MetaData()

passwords = Table(
    "passwords",
    metadata,
    Column("login", Text, primary_key=True),
    Column("argon2_hash", Text, nullable=False),
    Column("device_key", LargeBinary, nullable=False),
    Column("password_generation", BigInteger, nullable=False),
    Column("password_set_by", Text, nullable=False),
    Column("unlock_generation", BigInteger, nullable=False),
)

# Recent wrong passwords, also for names that are no login's. `domain/guesses.py` makes the keys.
wrong_guesses = Table(
    "wrong_guesses",
    metadata,
    Column("key", Text, primary_key=True),
    Column("until", Moment, nullable=False),
    Column("is_real_login", Boolean, nullable=False),
    Column("in_a_row", BigInteger, nullable=False),
    Column("in_all", BigInteger, nullable=False),
    Column("is_locked", Boolean, nullable=False),
)

sanctions = Table(
    "sanctions",
    metadata,
    Column("sanction_id", Number, primary_key=True, autoincrement=False),
    Column("member", Text, nullable=False, index=True),
    Column("record", LargeBinary, nullable=False),
)

contract_cycles = Table(
    "contract_cycles",
    metadata,
    Column("underlying", Text, primary_key=True),
    Column("record", LargeBinary, nullable=False),
)

# The clearing house's rate for each day. `key` is the currency and the date.
currency_rates = Table(
    "currency_rates",
    metadata,
    Column("key", Text, primary_key=True),
    Column("currency", Text, nullable=False),
    Column("record", LargeBinary, nullable=False),
)
