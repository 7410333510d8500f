"""A register extract covers all that is sold under it (NAMEX 3.1.1). Each auction here offers 10 lots of 27.5 units."""

from decimal import Decimal

import pytest

from cornex import models
from tests.market import day, held, refused, shares
from tests.outages import cut_off, move_alone

TOO_FEW = "Too few units are left under a seller's register extract"


def extract(units, number="R-17", issued_on="03-01", **whose):
    return models.RegisterDocument(number=number, issued_on=day(issued_on), units=Decimal(units), **whose)


def sell(client, *documents, **terms):
    return client.propose(commodity="CU", min_participants=1, documents=documents, **terms)


def statuses(client):
    return [(f"{each.date:%m-%d}", each.status) for each in client.auctions.list_auctions()]


def sold(market):
    return sum(each.quantity for each in market.operator.matching.list_agreements() if not each.annulled_at)


def with_units(market):
    market.operator.registry.create_commodity(code="CU", name="Unit", unit="t CO2", kind="carbon_units")
    return market


@pytest.fixture
def units(quick_market):
    return with_units(quick_market)


def test_one_extract_covers_every_date_and_what_it_no_longer_covers_is_cancelled(market):
    client, a = with_units(market).bidders(*"CA")
    sell(client, extract(330), more_dates=[day("03-09"), day("03-10"), day("03-11")])
    market.at("03-05 12:00")
    a.bid(18400, 2)
    market.at("03-09 12:00")
    a.bid(18400, 6, auction_id=2)
    market.restart()
    market.at("03-09 12:20")
    assert statuses(a)[2:] == [("03-10", "cancelled"), ("03-11", "cancelled")]
    assert [each.text for each in a.matching.list_notices()] == [
        f"Auction {number} of 2027-{date} is cancelled. {TOO_FEW}." for number, date in ((3, "03-10"), (4, "03-11"))
    ]
    proposal = client.proposal()
    assert [each.units for each in proposal.units_sold] == [220]
    assert "register extract (NAMEX 3.1.1): 2027-03-10, 2027-03-11." in proposal.warnings[-1]

    market.at("03-09 16:00")  # Too late to change the 10th.
    for change in ({"lots": 5}, {"documents": [extract(330, " r-17", "03-09")]}):
        with refused("NOT_ENOUGH_UNITS", "confirms 330, of which 220 are sold"):
            client.auctions.amend_proposal(proposal_id=1, **change)
    with refused("NOT_ENOUGH_UNITS", "of which 220 are sold"):
        sell(client, extract(330, issued_on="03-09"), **held("03-17"))
    client.auctions.amend_proposal(proposal_id=1, lots=4)
    market.at("03-11 12:00")
    with refused("NOT_OPEN", "cancelled"):
        a.bid(18400, 1, auction_id=3)
    a.bid(18400, 4, auction_id=5)
    market.at("03-11 12:20")
    assert sold(market) == 330


def test_a_series_goes_on_under_a_new_extract_or_after_an_annulment_and_otherwise_ends(units):
    market, (client, a) = units, units.bidders(*"CA")
    sell(client, extract(275), series="best_price")

    def buy_one_lot(when):
        market.at(f"{when} 12:00")
        (listed,) = (each for each in a.auctions.list_auctions(date=day(when)) if each.status == "listed")
        a.bid(18400, 1, auction_id=listed.auction_id)
        market.at(f"{when} 12:20")
        assert "listed" not in dict(statuses(a)).values()

    buy_one_lot("03-05")
    a.auctions.apply_for_annulment(agreement_id=1, reason="The screen froze")
    market.operator.auctions.decide_annulment(annulment_id=1, status="granted", reason="See the logs")
    buy_one_lot("03-09")
    client.auctions.amend_proposal(proposal_id=1, documents=[extract(275, "R-18", "03-09")])
    buy_one_lot("03-10")
    market.at("03-11 12:00")
    assert (client.proposal().status, client.proposal().ended_from, sold(market)) == ("cancelled", day("03-11"), 55)


def test_proposals_that_name_one_extract_share_its_units(units):
    market, (client, second, a) = units, units.bidders(*"CDA")
    sell(client, extract(400))
    with refused("NOT_ENOUGH_UNITS", "550 units on 2027-03-05, with those of proposal 1 at the same time"):
        sell(client, extract(400), **held("03-05", "12:10", "12:30"))
    sell(client, extract(400), **held("03-05", "12:20", "12:40"))
    with refused("NOT_ENOUGH_UNITS", "proposal 1"):
        client.auctions.amend_proposal(proposal_id=2, start_time="12:10")
    sell(second, extract(400))  # Another client's extract is another extract.
    client.auctions.select_authorized_client(authorized_client="D", reference="J")
    joint = [extract(400, client="C"), extract(400)]
    sell(second, *joint, reference="J", **shares(C=5, D=1), **held("03-09"))
    market.at("03-05 12:00")
    a.bid(18400, 10)
    market.at("03-05 12:20")
    assert [(each.status, each.status_reason) for each in a.auctions.list_auctions()] == [
        ("accomplished", None),
        ("cancelled", TOO_FEW),
        ("not_accomplished", "Too few members bid"),
        ("cancelled", TOO_FEW),
    ]
    assert sorted(each.auction_ids for each in a.matching.list_notices()) == [(2,), (4,)]
    assert [[(each.client, each.units) for each in member.proposal(4).units_sold] for member in (client, second)] == [
        [("C", 275)],
        [("D", 0)],
    ]
    withdrawn = second.auctions.withdraw_proposal(proposal_id=4, from_date=day("03-09"))
    assert [each.client for each in withdrawn.units_sold] == ["D"], "an answer tells no more than the list does"


def test_matching_keeps_to_the_extract_when_the_auctions_service_is_behind_or_a_session_is_prolonged(
    units, monkeypatch
):
    market, (client, a) = units, units.bidders(*"CA")
    prolonged = {"prolongation_increment_minutes": 5, "prolongation_period_minutes": 5}
    sell(client, extract(400), more_dates=[day("03-09")], **prolonged)
    sell(client, extract(400), **held("03-05", "12:20", "12:40"))
    market.at("03-05 12:19")
    a.bid(18400, 10)
    market.settle()
    with cut_off(monkeypatch, "auctions", "matching"):
        move_alone(market, "matching", "03-09 12:00")
        assert [each.status for each in map(a.session, (1, 2, 3))] == ["accomplished", "cancelled", "cancelled"]
    market.at("03-09 13:00")
    assert ([each.auction_ids for each in a.matching.list_notices()], sold(market)) == ([(2,), (3,)], 275)
