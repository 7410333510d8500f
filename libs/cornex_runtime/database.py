"""Engines for SQLite and PostgreSQL that behave alike, and migrations."""

import threading
from datetime import datetime
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import (
    BigInteger,
    Connection,
    Dialect,
    Engine,
    Integer,
    Numeric,
    Text,
    TypeDecorator,
    create_engine,
    event,
    make_url,
)
from sqlalchemy.exc import ArgumentError, InterfaceError, InternalError, OperationalError
from sqlalchemy.types import TypeEngine

from cornex_runtime.settings import StartError
from cornex_runtime.wire import EPOCH, MICROSECOND

# Failures of the database and not of the command. PostgreSQL's InternalError is, above all, a read-only server.
STORAGE_ERRORS = (OperationalError, InterfaceError, InternalError)
RUNTIME_MIGRATIONS = Path(__file__).parent / "migrations"
# SQLite keeps a table in order of its key, with no second index, only if the key is declared INTEGER.
Number = BigInteger().with_variant(Integer(), "sqlite")
# Alembic keeps the running migration in module globals.
_alembic_lock = threading.Lock()


class Moment(TypeDecorator[datetime]):
    """Microseconds since 1970 in UTC, because SQLite drops time zones."""

    impl = BigInteger
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> int | None:
        return None if value is None else (value - EPOCH) // MICROSECOND

    def process_result_value(self, value: int | None, dialect: Dialect) -> datetime | None:
        return None if value is None else EPOCH + value * MICROSECOND


class Kopecks(TypeDecorator[int]):
    """Sums of money have no bound that 64 bits would hold. SQLite has no wider integer, so there they are text."""

    impl = Numeric(38, 0)
    cache_ok = True

    def load_dialect_impl(self, dialect: Dialect) -> TypeEngine[Any]:
        return Text() if dialect.name == "sqlite" else Numeric(38, 0)

    def process_bind_param(self, value: int | None, dialect: Dialect) -> str | int | None:
        return str(value) if dialect.name == "sqlite" and value is not None else value

    def process_result_value(self, value: Any, dialect: Dialect) -> int | None:
        return None if value is None else int(value)


def open_engine(url_text: str) -> Engine:
    try:
        url = make_url(url_text)
    except (ArgumentError, ValueError):
        url = None
    if url and url.get_backend_name() in ("postgresql", "postgres"):
        return create_engine(
            url.set(drivername="postgresql+psycopg"),
            connect_args={"connect_timeout": 5},
            pool_size=3,
            pool_pre_ping=True,
            hide_parameters=True,
        )
    if not url or url.get_backend_name() != "sqlite" or url.database in (None, "", ":memory:"):
        raise StartError("The database URL must be like sqlite:///data/{service}.db or postgresql://host/{service}.")
    engine = create_engine(url, hide_parameters=True)

    @event.listens_for(engine, "connect")
    def make_durable(connection: Any, _: object) -> None:
        connection.isolation_level = None  # The driver's own BEGIN comes too late to cover reads and DDL.
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN")

    return engine


def alembic_config(connection: Connection, versions: Path) -> Config:
    """The runtime's tables and a service's own each have their line of migrations."""
    version_table = "runtime_version" if versions == RUNTIME_MIGRATIONS else "service_version"
    config = Config(attributes={"connection": connection, "version_table": version_table})
    config.set_main_option("script_location", str(Path(__file__).parent / "alembic_env").replace("%", "%%"))
    config.set_main_option("path_separator", "newline")
    config.set_main_option("version_locations", str(versions).replace("%", "%%"))
    return config


def migrate(engine: Engine, service_migrations: Path) -> None:
    with _alembic_lock, engine.begin() as connection:
        for versions in (RUNTIME_MIGRATIONS, service_migrations):
            try:
                command.upgrade(alembic_config(connection, versions), "head")
            except CommandError as error:
                raise StartError(
                    f"The database {engine.url} belongs to another service or to a newer Cornex: {error}"
                ) from None
