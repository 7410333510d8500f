"""Drafts an Alembic migration from the difference between a package's `store.py` and its migrations so far.

Usage: make migration PACKAGE=cornex_fees MESSAGE="Add invoices"
"""

import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from typing import Any

from alembic import command
from sqlalchemy import create_engine, inspect

from cornex_runtime.storage.database import RUNTIME_MIGRATIONS, Kopecks, Moment, alembic_config


def render_item(kind: str, item: Any, _: Any) -> str | bool:
    """A migration must not depend on types that may change later."""
    plain = {Moment: "sa.BigInteger()", Kopecks: "sa.Numeric(38, 0).with_variant(sa.Text(), 'sqlite')"}
    return plain.get(type(item), False) if kind == "type" else False


def main(package: str, message: str) -> None:
    store = import_module(f"{package}.store")
    versions = Path(str(store.__file__)).parent / "migrations"
    versions.mkdir(exist_ok=True)
    revision = f"{package.removeprefix('cornex_')}_{len(list(versions.glob('*.py'))) + 1:03}"
    with create_engine("sqlite://").begin() as connection:
        if versions != RUNTIME_MIGRATIONS:  # A service's migration may touch the runtime's rows.
            command.upgrade(alembic_config(connection, RUNTIME_MIGRATIONS), "head")
        others = set(inspect(connection).get_table_names())
        config = alembic_config(connection, versions)
        command.upgrade(config, "head")
        config.attributes["autogenerate"] = {
            "target_metadata": store.metadata,
            "render_item": render_item,
            "include_name": lambda name, kind, _: kind != "table" or name not in others,
        }
        command.revision(config, message, autogenerate=True, rev_id=revision)
    path = next(versions.glob(f"{revision}_*.py"))
    path.write_text(re.sub(r" *# ###.*\n", "", path.read_text()))
    subprocess.run([sys.executable, "-m", "ruff", "format", "--quiet", path], check=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
