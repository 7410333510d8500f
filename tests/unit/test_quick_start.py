"""What a starting process leaves out to be quick."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from alembic.script import ScriptDirectory

from cornex_runtime.settings import STANDARD_SERVICES
from cornex_runtime.storage.database import alembic_config, newest_revision


@pytest.mark.parametrize("package", ["runtime", *STANDARD_SERVICES])
def test_the_file_names_of_migrations_tell_the_newest_revision(package):
    versions = Path(import_module(f"cornex_{package}").__file__).parent / "migrations"
    assert [newest_revision(versions)] == ScriptDirectory.from_config(alembic_config(None, versions)).get_heads()


def test_a_service_imports_neither_the_models_nor_alembic_nor_a_web_server():
    modules = ["cornex_cli.main", "cornex_cli.serving", *(f"cornex_{service}.wiring" for service in STANDARD_SERVICES)]
    script = f"import sys, {', '.join(modules)}; print(*sys.modules)"
    imported = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True).stdout.split()
    assert not {"cornex.api.models", "alembic", "aiohttp"} & set(imported)
