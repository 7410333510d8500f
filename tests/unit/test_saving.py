"""No command replaces a file unasked, or leaves half of one."""

import os
import resource
from datetime import UTC
from types import SimpleNamespace

import pytest

from cornex.signing import PrivateKey
from cornex_cli.output import Printer
from cornex_cli.saving import save_file, save_under_a_free_name
from tests.command_line import cornex

INVOICE = SimpleNamespace(name="invoice.pdf", content=b"new")


def on_a_full_disk():
    resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20))


def test_a_file_is_replaced_only_when_asked_and_only_by_a_whole_one(tmp_path):
    PrivateKey().save(key := tmp_path / "key.pem")
    before, template = key.read_bytes(), ("import", "template", "members", "--format", "csv", "--output", key)
    refused = cornex(*template)
    assert (refused.returncode, "add --overwrite" in refused.stderr, key.read_bytes()) == (1, True, before)

    full = {"preexec_fn": on_a_full_disk, "env": os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}}
    assert f"Cannot write {key}" in cornex(*template, "--overwrite", **full).stderr
    assert f"Cannot use {tmp_path}/new.pem" in cornex("keys", "new", tmp_path / "new.pem", **full).stderr
    assert (list(tmp_path.iterdir()), key.read_bytes()) == ([key], before)

    assert cornex(*template, "--overwrite").returncode == 0
    assert (b"PRIVATE KEY" in key.read_bytes(), key.stat().st_mode & 0o777) == (False, 0o600)


def test_a_link_and_a_pipe_stay_what_they_are(tmp_path):
    (link := tmp_path / "link").symlink_to(real := tmp_path / "real")
    real.write_bytes(b"old")
    with pytest.raises(ValueError, match="exists"):
        save_file(None, INVOICE, link)
    save_file(None, INVOICE, link, overwrite=True)
    assert (link.is_symlink(), real.read_bytes()) == (True, b"new")

    os.mkfifo(pipe := tmp_path / "pipe")
    with open(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        save_file(None, INVOICE, pipe, overwrite=True)
        assert (pipe.is_fifo(), reader.read()) == (True, b"new")


def test_a_demo_that_is_played_again_keeps_the_earlier_files(tmp_path):
    (tmp_path / "invoice.pdf").write_bytes(b"old")
    save_under_a_free_name(Printer(UTC), INVOICE, tmp_path)
    saved = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    assert saved == {"invoice.pdf": b"old", "invoice.2.pdf": b"new"}
