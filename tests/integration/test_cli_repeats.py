"""Running a command or a file again, after an outage or a lost answer, doubles nothing."""

import json
import shutil
import subprocess
from contextlib import closing

import pytest

from tests.command_line import CORNEX
from tests.lossy_relay import LossyRelay
from tests.market import BRENT, PASSWORD
from tests.outages import stop_alone

ORDER = f"matching place-order --contract {BRENT} --side buy --price 99 --quantity 1 --json"


@pytest.fixture
def relay(quick_market, monkeypatch):
    quick_market.trader("A")
    with closing(LossyRelay(quick_market.exchange.address)) as relay:
        for name, value in (("ADDRESS", relay.address), ("LOGIN", "a"), ("PASSWORD", PASSWORD)):
            monkeypatch.setenv(f"CORNEX_{name}", value)
        yield relay


@pytest.fixture
def submit(run_cli, tmp_path):
    def run(batches, *more):
        (file := tmp_path / "batches.jsonl").write_text("\n".join(json.dumps({"commands": each}) for each in batches))
        return run_cli("matching submit-batches --json", file, *more)

    return run


def buy(price):
    return {"place": {"contract": BRENT, "side": "buy", "price": price, "quantity": 1}}


def bids(market):
    return {int(float(price)): quantity for price, quantity in market.book()[0]}


def test_a_file_is_carried_out_once_until_it_is_asked_for_anew(quick_market, relay, submit, own_state_folder):
    file = [[buy(99)], [buy(98)], [buy(98)]]
    relay.lose("SubmitBatches", after=1)
    cut_short = submit(file)
    assert (cut_short.returncode, len(cut_short.stdout.splitlines())) == (1, 1)
    # Its unanswered lines alone would be another file, with other request ids.
    assert "cut short" in submit(file[1:]).stderr

    finished = submit(file)
    assert (finished.returncode, len(finished.stdout.splitlines()), "--anew" in finished.stderr) == (0, 3, True)
    shutil.rmtree(own_state_folder)  # As from another machine.
    assert submit(file).stdout == finished.stdout
    assert bids(quick_market) == {99: 1, 98: 2}

    relay.lose("SubmitBatches")
    assert [submit(file, "--anew", "Tuesday").returncode for _ in range(2)] == [1, 0]
    assert bids(quick_market) == {99: 2, 98: 4}
    assert (submit(file[1:]).stderr, bids(quick_market)) == ("", {99: 2, 98: 6})


def test_a_mended_file_does_not_double_what_its_first_version_carried_out(quick_market, relay, submit):
    assert submit([[buy(99), buy("98.001")]]).returncode == 1
    assert "partly refused" in submit([[buy(99), buy(98)]]).stderr
    assert (submit([[buy(98)]]).returncode, bids(quick_market)) == (0, {99: 1, 98: 1})


def test_a_file_run_again_does_just_what_an_outage_of_clearing_held_up(sqlite_market, submit, monkeypatch):
    trader = sqlite_market.trader("A")
    moved, reduced = (trader.buy(price, 5).order.order_id for price in (91, 92))
    file = [
        [buy(99), {"replace": {"order_id": moved, "price": 93, "quantity": 5}}],
        [{"replace": {"order_id": reduced, "price": 94, "quantity": 9}}],
        [{"replace": {"order_id": reduced, "price": 92, "quantity": 2}}],
    ]
    way = "--as", "a", "--credentials", sqlite_market.exchange.folder.credentials_path
    monkeypatch.setenv("CORNEX_PASSWORD", PASSWORD)
    stop_alone(sqlite_market.exchange, "clearing")
    for _ in range(2):
        assert "Run the same command again" in submit(file, *way).stderr
    assert bids(sqlite_market) == {91: 5, 92: 2}

    sqlite_market.restart()
    for _ in range(2):
        answers = [json.loads(line)["outcomes"] for line in submit(file, *way).stdout.splitlines()]
        assert [[bool(each["result"]) for each in outcomes] for outcomes in answers] == [[True, True], [False], [True]]
        assert bids(sqlite_market) == {99: 1, 93: 5, 92: 2}
    sqlite_market.assert_verifies()


def test_a_command_repeated_after_a_lost_answer_acts_once(quick_market, relay, run_cli):
    relay.lose("PlaceOrder")
    assert run_cli(ORDER).returncode == 1
    assert "WRONG_PASSWORD" in run_cli(ORDER, password="a mistyped password").stderr
    repeated = run_cli(ORDER)
    assert (repeated.returncode, "got no answer" in repeated.stderr, bids(quick_market)) == (0, True, {99: 1})
    assert (run_cli(ORDER).stderr, bids(quick_market)) == ("", {99: 2})

    relay.lose("PlaceOrder")
    request_id = json.loads(run_cli(ORDER).stderr)["error"]["request_id"]
    assert (run_cli(ORDER, "--request-id", request_id).stderr, bids(quick_market)) == ("", {99: 3})
    assert (run_cli(ORDER).stderr, bids(quick_market)) == ("", {99: 4})

    # What only says how things are to stand acts afresh.
    relay.lose("CancelOrders")
    run_cli(f"matching cancel-orders --contract {BRENT}")
    run_cli(ORDER)
    assert (run_cli(f"matching cancel-orders --contract {BRENT}").stderr, bids(quick_market)) == ("", {})


def test_a_killed_command_is_taken_up_but_one_that_still_runs_is_not(quick_market, relay, run_cli):
    has_acted, let_go = relay.hold("PlaceOrder")
    with subprocess.Popen([*CORNEX, *ORDER.split()]) as waiting:
        try:
            assert has_acted.wait(60)
            assert (run_cli(ORDER).stderr, bids(quick_market)) == ("", {99: 2})
        finally:
            waiting.kill()
    let_go.set()
    assert (json.loads(run_cli(ORDER).stdout)["order"]["order_id"], bids(quick_market)) == (1, {99: 2})


def test_without_a_place_for_notes_a_command_still_goes_and_names_its_id(
    quick_market, relay, run_cli, own_state_folder
):
    own_state_folder.write_text("not a folder")
    relay.lose("PlaceOrder")
    told = run_cli(ORDER.removesuffix("--json")).stderr
    assert ("XDG_STATE_HOME" in told, "add --request-id 'cli-" in told, bids(quick_market)) == (True, True, {99: 1})
