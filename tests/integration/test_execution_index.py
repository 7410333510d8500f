"""A member's executions are found by an index, which the service builds from its log."""

from collections import Counter
from contextlib import ExitStack, closing
from itertools import islice

import pytest

from cornex_matching.market_data import execution_events, execution_index, executions
from cornex_runtime.commit.event_log import EventLog
from tests.integration.auctions.played import play_auction
from tests.market import eventually, place


@pytest.fixture(autouse=True)
def short_stretches(monkeypatch):
    monkeypatch.setattr(execution_index, "STRETCH_BATCHES", 3)
    monkeypatch.setattr(execution_index, "GATHER_SECONDS", 0)
    monkeypatch.setattr(executions, "PAGE_EXECUTIONS", 4)


def first_executions(member, count, **place):
    with closing(member.matching.watch_executions(**place)) as stream:
        return list(islice(stream, count))


def logged_orders(market, member):
    """The slow way, from the whole log."""
    return [each.order for each in market.events("matching", "OrderChanged") if each.order.member == member]


def wait_until_stored(market):
    """Most of the index, that is: the last stretch stays in memory."""
    head = market.runtime("matching").log.head
    eventually(lambda: market.sql("matching", f"SELECT * FROM indexed_logs WHERE last_sequence > {head // 2}"))


def restart_without_index(market):
    """As the migration leaves the database of an earlier release."""
    with market.stopped():
        market.sql("matching", "DELETE FROM execution_index")
        market.sql("matching", "DELETE FROM indexed_logs")


def test_a_stream_has_all_of_its_members_orders_from_any_place_whether_the_index_is_stored_or_built_anew(market):
    a, b = market.trader("A"), market.trader("AA")
    for _ in range(3):
        a.batch(*[place("sell", 100, 1, reference="AA")] * 5)
        b.buy(100, 2, reference="A")
        b.buy(99, 1)
    wanted = {trader: logged_orders(market, code) for trader, code in ((a, "A"), (b, "AA"))}
    seen = {trader: first_executions(trader, len(orders)) for trader, orders in wanted.items()}
    assert {trader: [each.order for each in found] for trader, found in seen.items()} == wanted
    wait_until_stored(market)

    for restart in (market.restart, lambda: restart_without_index(market)):
        restart()
        assert first_executions(b, len(seen[b])) == seen[b]
        for passed in (1, 5, 12, len(seen[a]) - 1):
            later = seen[a][passed:]
            assert first_executions(a, len(later), after_cursor=seen[a][passed - 1].cursor) == later


def test_an_index_that_is_built_anew_has_auctions_and_the_orders_of_other_shards(new_market):
    market = new_market(settings={"shards": {"matching": 2, "contracts": {"*": 1}}})
    trader = market.trader("T")
    trader.buy(99, 1)
    client, a, _ = play_auction(market)
    before = [first_executions(*each) for each in ((trader, 2), (client, 2), (a, 5))]
    restart_without_index(market)
    assert [first_executions(*each) for each in ((trader, 2), (client, 2), (a, 5))] == before
    assert [(each.shard, each.change) for each in before[0]] == [(1, "placed"), (1, "cancelled")]
    assert [each.agreement.winner for each in (*before[1], before[2][-1])] == ["B", "A", "A"]


def test_streams_read_only_their_members_batches_share_them_and_sleep_through_the_others(sqlite_market, monkeypatch):
    market, work = sqlite_market, Counter()
    quiet, busy = market.trader("Q"), market.trader("B")

    def count(owner, name, amount=lambda *_: 1):
        counted = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: work.update({name: amount(*given)}) or counted(*given))

    def trade_on():
        for _ in range(10):
            busy.buy(99, 1, reference="Q")

    trade_on()
    quiet.buy(98, 1)
    trade_on()
    wait_until_stored(market)
    market.restart()
    count(EventLog, "read_chosen", lambda _, wanted, __: len(wanted))
    count(execution_events.BatchByMember, "executions")
    count(executions.ExecutionRpcs, "_page_after")
    with ExitStack() as opened:
        streams = [opened.enter_context(closing(quiet.matching.watch_executions())) for _ in range(10)]
        assert {next(stream).order.price for stream in streams} == {98}
        eventually(lambda: work["_page_after"] >= 20)
        assert (work["read_chosen"], work["executions"]) == (1, 1)

        asleep = work.copy()
        trade_on()
        market.settle()
        assert work == asleep

        quiet.buy(97, 1)
        assert {next(stream).order.price for stream in streams} == {97}
        assert (work["read_chosen"], work["executions"]) == (2, 2)
