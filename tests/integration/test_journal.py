"""Open orders come back from a restart as they were, wherever their journal was last folded."""

import random
import struct
from decimal import Decimal
from importlib import import_module

from alembic.migration import MigrationContext
from alembic.operations import Operations

from cornex import models, sync_transport
from cornex_runtime.commit import journal
from cornex_runtime.storage.database import open_engine
from tests.grain import S0, T2
from tests.integration.test_order_rounds import move
from tests.market import BRENT, moscow, place


def state(market, traders):
    limits = [trader.clearing.get_single_limit().lines for trader in traders]
    book = market.operator.matching.get_book(contract=BRENT, with_queues=True)
    return list(market.operator.matching.list_orders()), book, limits


def command(choose, own_orders):
    price, quantity, draw = choose.randint(98, 102), choose.randint(1, 4), choose.random()
    if draw < 0.4 or not own_orders:
        return place(choose.choice(["buy", "sell"]), price, quantity)
    order_id = choose.choice(own_orders).order_id
    return models.OrderCommand(cancel=order_id) if draw < 0.55 else move(order_id, price, quantity)


def stored(market, query):
    return [market.sql(service, query)[0][0] for service in ("matching", "clearing")]


def test_orders_their_places_and_the_limits_survive_restarts_between_folds(market, monkeypatch):
    monkeypatch.setattr(journal, "FOLD_CHANGES", 70)
    monkeypatch.setattr(journal, "FOLD_CHANGES_A_ROW", 0)
    choose, traders, lengths = random.Random(1), [market.trader(code) for code in "AB"], []
    for number in range(1, 7):
        for trader, side, price in zip(traders, ("buy", "sell"), (97, 103), strict=True):
            trader.batch(*[place(side, price, 2)] * 10)
            own_orders = list(trader.matching.list_orders())
            trader.batch(*(command(choose, own_orders) for _ in range(30)))
        traders[0].matching.cancel_order(order_id=traders[0].buy(96, 1).order.order_id)
        before = state(market, traders)
        lengths.append(stored(market, "SELECT coalesce(sum(length(record)), 0) FROM open_orders_journal"))
        if number % 3 == 0:
            market.restart()
            assert state(market, traders) == before
    for sizes, change_bytes in zip(zip(*lengths, strict=True), (48, 24), strict=True):
        assert 0 < max(sizes) < 70 * change_bytes
        assert list(sizes) != sorted(sizes), "it was never folded"


def test_a_secured_forward_and_a_swap_survive_restarts_after_moves_and_after_they_lapse(grain):
    farm, mill, market = grain.firm("FARM", 10**7, 200), grain.firm("MILL", 10**7, 50), grain.market
    forward, swap = farm.sell(15_000, 5, contract=T2, secured=True).order, farm.sell("0.1", 3, contract=S0).order
    mill.buy(15_000, 2, contract=T2)
    farm.batch(move(forward.order_id, 15_100, 6), move(swap.order_id, "0.12", 2))
    for when, still_open in (("03-01 11:00", [4, 2]), ("03-02 10:00", [])):
        market.at(when)
        before = state(market, [farm])
        assert [order.open for order in before[0]] == still_open
        market.restart()
        assert state(market, [farm]) == before


def test_many_short_records_are_folded_too_and_leave_the_tables_current(market, monkeypatch):
    monkeypatch.setattr(journal, "FOLD_RECORDS", 3)
    a = market.trader("A")
    kept, gone = (a.buy(99, 1).order.order_id for _ in range(2))
    for change in (move(kept, 98, 2), models.OrderCommand(cancel=gone), move(kept, 97, 3)):
        a.batch(change)
        market.settle()
    assert stored(market, "SELECT count(*) FROM open_orders_journal") == [0, 0]
    assert market.sql("matching", "SELECT order_id, price, quantity FROM open_orders") == [(kept, 9700, 3)]
    assert market.sql("clearing", "SELECT order_id, price, open FROM open_orders") == [(kept, 9700, 3)]


def test_a_journal_has_each_orders_last_move_of_a_commit_and_grows_longer_in_a_larger_book(quick_market, monkeypatch):
    monkeypatch.setattr(journal, "FOLD_CHANGES", 10)
    a, changes = quick_market.trader("A"), []
    a.batch(*[place("buy", 99, 1)] * 10)
    for price in range(90, 99):
        a.batch(*(move(order_id, each, 1) for each in (100, price) for order_id in range(1, 11)))
        changes.append(stored(quick_market, "SELECT coalesce(sum(length(record)), 0) FROM open_orders_journal")[0] / 48)
    assert changes == [0, 10, 20, 30, 40, 50, 60, 70, 0]
    assert quick_market.sql("matching", "SELECT DISTINCT price FROM open_orders") == [(9800,)]


def test_orders_stored_before_there_was_a_journal_open_whole_and_go_on(market, monkeypatch):
    a, b = market.trader("A"), market.trader("B")
    with monkeypatch.context() as patch:
        patch.setattr(journal, "FOLD_RECORDS", 1)
        a.batch(place("buy", 98, 5), place("buy", 99, 3))
        a.batch(move(1, 99, 5))
        b.sell(99, 1)
        before = state(market, [a, b])
    migrations = {
        "matching": "matching_008_add_the_journal_of_open_orders",
        "clearing": "clearing_005_add_the_journal_of_open_orders",
    }
    with market.stopped():
        for service, name in migrations.items():
            market.sql(service, "DROP TABLE open_orders_journal")
            engine = open_engine(market.exchange.settings.database_url_of(service))
            with engine.begin() as connection, Operations.context(MigrationContext.configure(connection)):
                import_module(f"cornex_{service}.migrations.{name}").upgrade()
            engine.dispose()
    assert state(market, [a, b]) == before
    b.sell(99, 3)
    market.restart()
    assert [(order.order_id, order.open) for order in a.matching.list_orders()] == [(1, 4)]


def test_stored_records_keep_their_form(quick_market):
    a = quick_market.trader("A")
    a.batch(place("buy", 98, 5), place("buy", 99, 3))
    a.batch(move(1, 97, 4), models.OrderCommand(cancel=2))
    quick_market.settle()
    in_matching, in_clearing = stored(quick_market, "SELECT record FROM open_orders_journal")
    placed_at = int(moscow("03-01 10:00").timestamp()) * 10**6
    assert list(struct.iter_unpack("<6q", in_matching)) == [(1, 3, 9700, 4, 0, placed_at), (-2, 0, 0, 0, 0, 0)]
    assert list(struct.iter_unpack("<3q", in_clearing)) == [(1, 9700, 4), (-2, 0, 0)]


def test_pages_of_orders_stay_in_order_of_id_after_moves_and_a_restart(quick_market, monkeypatch):
    monkeypatch.setattr(sync_transport, "PAGE_SIZE", 2)
    a, b = (quick_market.trader(code) for code in "AB")
    quick_market.list_future("OTHER")
    quick_market.operator.clearing.open_account(member="A", code="second", owner="second")
    quick_market.operator.clearing.deposit(account="second", amount=Decimal(10**6))
    for trader, account, contract in [(a, "second", BRENT), (b, "B", BRENT), (a, "A", "OTHER"), (a, "A", BRENT)] * 2:
        trader.buy(99, 1, account=account, contract=contract)
    a.batch(move(1, 98, 1), models.OrderCommand(cancel=4))
    quick_market.restart()

    def ids(client, **filters):
        return [order.order_id for order in client.matching.list_orders(**filters)]

    assert ids(quick_market.operator) == [1, 2, 3, 5, 6, 7, 8]
    assert ids(quick_market.operator, member="B") == ids(b) == [2, 6]
    assert ids(a) == [1, 3, 5, 7, 8]
    assert ids(a, contract=BRENT) == [1, 5, 8]
