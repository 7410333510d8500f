import tempfile
from pathlib import Path

import pytest

from tests.postgres_programs import installed_folder


@pytest.fixture
def root(monkeypatch):
    """Not where tests keep their files, since /dev/shm may forbid programs."""
    with tempfile.TemporaryDirectory(dir="/tmp") as name:
        (folder := Path(name).resolve()).chmod(0o711)
        monkeypatch.setenv("PATH", str(folder / "path"))
        yield folder


def install(folder, version, programs=("initdb", "postgres")):
    folder.mkdir(parents=True)
    for program in programs:
        (folder / program).write_text(f"#!/bin/sh\necho 'postgres (PostgreSQL) {version}'\n")
        (folder / program).chmod(0o755)
    return folder


def test_the_server_on_path_comes_before_the_newest_of_debian(root):
    _, newest = (install(root / f"{major}/bin", f"{major}.1") for major in (15, 17))
    assert installed_folder(root) == newest
    assert install(root / "path", "16.2") == installed_folder(root)


def test_an_old_or_incomplete_server_is_passed_over(root):
    install(root / "path", "14.9")
    install(root / "17/bin", "17.1", programs=["postgres"])
    assert installed_folder(root) is None
