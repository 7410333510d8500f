"""Reads of mini sessions are shared, and cost nothing while their session does not change."""

from contextlib import closing

from cornex_matching.mini_sessions import rpc
from cornex_matching.mini_sessions.rpc import MiniSessionRpcs
from tests.integration.auctions.played import play_auction
from tests.integration.auctions.test_annulment import apply, decide


def counted(monkeypatch, name):
    calls, method = [], getattr(MiniSessionRpcs, name)
    monkeypatch.setattr(MiniSessionRpcs, name, lambda *given: calls.append(given) or method(*given))
    return calls


def test_a_closed_session_is_loaded_in_slices_once_for_all_until_an_annulment_changes_it(quick_market, monkeypatch):
    monkeypatch.setattr(rpc, "ORDERS_AT_ONCE", 2)
    client, a, b = play_auction(quick_market)
    loads = counted(monkeypatch, "_stored")

    def orders(viewer):
        return [(order.member, order.filled_lots) for order in viewer.session().orders]

    assert [orders(client), orders(a)] == [[("B", 7), ("A", 3), ("B", 0)], [(None, 7), ("A", 3), (None, 0)]]
    assert len(loads) == 1
    decide(quick_market, apply(b, 1).annulment_id, "granted")
    quick_market.settle()
    assert (orders(b), len(loads)) == ([("B", 0), (None, 3), ("B", 0)], 2)


def test_a_watcher_sleeps_through_the_orders_of_another_auction(quick_market, monkeypatch):
    client, a = quick_market.bidders(*"CA")
    client.propose(), client.propose(reference="second")
    quick_market.at("03-05 12:01")
    reads = counted(monkeypatch, "_find")
    with closing(a.matching.watch_mini_session(auction_id=1)) as sessions:
        assert not next(sessions).orders
        a.bid(18400, 1, auction_id=2)
        a.bid(18410, 2)
        assert [order.lots for order in next(sessions).orders] == [2]
    assert len(reads) == 2
