"""Reads of accounts and limits come from what is committed, and never wait for the writer."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from decimal import Decimal

import pytest

from cornex import CornexError
from cornex.api.clearing.v1.clearing_pb2 import Exposures, GetExposuresRequest
from cornex_clearing.statements.publisher import Publisher
from cornex_cli.launcher.background import run_in_background
from cornex_runtime.commit.transaction import Transaction
from tests.grain import WHEAT, trade
from tests.integration.clearing.published_accounts import compare_every_commit
from tests.integration.clearing.simulation import Simulation
from tests.market import BRENT, refused


@contextmanager
def before_its_commit(market, monkeypatch, interfere):
    """Calls `interfere` on clearing's writer whenever it has made an event that is not durable yet."""
    market.settle()
    commit, head = Transaction.commit, market.runtime("clearing").log.head

    def commit_after_it(tx, *arguments):
        if tx.unit == "clearing" and tx.sequence > head:
            interfere()
        return commit(tx, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Transaction, "commit", commit_after_it)
        yield


def trading_firm(grain):
    a, b = grain.firm("A", 1_000_000, tonnes=20), grain.firm("B", 1_000_000)
    trade(a, b, 2, contract=BRENT, price=100)
    trade(b, a, 1)
    a.buy(99, 1, contract=BRENT)
    return a


def all_reads(grain, firm):
    clearing, peers = firm.clearing, grain.market.runtime("registry").peers
    return [
        clearing.get_account(),
        list(grain.house.list_accounts()),
        clearing.get_single_limit(),
        list(clearing.list_net_obligations()),
        list(clearing.list_variation_margins(account=firm.code)),
        clearing.preview_order(contract=BRENT, side="buy", price=Decimal(101), quantity=1),
        clearing.preview_withdrawal(amount=Decimal(1000)),
        clearing.preview_withdrawal(asset=WHEAT, amount=Decimal(1)),
        clearing.get_open_interest(contract=BRENT),
        run_in_background(peers.call("clearing", "GetExposures", GetExposuresRequest(), Exposures)),
    ]


def test_while_the_writer_is_held_every_read_answers_from_the_last_commit(grain, monkeypatch):
    a, held, go_on = trading_firm(grain), threading.Event(), threading.Event()
    committed = all_reads(grain, a)

    def hold():
        held.set()
        assert go_on.wait(60)

    with before_its_commit(grain.market, monkeypatch, hold), ThreadPoolExecutor() as pool:
        payment = pool.submit(grain.pay, 500, account="A")
        try:
            assert held.wait(60)
            assert all_reads(grain, a) == committed
        finally:
            go_on.set()
        payment.result()
    assert a.own().cash == committed[0].cash + 500


def test_a_write_that_is_rolled_back_is_never_seen_and_later_ones_are(grain, monkeypatch):
    a = trading_firm(grain)
    committed = all_reads(grain, a)

    def fail():
        raise ValueError("A test")

    with before_its_commit(grain.market, monkeypatch, fail), refused("INTERNAL"):
        grain.pay(500, account="A")
    assert all_reads(grain, a) == committed
    grain.pay(7, account="B")
    assert all_reads(grain, a)[0] == committed[0]
    a.buy(99, 1, contract=BRENT)
    assert (a.own().positions[0].open_buy, a.own().single_limit) == (2, committed[0].single_limit - 10_000)


def test_a_member_sees_each_of_its_trades_as_soon_as_it_is_acknowledged(quick_market):
    a, b = quick_market.trader("A"), quick_market.trader("B")
    b.sell(100, 20)
    for bought in range(1, 21):
        a.buy(100, 1)
        (position,) = a.clearing.get_account().positions
        assert (position.quantity, position.open_buy) == (bought, 0)


def test_a_commit_publishes_only_the_holdings_and_accounts_that_it_changed(quick_market, monkeypatch):
    a, _ = quick_market.trader("A"), quick_market.trader("B")
    for code in "XYZ":
        quick_market.list_future(code)
        a.buy(99, 1, contract=code)
    quick_market.settle()
    published, apply = [], Publisher.apply
    monkeypatch.setattr(Publisher, "apply", lambda *given: (published.append(given[1]), apply(*given)))
    a.buy(98, 1, contract="Y")
    quick_market.operator.clearing.deposit(account="B", amount=Decimal(1))
    quick_market.settle()
    assert {key for each in published for key in each.holdings} == {("A", "Y")}
    assert {code for each in published for code in each.cash} == {"B"}
    assert [each for each in published if each.snapshots or each.whole] == []


def test_the_published_changes_add_up_to_the_accounts_through_days_of_trading_and_failures(new_market, monkeypatch):
    differences = compare_every_commit(monkeypatch)
    simulation = Simulation(new_market(), seed=3, members=6)
    for _ in range(6):
        simulation.play_day()
    assert simulation.measures()
    assert differences[:1] == []


def test_goods_whose_creation_is_not_yet_committed_are_unknown_to_a_preview(grain, monkeypatch):
    firm, take = grain.firm("A", 1_000_000, 10), Publisher.take_changes
    grain.market.settle()
    inside, go = threading.Event(), threading.Event()

    def slow(self, tx, whole):
        if "WHEAT-S" in self._terms().market.goods and not inside.is_set():
            inside.set()
            go.wait(30)
        return take(self, tx, whole)

    monkeypatch.setattr(Publisher, "take_changes", slow)
    creating = threading.Thread(target=grain.southern_wheat)
    creating.start()
    assert inside.wait(30)
    try:
        with pytest.raises(CornexError) as caught:
            firm.clearing.preview_withdrawal(account="A", asset="WHEAT-S", amount=Decimal(1))
    finally:
        go.set()
        creating.join()
    assert caught.value.reason == "UNKNOWN_GOODS"
