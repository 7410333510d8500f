from decimal import Decimal

import pytest

from tests.market import day, moscow, refused
from tests.outages import cut_off, move_alone


def prices(client):
    return {
        f"{each.date:%m-%d}": (each.terms.opening_price, each.price_is_provisional)
        for each in client.auctions.list_auctions()
        if each.status != "cancelled"
    }


def test_a_series_runs_across_a_holiday_and_a_working_saturday_with_a_restart_in_the_middle(market):
    """Monday 8 March is a public holiday, and Saturday the 6th is made a working day."""
    client, a, b = market.bidders(*"CAB")
    market.operator.registry.set_calendar_day(date=day("03-06"), business_day=True, note="Moved from 3 May")
    client.propose(series="weighted_average")
    market.at("03-05 12:00")
    assert prices(a) == {"03-05": (18400, False), **dict.fromkeys(("03-06", "03-09", "03-10"), (18400, True))}
    a.bid(18500, 5)
    b.bid(18410, 6)

    market.at("03-06 12:00")
    assert prices(a)["03-06"] == (18460, False), "18,455 is rounded away from zero"
    with refused("WORSE_THAN_OPENING"):
        a.bid(18450, 1, auction_id=2)
    a.bid(18470, 2, auction_id=2)
    market.restart()
    b.bid(18560, 1, auction_id=2)
    with refused("DEADLINE_MISSED", "2027-03-09 were due by 2027-03-03 15:00:00"):
        client.auctions.amend_proposal(proposal_id=1, from_date=day("03-09"), opening_price=Decimal(18000))
    market.at("03-06 15:00")
    client.auctions.amend_proposal(proposal_id=1, from_date=day("03-09"), lots=7)

    market.at("03-09 12:00")
    a.bid(19000, 7, auction_id=3)
    market.at("03-10 12:00")
    assert [(each.opening_price, each.terms.lots) for each in map(a.session, (3, 4))] == [(18500, 7), (18500, 7)]
    assert a.session(3).failure == "too_few_bidders"
    client.auctions.withdraw_proposal(proposal_id=1, from_date=day("03-11"))
    market.at("03-16 12:00")
    assert prices(a) == {
        "03-05": (18400, False),
        "03-06": (18460, False),
        "03-09": (18500, False),
        "03-10": (18500, False),
    }


@pytest.mark.parametrize(("side", "better"), [("sale", 1), ("purchase", -1)])
def test_a_series_takes_the_best_price_or_falls_back_on_the_improved_opening_price(quick_market, side, better):
    market, (client, a) = quick_market, quick_market.bidders(*"CA")
    client.propose(
        side=side,
        series="best_price",
        min_participants=1,
        improvement_starts_at=moscow("03-05 12:05"),
        improvement_ends_at=moscow("03-05 12:08"),
        improvement_per_minute=Decimal(10),
    )
    market.at("03-05 12:00")
    a.bid(18400 + 100 * better, 1)
    a.bid(18400, 9)
    market.at("03-10 12:00")
    assert [a.session(number).terms.opening_price for number in (2, 3)] == [18400 + 100 * better, 18400 + 70 * better]


def test_a_series_follows_a_new_step_a_new_stated_price_and_the_clients_transaction(quick_market):
    market, (client, a) = quick_market, quick_market.bidders(*"CA")
    client.propose(series="weighted_average", min_participants=1)
    client.auctions.amend_proposal(proposal_id=1, from_date=day("03-12"), opening_price=Decimal(21000))
    market.at("03-05 12:00")
    a.bid(18410, 2)
    a.bid(18400, 3)
    client.auctions.amend_proposal(proposal_id=1, price_step=Decimal(3))
    client.matching.set_opening_price(auction_id=3, price=Decimal(18000))
    market.at("03-15 12:00")
    opening_prices = [a.session(number).opening_price for number in range(1, 7)]
    assert opening_prices == [18400, 18405, 18000, 18000, 21000, 21000], "the average, 18,404, is rounded only once"


def test_a_series_follows_the_calendar_even_after_it_is_listed(quick_market):
    market, (client,) = quick_market, quick_market.bidders("C")
    client.propose(series="best_price")
    market.at("03-04 10:00")
    assert list(prices(client)) == ["03-05", "03-09", "03-10"]
    market.operator.registry.set_calendar_day(date=day("03-09"), business_day=False)
    assert list(prices(client)) == ["03-05", "03-10", "03-11"]
    market.operator.registry.set_calendar_day(date=day("03-06"), business_day=True)
    assert sorted(prices(client)) == ["03-05", "03-06", "03-10", "03-11"]


def test_the_next_auction_opens_at_the_right_price_even_if_the_auctions_service_is_behind(quick_market, monkeypatch):
    market, (client, a) = quick_market, quick_market.bidders(*"CA")
    client.propose(series="best_price", min_participants=1)
    market.at("03-05 12:00")
    a.bid(19000, 1)
    market.settle()
    with cut_off(monkeypatch, "auctions", "matching"):
        move_alone(market, "matching", "03-09 12:00")
        with refused("WORSE_THAN_OPENING", "19000"):
            a.bid(18400, 1, auction_id=2)
        a.bid(19100, 1, auction_id=2)
        move_alone(market, "auctions", "03-09 12:00")
    market.at("03-09 12:20")
    assert (prices(a)["03-09"], prices(a)["03-10"]) == ((19000, False), (19100, False))
    assert [each.price for each in a.matching.list_agreements()] == [19000, 19100]


def test_a_change_from_a_day_off_holds_when_that_day_becomes_a_business_day(quick_market):
    market, (client,) = quick_market, quick_market.bidders("C")
    registry = market.operator.registry
    registry.create_commodity(code="RYE", name="Rye", unit="t")
    for commodity in ("BR", "BR", "RYE"):
        client.propose(series="best_price", commodity=commodity)
    market.at("03-02 16:00")
    client.auctions.withdraw_proposal(proposal_id=1, from_date=day("03-06"))
    client.auctions.amend_proposal(proposal_id=2, from_date=day("03-06"), lots=1)
    registry.change_specification(commodity="RYE", excluded=True, effective_date=day("03-06"))
    market.at("03-05 16:00")
    registry.set_calendar_day(date=day("03-06"), business_day=True)
    assert [(each.proposal_id, each.terms.lots) for each in client.auctions.list_auctions(date=day("03-06"))] == [
        (2, 1)
    ]


def test_a_new_way_of_pricing_applies_from_its_own_date(quick_market):
    market, (client, a) = quick_market, quick_market.bidders(*"CA")
    client.propose(series="best_price", min_participants=1)
    client.auctions.amend_proposal(proposal_id=1, from_date=day("03-09"), series="weighted_average")
    market.at("03-05 12:00")
    a.bid(19000, 1)
    a.bid(18400, 1)
    market.at("03-05 12:20")
    assert (a.session(2).opening_price, prices(a)["03-09"]) == (18700, (18700, False))
