import os
import re
import socket
import stat
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import grpc
import pytest
from grpc_health.v1.health_pb2 import HealthCheckRequest, HealthCheckResponse
from grpc_health.v1.health_pb2_grpc import HealthStub

from cornex_cli.launcher import workstation
from cornex_cli.launcher.ports import free_port
from tests.command_line import Up, cornex, is_gone
from tests.market import BRENT, PASSWORD, eventually, refused
from tests.plain_browser import PlainBrowser

SAMPLE_BRENT = "BR-6.27"
ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(("mode", "children"), [((), 1), (("--processes",), 8)])
def test_ctrl_c_leaves_no_process_and_a_restart_continues(tmp_path, mode, children):
    folder = tmp_path / "моя биржа? 100%41"
    with Up(folder, "--clock", "simulated", *mode) as up, up.client("mill", retry_seconds=0) as mill:
        assert f"127.0.0.1:{up.port}" in up.welcome
        assert str(folder / "credentials.json") in up.welcome
        assert stat.S_IMODE((folder / "credentials.json").stat().st_mode) == 0o600
        with grpc.insecure_channel(f"127.0.0.1:{up.port}") as channel:
            assert HealthStub(channel).Check(HealthCheckRequest()).status == HealthCheckResponse.SERVING
        assert mill.buy("68.45", 3, contract=SAMPLE_BRENT).order.filled == 3
        with refused("OFF_STEP"):
            mill.buy("68.451", 3, contract=SAMPLE_BRENT)
        stream = mill.matching.watch_market(contract=SAMPLE_BRENT)
        next(stream)
        processes = up.children()
        assert (len(processes), up.press_ctrl_c()) == (children, 0)
        assert all(map(is_gone, processes))
        with refused("NOT_READY"):
            next(stream)
    assert "Traceback" not in up.errors.read_text()

    with Up(folder) as up, up.client("mill") as mill:
        assert mill.clearing.get_account().positions[0].quantity == 3
        assert mill.matching.get_book(contract=SAMPLE_BRENT).asks[0].quantity == 797
        processes = up.children()
        up.process.kill()
        eventually(lambda: all(map(is_gone, processes)))


def test_a_folder_in_use_a_busy_port_and_wrong_settings_get_a_clear_message(tmp_path, monkeypatch):
    def complaint(*arguments):
        done = cornex(*arguments)
        assert (done.returncode, len(done.stderr.splitlines())) == (1, 1), done.stderr
        return done.stderr

    nowhere = f"postgresql://user:secret@127.0.0.1:{free_port()}/{{service}}"
    exported = os.environ | {"CORNEX_DATABASE_URL": nowhere}
    mistyped = cornex("up", "--data", tmp_path / "a", "--port", 0, "--no-web", "--no-sample", env=exported)
    assert "registry cannot open its database postgresql+psycopg://user:***@" in mistyped.stderr
    with Up(tmp_path / "a") as up:
        assert f"in use by another Cornex (process {up.process.pid})" in complaint("up", "--data", up.folder)
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        assert f"Port {port} is in use" in complaint("up", "--data", tmp_path / "b", "--port", port)
        assert "another with --web-port" in complaint("up", "--data", tmp_path / "b", "--port", 0, "--web-port", port)
    assert "made on the real clock" in complaint("up", "--data", up.folder, "--port", 0, "--clock", "simulated")
    assert "CORNEX_SIGNING_KEYS: Field required" in complaint("serve", "fees")
    assert "The workstation runs alone" in complaint("serve", "fees", "workstation")
    monkeypatch.setenv("CORNEX_VENUE__TIME_ZONE", "Mars/Olympus")
    assert "CORNEX_VENUE__TIME_ZONE" in complaint("up", "--data", tmp_path / "b", "--port", 0)


def test_a_used_folder_gets_a_workstation_whose_sessions_outlast_a_restart(sqlite_market, monkeypatch):
    market = sqlite_market
    assert market.exchange.workstation_url is None
    market.trader("MILL")
    market.options = replace(market.options, web=True, prefer_practice=True)
    monkeypatch.setattr(workstation, "USUAL_PORT", usual := free_port())
    with socket.create_server(("127.0.0.1", usual)):
        market.restart()
    assert market.exchange.keeper is None
    browser = PlainBrowser(market.exchange.workstation_url)
    assert BRENT in browser.page("/prices")
    browser.sign_in("mill", PASSWORD)

    market.restart()
    assert browser.url != market.exchange.workstation_url == f"http://127.0.0.1:{usual}"
    browser.url = market.exchange.workstation_url
    assert "MILL" in browser.page("/account")


def test_the_examples_print_what_the_docs_say(tmp_path):
    with Up(tmp_path / ".cornex", "--clock", "simulated"):
        for page in ("README.md", "docs/prices.md", "docs/auctions.md", "docs/clearing.md"):
            example, printed = re.search(
                r"```python\n(.*?)```.*?```text\n(.*?)```", (ROOT / page).read_text(), re.S
            ).groups()
            done = subprocess.run([sys.executable, "-c", example], cwd=tmp_path, capture_output=True, text=True)
            assert (done.stderr, done.stdout) == ("", printed)
