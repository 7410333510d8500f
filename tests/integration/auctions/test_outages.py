"""On the real clock, time passes while a service is down."""

from decimal import Decimal

from tests.market import day, held, moscow, refused
from tests.outages import RealClock, cut_off


def test_an_outage_longer_than_a_takeover_suspends_every_session_that_it_touches(new_market, database_url, monkeypatch):
    clock = RealClock(monkeypatch)
    market = new_market(clock="real", database_url=database_url)
    client, a = market.bidders(*"CA")
    for start, end in (("12:00", "12:01"), ("12:00", "12:20"), ("12:00", "12:30"), ("12:10", "12:30")):
        client.propose(min_participants=1, **held("03-05", start, end))
    client.propose(min_participants=1, **held("03-05", "12:20", "12:21"))
    clock.wake(market, "03-02 10:00")
    clock.wake(market, "03-05 12:00")
    for auction_id in (1, 2, 3):
        a.bid(18400, 1, auction_id=auction_id)
    with market.stopped():  # No longer than a takeover.
        clock.set("03-05 12:00:05")
    clock.run(market, "03-05 12:01")
    with market.stopped():
        clock.set("03-05 12:19:58")
    with refused("NOT_OPEN", "was down during the session. A notice will tell if it is held again"):
        a.bid(18400, 1, auction_id=2)
    assert [(each.status, each.annulment_reason) for each in a.session(2).orders] == [
        ("annulled", "The trading system was down during the session")
    ]
    clock.wake(market, "03-05 12:20")
    a.bid(18400, 1, auction_id=5)
    clock.wake(market, "03-05 12:20:07")  # The process stood still, or had no database.

    assert [each.failure for each in map(a.session, range(1, 6))] == [None, *["system_down"] * 4]
    assert [each.auction_id for each in a.matching.list_agreements()] == [1]
    assert [each.status for each in a.auctions.list_auctions()] == ["accomplished", *["not_accomplished"] * 4]
    notices = list(a.matching.list_notices())
    assert [(each.kind, each.cause, each.auction_ids, each.published_at) for each in notices] == [
        ("suspension", "technical_failure", numbers, moscow(f"03-05 {when}"))
        for numbers, when in (((2, 3), "12:19:58"), ((4,), "12:19:58"), ((5,), "12:20:07"))
    ]
    assert notices[0].text == (
        "The trading system was down from 2027-03-05 12:01:01 MSK to 2027-03-05 12:19:58 MSK. "
        "Auctions 2, 3 are not accomplished."
    )
    market.operator.matching.resume_auctions(resumes_at=moscow("03-05 13:00"), auction_ids=[5])
    clock.wake(market, "03-05 13:00")
    a.bid(18410, 2, auction_id=5)
    clock.run(market, "03-05 13:01")
    assert [(each.auction_id, each.lots) for each in a.matching.list_agreements()] == [(1, 1), (5, 2)]
    market.assert_verifies()


def test_a_short_restart_costs_a_session_only_if_it_spans_the_close(new_market, monkeypatch):
    clock = RealClock(monkeypatch)
    market = new_market(clock="real")
    client, a = market.bidders(*"CA")
    period = {"improvement_starts_at": moscow("03-05 12:01"), "improvement_ends_at": moscow("03-05 12:15")}
    client.propose(min_participants=1, **held("03-05", end="12:01"))
    client.propose(improvement_per_minute=Decimal(10), **period)
    client.propose(**held("03-05", "12:01"))
    clock.wake(market, "03-02 10:00")
    clock.wake(market, "03-05 12:00")
    a.bid(18400, 1)
    clock.run(market, "03-05 12:00:59")
    with market.stopped():
        clock.set("03-05 12:01:01")
    assert [(each.status, each.failure) for each in map(a.session, (1, 2, 3))] == [
        ("not_accomplished", "system_down"),
        ("open", None),
        ("open", None),
    ]
    assert [each.auction_ids for each in a.matching.list_notices()] == [(1,)]
    assert a.session(2).opening_price == 18400, "it does not ease while matching is down"
    clock.run(market, "03-05 12:02")
    assert a.session(2).opening_price == 18390


def test_an_auction_that_matching_hears_of_only_after_its_start_is_not_accomplished(new_market, monkeypatch):
    clock = RealClock(monkeypatch)
    market = new_market(clock="real")
    (client,) = market.bidders("C")
    client.propose()
    with cut_off(monkeypatch, "matching", "auctions"):
        clock.set("03-02 10:00")
        assert client.auctions.get_deadlines().date == day("03-09")
        clock.set("03-05 12:19")
    market.settle()
    assert (client.session().failure, client.session().may_be_held_again) == ("system_down", True)


def test_a_clients_suspension_that_matching_learns_of_late_counts_only_if_it_lasts(new_market, monkeypatch):
    clock = RealClock(monkeypatch)
    market = new_market(clock="real")
    registry, (*clients, a) = market.operator.registry, market.bidders(*"CDA")
    for client in clients:
        client.propose(min_participants=1, **held("03-05", end="12:01"))
    clock.wake(market, "03-02 10:00")
    registry.suspend_member(member="C", reason="Papers")
    with cut_off(monkeypatch, "matching", "registry"):
        registry.suspend_member(member="D", reason="Papers")
        registry.suspend_member(member="C", reason="More papers")
        registry.resume_member(member="C")
        clock.set("03-05 11:59:59")
        assert a.session().status == "scheduled"
        with market.stopped():
            clock.set("03-05 12:00:01")
        assert a.session().status == "open"
    market.settle()
    for auction_id in (1, 2):
        a.bid(18400, 1, auction_id=auction_id)
    clock.run(market, "03-05 12:01")
    assert [each.failure for each in map(a.session, (1, 2))] == [None, "client_not_admitted"]


def test_after_an_outage_no_auction_is_listed_on_its_own_day_or_held_on_a_new_day_off(new_market, monkeypatch):
    clock = RealClock(monkeypatch)
    market = new_market(clock="real")
    (client,) = market.bidders("C")
    client.propose()
    client.propose(series="best_price", **held("03-09"))
    with market.stopped():
        clock.set("03-05 11:00")
    assert [each.date for each in client.auctions.list_auctions()] == [day("03-09"), day("03-10"), day("03-11")]
    with cut_off(monkeypatch, "auctions", "registry"):
        market.operator.registry.set_calendar_day(date=day("03-09"), business_day=False)
        clock.set("03-09 08:00")
    market.settle()
    assert client.session().status == "cancelled"
    assert (client.proposal().status, client.proposal().status_reason) == (
        "cancelled",
        "The exchange was down until too late to list the auction on 2027-03-05",
    )
    market.assert_verifies()
