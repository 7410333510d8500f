"""On the real clock, time passes while a service is down."""

from decimal import Decimal

from tests.market import day, held, moscow
from tests.outages import RealClock, cut_off


def test_a_session_whose_close_passed_while_matching_was_down_awards_nothing(new_market, database_url, monkeypatch):
    clock = RealClock(monkeypatch)
    market = new_market(clock="real", database_url=database_url)
    client, a = market.bidders(*"CA")
    for end in ("12:20", "12:30", "12:40"):
        client.propose(min_participants=1, **held("03-05", end=end))
    clock.wake(market, "03-02 10:00")
    clock.wake(market, "03-05 12:19:59")
    for auction_id in (1, 2, 3):
        a.bid(18400, 1, auction_id=auction_id)
    with market.stopped():
        clock.set("03-05 12:20:01")
    clock.wake(market, "03-05 12:30:01")
    clock.wake(market, "03-05 12:40:06")  # The process stood still, or had no database, for more than five seconds.

    assert [each.failure for each in map(a.session, (1, 2, 3))] == ["system_down", None, "system_down"]
    assert [each.auction_id for each in a.matching.list_agreements()] == [2]
    assert [each.status for each in a.auctions.list_auctions()] == [
        "not_accomplished",
        "accomplished",
        "not_accomplished",
    ]
    assert [(each.cause, each.auction_ids, each.published_at) for each in a.matching.list_notices()] == [
        ("technical_failure", (1,), moscow("03-05 12:20:01")),
        ("technical_failure", (3,), moscow("03-05 12:40:06")),
    ]
    market.operator.matching.resume_auctions(resumes_at=moscow("03-05 13:00"), auction_ids=[1])
    clock.wake(market, "03-05 13:00")
    assert (a.session().status, a.session(3).status) == ("open", "not_accomplished")
    market.assert_verifies()


def test_the_opening_price_does_not_ease_while_matching_is_down(new_market, monkeypatch):
    clock = RealClock(monkeypatch)
    market = new_market(clock="real")
    (client,) = market.bidders("C")
    period = {"improvement_starts_at": moscow("03-05 12:05"), "improvement_ends_at": moscow("03-05 12:15")}
    client.propose(improvement_per_minute=Decimal(10), **period)
    clock.wake(market, "03-02 10:00")
    with market.stopped():
        clock.set("03-05 12:13:30")
    assert (client.session().status, client.session().opening_price) == ("open", 18400)
    clock.wake(market, "03-05 12:14")
    assert client.session().opening_price == 18390


def test_a_clients_suspension_that_matching_learns_of_late_counts_only_if_it_lasts(new_market, monkeypatch):
    clock = RealClock(monkeypatch)
    market = new_market(clock="real")
    registry, (*clients, a) = market.operator.registry, market.bidders(*"CDA")
    for client in clients:
        client.propose(min_participants=1)
    clock.wake(market, "03-02 10:00")
    registry.suspend_member(member="C", reason="Papers")
    with cut_off(monkeypatch, "matching", "registry"):
        registry.suspend_member(member="D", reason="Papers")
        registry.suspend_member(member="C", reason="More papers")
        registry.resume_member(member="C")
        clock.set("03-05 12:01")
        assert a.session().status == "open"
    market.settle()
    for auction_id in (1, 2):
        a.bid(18400, 1, auction_id=auction_id)
    clock.wake(market, "03-05 12:20")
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
