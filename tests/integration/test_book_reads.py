"""Reads of books and orders come from what is committed, and never wait for the writer."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from decimal import Decimal

from cornex_matching.market_data import market_updates, read_model, shown_book
from cornex_runtime.commit.transaction import Transaction
from tests.market import BRENT, place, refused


@contextmanager
def held_before_its_commit(market, monkeypatch, write):
    """Matching's writer has carried the write out, and stands still before it is durable."""
    market.settle()
    commit, held, go_on = Transaction.commit, threading.Event(), threading.Event()
    head = market.runtime("matching").log.head

    def hold(tx, *arguments):
        if tx.unit == "matching" and tx.sequence > head:
            held.set()
            assert go_on.wait(60)
        return commit(tx, *arguments)

    with monkeypatch.context() as patch, ThreadPoolExecutor() as pool:
        patch.setattr(Transaction, "commit", hold)
        answer = pool.submit(write)
        try:
            assert held.wait(60)
            yield
        finally:
            go_on.set()
        answer.result()


def seen_by(trader):
    """Whether the book is open, its offers, and the trader's open quantities."""
    book = trader.matching.get_book(contract=BRENT)
    offers = [(level.price, level.quantity) for level in book.asks]
    return book.open, offers, [order.open for order in trader.matching.list_orders()]


def test_while_the_writer_is_held_reads_answer_from_the_last_commit_and_a_snapshot_joins_the_feed(market, monkeypatch):
    a, b = market.trader("A"), market.trader("B")
    a.sell(100, 5)
    with closing(a.matching.watch_market(contract=BRENT)) as updates:
        with held_before_its_commit(market, monkeypatch, lambda: b.buy(100, 2)):
            assert seen_by(a) == (True, [(100, 5)], [5])
            snapshot = next(updates)
            assert (snapshot.sequence, snapshot.asks[0].quantity) == (market.runtime("matching").log.head, 5)
        assert seen_by(a) == (True, [(100, 3)], [3])
        update = next(updates)
        assert ([level.quantity for level in update.asks], [trade.quantity for trade in update.trades]) == ([3], [2])


def test_a_halt_is_not_seen_before_it_is_durable(quick_market, monkeypatch):
    a, staff = quick_market.trader("A"), quick_market.operator.matching
    with held_before_its_commit(quick_market, monkeypatch, lambda: staff.halt_trading(all_books=True, reason="A test")):
        assert seen_by(a) == (True, [], [])
    assert seen_by(a) == (False, [], [])


def test_what_is_rolled_back_is_never_seen_and_reads_follow_the_reloaded_books(market, monkeypatch):
    a, b = market.trader("A"), market.trader("B")
    order = a.sell(100, 5).order
    assert seen_by(a) == (True, [(100, 5)], [5])
    commit, head = Transaction.commit, market.runtime("matching").log.head

    def fail_once(tx, *arguments):
        if tx.unit == "matching" and tx.sequence > head:
            monkeypatch.setattr(Transaction, "commit", commit)
            raise RuntimeError("the commit fails after its changes were taken for the read model")
        return commit(tx, *arguments)

    monkeypatch.setattr(Transaction, "commit", fail_once)
    with refused("INTERNAL"):
        b.buy(100, 7)
    assert (seen_by(a), list(b.matching.list_orders())) == ((True, [(100, 5)], [5]), [])
    a.matching.replace_order(order_id=order.order_id, price=Decimal(101), quantity=4)
    assert seen_by(a) == (True, [(101, 4)], [4])


def test_a_levels_queue_is_in_order_of_time_and_names_only_the_callers_own_orders(quick_market):
    a, b = quick_market.trader("A"), quick_market.trader("B")
    first = a.sell(100, 5).order
    b.sell(100, 2)
    a.sell(100, 1, type="negotiated", counterparty="B")
    a.matching.replace_order(order_id=first.order_id, price=first.price, quantity=6)
    (level,) = a.matching.get_book(contract=BRENT, with_queues=True).asks
    assert (level.quantity, [(each.order_id, each.open) for each in level.queue]) == (8, [(None, 2), (1, 6)])


def test_a_book_says_when_its_queues_are_cut(quick_market, monkeypatch):
    monkeypatch.setattr(shown_book, "MAX_QUEUED_ORDERS", 2)
    a = quick_market.trader("A")
    a.batch(place("sell", 100, 1), place("sell", 101, 1), place("sell", 101, 1))
    whole, cut = (a.matching.get_book(contract=BRENT, with_queues=True, depth=depth) for depth in (1, 2))
    assert (whole.queues_cut, cut.queues_cut) == (None, True)
    assert [(level.quantity, len(level.queue)) for level in cut.asks] == [(1, 1), (2, 1)]


def test_a_book_with_a_long_backlog_is_read_whole_and_a_deep_snapshot_continues(quick_market, monkeypatch):
    monkeypatch.setattr(read_model, "ARRANGED_AT_ONCE", 10)
    monkeypatch.setattr(market_updates, "SNAPSHOT_BYTES", 2000)
    a = quick_market.trader("A", 10**9)
    a.batch(*(place("sell", Decimal(10_000 + number) / 100, 1) for number in range(300)))
    with closing(a.matching.watch_market(contract=BRENT)) as updates:
        first, rest = next(updates), next(updates)
        assert [(each.snapshot, each.continues) for each in (first, rest)] == [(True, True), (False, None)]
        assert (*first.asks, *rest.asks) == tuple(a.matching.get_book(contract=BRENT, depth=1000).asks)
        a.buy(99, 1)
        assert next(updates).bids[0].price == 99


def test_the_tape_follows_trades_across_a_restart(quick_market):
    a, b = quick_market.trader("A"), quick_market.trader("B")

    def tape():
        return [trade.quantity for trade in a.matching.get_recent_trades(contract=BRENT).trades]

    a.sell(100, 9)
    assert tape() == []
    b.buy(100, 1)
    assert tape() == [1]
    b.buy(100, 2)
    assert tape() == [2, 1]
    quick_market.restart()
    assert tape() == [2, 1]
