from importlib import import_module
from pathlib import Path

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from cornex.catalogue import SERVICES
from cornex_runtime import store as runtime_store
from cornex_runtime.database import migrate, open_engine
from cornex_runtime.settings import StartError


def migrated(url, service):
    store = import_module(f"cornex_{service}.store")
    engine = open_engine(url.replace("{service}", service))
    migrate(engine, Path(store.__file__).parent / "migrations")
    return engine, store


def test_the_migrations_build_exactly_the_tables_that_the_code_uses(tmp_path, database_url):
    for service in SERVICES:
        engine, store = migrated(database_url or f"sqlite:///{tmp_path}/{{service}}.db", service)
        with engine.connect() as connection:
            options = {"include_name": lambda name, *_: name not in ("runtime_version", "service_version")}
            context = MigrationContext.configure(connection, opts=options)
            assert compare_metadata(context, [store.metadata, runtime_store.metadata]) == []
        engine.dispose()


def test_a_database_of_another_service_is_refused(tmp_path):
    migrated(f"sqlite:///{tmp_path}/one.db", "fees")
    with pytest.raises(StartError, match="another service or to a newer Cornex"):
        migrated(f"sqlite:///{tmp_path}/one.db", "clearing")


def test_sqlite_syncs_every_commit(tmp_path):
    with open_engine(f"sqlite:///{tmp_path}/one.db").connect() as connection:
        assert connection.scalar(text("PRAGMA synchronous")) == 2
