"""A day is made a day off, or a business day, after things were scheduled on it."""

from datetime import date
from decimal import Decimal

import pytest

from tests.grain import T1, WHEAT, trade
from tests.integration.auctions.played import play_auction
from tests.integration.lots.test_contracts import deal, signed_by_both
from tests.lots import lot
from tests.market import BRENT, day, held, moscow, refused
from tests.outages import cut_off, move_alone


def make(market, when, business_day, calendar="main"):
    market.operator.registry.set_calendar_day(date=day(when), business_day=business_day, calendar=calendar)


def texts(member):
    return [each.text for each in member.matching.list_notices()]


def test_an_auction_is_cancelled_if_its_date_becomes_a_day_off_and_comes_back_with_it(quick_market):
    market, (client, a) = quick_market, quick_market.bidders(*"CA")
    client.propose(min_participants=1, **held("03-06"))  # A Saturday, on purpose.
    client.propose(more_dates=[day("03-10")], **held("03-09"))
    client.propose(series="best_price", **held("03-09"))
    client.propose(**held("03-12"))
    market.at("03-04 10:00")
    for when in ("03-06", "03-09", "03-12"):
        make(market, when, False)
    market.restart()
    assert texts(a) == [f"Auction {number} of 2027-03-09 is cancelled. The calendar changed." for number in (2, 3)]
    assert [a.session(number).status for number in (1, 2, 3)] == ["scheduled", "cancelled", "cancelled"]
    assert client.proposal(2).warnings[-1] == "No auction is held on a date that has become a day off: 2027-03-09."
    make(market, "03-09", True)
    make(market, "03-10", False)
    market.at("03-15 10:00")

    held_on = [
        (each.date.day, each.proposal_id)
        for each in a.auctions.list_auctions()
        if each.closed_at and each.final_opening_price
    ]
    assert sorted(held_on) == [(6, 1), (9, 2), (9, 3), (11, 3)]
    assert [client.proposal(number).status for number in (2, 4)] == ["completed", "cancelled"]
    assert sorted({each.first_date.day for each in client.auctions.list_extracts()}) == [6, 9, 11]


def test_the_deadlines_of_proposals_and_annulments_follow_the_calendar(quick_market):
    market = quick_market
    client, a, b = play_auction(market)
    client.propose(**held("03-17"))
    assert a.auctions.apply_for_annulment(agreement_id=2, reason="The screen froze").decide_by == day("03-15")

    def deadlines():
        due, (annulment,) = client.auctions.get_deadlines(date=day("03-17")), a.auctions.list_annulments()
        return due.proposal_due_at.day, due.changes_due_at.day, annulment.decide_by.day

    make(market, "03-13", True)
    assert deadlines() == (12, 16, 13)
    for when in ("03-13", "03-15", "03-16"):
        make(market, when, False)
    assert deadlines() == (9, 12, 17)
    market.at("03-12 15:00:01")
    with refused("DEADLINE_MISSED", "2027-03-12 15:00:00"):
        client.auctions.withdraw_proposal(proposal_id=2)
    market.at("03-17 10:00")
    assert b.auctions.apply_for_annulment(agreement_id=1, reason="So did ours").status == "pending"
    assert not market.operator.auctions.decide_annulment(annulment_id=1, status="rejected", reason="No").decided_late


def test_a_lot_session_is_cancelled_if_its_day_becomes_a_day_off(lots):
    seller, buyer = lots.firms("S", "B")
    for when in ("01-06 11:00", "01-12 11:00", "01-12 15:00", "01-14 11:00"):
        session_id = lots.schedule(when).session_id
        seller.file("sell", session_id=session_id)
    buyer.file("buy")
    lots.at("01-05 18:00")  # Matching has the first.
    for when in ("01-06", "01-12"):
        make(lots.market, when, False, "lots")
        lots.market.settle()

    why = "Its day has become a day off"
    assert [(each.status, each.status_reason) for each in buyer.auctions.list_lot_sessions()] == [
        *[("cancelled", why)] * 3,
        ("filing", None),
    ]
    assert [text.split()[2] for text in texts(buyer) if text.endswith(why)] == ["1", "2", "3"]
    assert [line[2] for line in seller.lines()] == ["lapsed", "lapsed", "lapsed", "accepted"]
    assert buyer.lines()[-1] == (4, 2, "accepted")
    with refused("NOT_OPEN", "has ended"):
        seller.floor.register_lot_trader()


def test_a_lot_session_that_reaches_matching_after_its_day_became_a_day_off_is_not_held(lots, monkeypatch):
    seller = lots.firm("S")
    lots.schedule()
    seller.file("sell")
    with cut_off(monkeypatch, "auctions", "registry"):
        make(lots.market, "01-06", False, "lots")
        lots.market.catch_up("matching", "registry")
        move_alone(lots.market, "auctions", "01-05 18:00")
    lots.at("01-05 18:00")
    assert [each.status for each in seller.auctions.list_lot_sessions()] == ["cancelled"]


def test_filing_deadlines_leave_a_day_off_unless_that_would_give_no_warning(lots):
    firm = lots.firm("A")
    lots.schedule("01-13 11:00")

    def due_after(when, business_day):
        make(lots.market, when, business_day, "lots")
        (session,) = firm.desk.list_lot_sessions()
        return [each.day for each in (session.lots_deadline, session.changes_deadline, session.list_at)]

    assert due_after("01-12", False) == [11, 11, 11]
    lots.market.settle()
    assert texts(firm)[-1].endswith(
        "now takes lots until 2027-01-11 15:00:00 +03, preliminary bids until 2027-01-11 16:00:00 +03 "
        "and changes until 2027-01-11 17:00:00 +03"
    )
    assert due_after("01-12", True) == [12, 12, 12]
    lots.at("01-11 16:00")
    assert due_after("01-12", False) == [12, 12, 11]
    lots.at("01-12 15:00")
    assert firm.file("sell").lots[0].status == "accepted"


def test_a_contracts_deadlines_follow_the_calendar(lots):
    seller, buyer = lots.firms("S", "B")
    deal(lots, seller, buyer, lot(), lot())
    lots.at("01-11 12:00")
    for number in (1, 2):
        signed_by_both(seller, buyer, number)
    lots.makler.auctions.refuse_contract(deal_id=2, reason="The signer has no authority")

    def due_after(when, business_day):
        make(lots.market, when, business_day, "lots")
        lots.market.settle()
        return buyer.contract(1).register_by, buyer.contract(2).sign_by

    assert due_after("01-12", False) == (moscow("01-14 00:00"), moscow("01-14 00:00"))
    assert due_after("01-12", True) == (moscow("01-13 00:00"), moscow("01-14 00:00"))
    due_after("01-12", False)
    lots.market.restart()
    lots.at("01-13 23:59")
    assert (buyer.contract(1).steps[-1].action, buyer.contract(2).status) == ("signed", "refused")
    lots.at("01-14 00:00")
    assert (buyer.contract(1).steps[-1].action, buyer.contract(2).status) == ("registration_overdue", "overdue")


def test_the_futures_evening_session_belongs_to_the_next_business_day_as_edited(quick_market):
    market = quick_market
    market.list_future("X", "03-02")
    a, b = market.trader("A"), market.trader("B")
    market.at("18:49")
    for when in ("03-02", "03-03", "03-04", "03-05"):
        make(market, when, False)
    make(market, "03-06", True)
    market.at("19:05")
    with refused("DAY_HAS_BEGUN"):
        make(market, "03-06", False)
    with refused("NOT_OPEN"):
        a.buy(100, 1, contract="X")
    a.buy(100, 2)
    b.sell(100, 1)
    market.at("03-02 12:00")
    with refused("NOT_OPEN", "until 2027-03-06 07:00"):
        b.sell(100, 1)
    market.at("03-06 07:00")
    b.sell(100, 1)
    market.at("03-06 19:05")
    assert [each.trading_day for each in a.matching.list_trades()] == [day("03-06")] * 2
    assert {each.trading_day for each in a.clearing.list_variation_margins()} == {day("03-06")}
    assert a.matching.get_book(contract=BRENT).trading_day == day("03-09")


@pytest.mark.parametrize("time", ["08:00", "11:00"])
def test_the_books_close_at_once_if_matching_hears_of_a_day_off_only_on_that_day(quick_market, monkeypatch, time):
    market = quick_market
    a = market.trader("A")
    market.at("18:00")
    with cut_off(monkeypatch, "matching", "registry"):
        make(market, "03-02", False)
        move_alone(market, "matching", f"03-02 {time}")
    market.at(f"03-02 {time}")
    with refused("NOT_OPEN", "until 2027-03-03 07:00"):
        a.buy(99, 1)
    market.at("03-03 07:00")
    assert a.buy(99, 1).order.open == 1


def test_the_books_open_at_once_if_matching_hears_of_a_business_day_only_on_that_day(new_market, monkeypatch):
    market = new_market(start=moscow("03-05 18:00"))
    a, b = market.trader("A"), market.trader("B")
    with cut_off(monkeypatch, "matching", "registry"):
        make(market, "03-06", True)
        move_alone(market, "matching", "03-06 08:00")
    market.at("03-06 08:00")
    a.buy(101, 1)
    b.sell(101, 1)
    market.at("03-09 14:05")
    assert [each.trading_day for each in a.matching.list_trades()] == [day("03-06")]
    assert [each.trading_day.day for each in a.clearing.list_variation_margins()] == [6, 6, 9]
    market.assert_verifies()


def test_forwards_books_dates_and_open_orders_follow_the_calendar(grain):
    market = grain.market
    grain.operator.registry.create_commodity_contract(code="FIXED", goods=WHEAT, settlement_date=date(2027, 3, 2))
    mill, farm = grain.firm("MILL", 5_000_000), grain.firm("FARM", 1_000_000, 100)
    grain.at("11:00")
    for contract in (T1, "FIXED"):
        mill.buy(15_000, 2, contract=contract)
    make(market, "03-02", False)
    for contract in (T1, "FIXED"):
        farm.sell(15_000, 1, contract=contract)
    assert [each.delivery.settlement_date for each in mill.matching.list_trades()] == [day("03-03")] * 2
    market.assert_verifies()

    grain.at("03-02 12:00")
    assert list(mill.matching.list_orders()) == []
    with refused("NOT_OPEN", "closed until 2027-03-03"):
        mill.buy(15_000, 1, contract="FIXED")
    grain.at("03-03 12:00")
    trade(mill, farm, 1, "FIXED")
    make(market, "03-06", True)
    grain.at("03-06 12:00")
    trade(mill, farm, 1, T1)
    mill.buy(Decimal(14_000), 1, contract=T1)
    assert list(mill.matching.list_trades())[-1].delivery.settlement_date == day("03-09")
    grain.at("03-07 12:00")
    assert list(mill.matching.list_orders()) == []
