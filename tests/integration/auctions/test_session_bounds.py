"""What a member can put on record in auctions is bounded, and load voids none."""

from decimal import Decimal
from time import process_time

from cornex_matching.domain import daily_quotas
from cornex_matching.domain.mini_sessions import orders
from cornex_matching.trading_day import busy_time
from tests.commits import writer_held
from tests.market import eventually, held, refused
from tests.outages import RealClock


def test_timers_that_are_late_because_matching_was_busy_void_no_auction_and_record_no_halt(new_market, monkeypatch):
    clock = RealClock(monkeypatch)
    market = new_market(clock="real")
    client, a = market.bidders(*"CA")
    client.propose(min_participants=1, **held("03-05", "12:00", "12:01"))
    client.propose(min_participants=1, **held("03-05", "12:00", "12:20"))
    clock.wake(market, "03-02 10:00")
    clock.wake(market, "03-05 12:00")
    a.bid(18400, 1)
    halts = list(a.matching.list_halts())
    # Each look at the processor's clock finds 80 seconds more, so that no sample can come after the work.
    worked = iter(range(80, 10**9, 80))
    monkeypatch.setattr(busy_time, "process_time", lambda: process_time() + next(worked))
    clock.wake(market, "03-05 12:01:20")
    assert [a.session(number).status for number in (1, 2)] == ["accomplished", "open"]
    assert list(a.matching.list_halts()) == halts


def test_past_the_days_quota_refused_orders_are_answered_but_not_kept(sqlite_market, monkeypatch):
    market = sqlite_market
    monkeypatch.setattr(daily_quotas, "REFUSED_AUCTION_ORDERS", daily_quotas.REFUSED_AUCTION_ORDERS._replace(most=2))
    client, a, b = market.bidders(*"CAB")
    client.propose()
    market.at("03-04 23:59")
    for step in (a, a, market.restart, a, b, lambda: market.at("03-05 11:00"), a):
        if callable(step):
            step()
        else:
            with refused("NOT_OPEN"):
                step.bid(18400, 1)
    market.at("03-05 12:00")
    kept = [(each.order.order_id, each.order.member) for each in market.events("matching", "AuctionOrderRefused")]
    assert (kept, a.bid(18400, 1).order_id) == ([(1, "A"), (2, "A"), (3, "B"), (4, "A")], 5)


def test_improvements_count_against_a_members_orders_in_an_auction_after_a_restart_too(market, monkeypatch):
    monkeypatch.setattr(orders, "MAX_ORDERS_WITH_IMPROVEMENTS", 3)
    client, a, b = market.bidders(*"CAB")
    client.propose()
    market.at("03-05 12:00")
    a.bid(18410, 9, improves=a.bid(18400, 1).order_id)
    market.restart()
    with refused("VOLUME_EXCEEDED"):
        a.bid(18400, 2)
    last = a.bid(18400, 1)
    with refused("TOO_MANY_ORDERS", "placed 3 orders"):
        a.bid(18420, 1, improves=last.order_id)
    b.bid(18400, 1)


def test_a_client_changes_opening_prices_only_so_often_in_a_day(quick_market, monkeypatch):
    monkeypatch.setattr(daily_quotas, "OPENING_PRICES", daily_quotas.OPENING_PRICES._replace(most=1))
    (client,) = quick_market.bidders("C")
    client.propose()
    for when in ("03-04 11:00", "03-05 11:00"):
        quick_market.at(when)
        client.matching.set_opening_price(auction_id=1, price=Decimal(18500))
        with refused("TOO_MANY_CHANGES", "1 changes of opening prices today"):
            client.matching.set_opening_price(auction_id=1, price=Decimal(18600))


def test_a_writer_that_waits_for_its_database_is_down_however_much_the_process_computes(new_market, monkeypatch):
    clock, worked, samples = RealClock(monkeypatch), [0], []
    monkeypatch.setattr(busy_time, "process_time", lambda: worked[0])
    monkeypatch.setattr(busy_time, "SAMPLE_SECONDS", 0.05, raising=False)
    sample = busy_time.BusyTime.sample
    monkeypatch.setattr(busy_time.BusyTime, "sample", lambda busy, now: samples.append(sample(busy, now)))

    def two_more_samples():
        enough = len(samples) + 2
        eventually(lambda: len(samples) >= enough)

    market = new_market(clock="real")
    client, a = market.bidders(*"CA")
    client.propose(min_participants=1, **held("03-05", "12:00", "12:01"))
    clock.wake(market, "03-02 10:00")
    clock.wake(market, "03-05 12:00")
    a.bid(18400, 1)
    with writer_held(market, "matching"):
        two_more_samples()
        clock.set("03-05 12:01:20")
        worked[0] = 80
        two_more_samples()
    clock.wake(market, "03-05 12:01:20")
    assert a.session(1).status == "not_accomplished"
