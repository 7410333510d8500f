from decimal import Decimal

import pytest

from cornex import models
from cornex.catalogue import rpc_of
from cornex.codec import encode
from cornex_core.venue import Venue
from tests.market import auction_terms, day, held, moscow, refused, shares


def extract(issued_on, units, client=None):
    return models.RegisterDocument(number=f"R-{units}", issued_on=day(issued_on), units=units, client=client)


def entries(client, **filters):
    return [(f"{each.date:%m-%d}", each.status) for each in client.auctions.list_auctions(**filters)]


def test_each_date_of_a_proposal_is_listed_three_business_days_ahead(market):
    (client,) = market.bidders("C")
    market.at("15:00")
    client.propose(reference="No. 1", more_dates=[day("03-10"), day("03-06")])
    with refused("REFERENCE_EXISTS", "Proposal 1"):
        client.propose(reference="No. 1")
    market.at("15:00:01")
    with refused("DEADLINE_MISSED", "Proposals for 2027-03-05 were due by 2027-03-01 15:00:00 MSK"):
        client.propose()
    market.at("03-02 09:59:59")
    assert entries(client) == []
    market.restart()
    market.at("03-10 12:00")
    assert [(each.terms.starts_at, each.listed_at) for each in client.auctions.list_auctions(proposal_id=1)] == [
        (moscow("03-05 12:00"), moscow("03-02 10:00")),
        (moscow("03-06 12:00"), moscow("03-03 10:00")),
        (moscow("03-10 12:00"), moscow("03-04 10:00")),
    ]
    assert (client.proposal().status, client.proposal().auction_ids) == ("accepted", (1, 2, 3))
    market.at("03-10 12:20")
    assert client.proposal().status == "completed"


def test_a_full_day_takes_no_more_proposals_and_the_operator_may_decline_for_capacity(new_market):
    market = new_market(settings={"venue": Venue(auctions_per_day=2)})
    (client,) = market.bidders("C")
    client.propose(series="best_price", **held("03-09"))
    client.propose(more_dates=[day("04-01")])
    for more in ({"more_dates": [day("04-01")]}, {"series": "best_price"}):
        with refused("NO_CAPACITY", "2027-04-01 has all the 2"):
            client.propose(**more)
    client.propose()
    with refused("NO_CAPACITY"):
        client.auctions.amend_proposal(proposal_id=3, dates=[day("04-01")])
    market.at("03-02 10:00")
    declined = market.operator.auctions.decline_proposal(proposal_id=2, ground="capacity", reason="One Makler is ill")
    assert (declined.status, declined.status_reason) == ("declined", "No capacity (NAMEX 3.1.6): One Makler is ill")
    assert (declined.ended_from, entries(client)) == (day("03-03"), [("03-05", "cancelled"), ("03-05", "listed")])
    client.propose(**held("04-01"))
    market.assert_verifies()


def test_an_auction_on_a_day_off_may_be_declined_until_the_end_of_the_next_day(quick_market):
    market, (client,) = quick_market, quick_market.bidders("C")

    def decline(proposal_id):
        return market.operator.auctions.decline_proposal(
            proposal_id=proposal_id, ground="non_business_day", reason="No"
        )

    assert "days off (NAMEX 3.1.7): 2027-03-06." in client.propose(**held("03-06")).warnings[-1]
    client.propose(**held("03-06"))
    client.propose()
    with refused("NO_DAY_OFF"):
        decline(3)
    market.at("03-02 23:59:59")
    assert decline(1).status == "declined"
    market.at("03-03 00:00")
    with refused("DEADLINE_MISSED", "due by 2027-03-02 23:59:59 MSK"):
        decline(2)
    client.propose(**held("03-19"))
    market.at("03-05 10:00")
    client.auctions.amend_proposal(proposal_id=4, dates=[day("03-20")])
    assert decline(4).status == "declined", "the time runs from the receipt of the dates"
    market.at("03-06 12:00")
    assert [client.session(each.auction_id).status for each in client.auctions.list_auctions(date=day("03-06"))] == [
        "open"
    ]


@pytest.mark.parametrize("kind", ["carbon_units", "quota_units"])
def test_units_need_a_fresh_register_document_from_each_client_and_a_seller_needs_enough(quick_market, kind):
    client, other = quick_market.bidders(*"CD")
    quick_market.operator.registry.create_commodity(code="CU", name="Unit", unit="t CO2", kind=kind)
    joint = shares(C=4, D=2) | {"reference": "r"}
    for reason, mentioning, change in (
        ("DOCUMENT_NEEDED", "an extract", {}),
        ("DOCUMENT_NEEDED", "a certificate", {"side": "purchase"}),
        ("DOCUMENT_NEEDED", "D needs", joint | {"documents": [extract("03-01", 500)]}),
        ("DOCUMENT_OUT_OF_DATE", "from 2027-02-24 to 2027-03-01", {"documents": [extract("02-23", 500)]}),
        ("DOCUMENT_OUT_OF_DATE", "dated 2027-03-02", {"side": "purchase", "documents": [extract("03-02", None)]}),
        ("MISSING_FIELD", "number of units", {"documents": [extract("03-01", None)]}),
        ("NOT_ENOUGH_UNITS", "275 units", {"documents": [extract("03-01", "274.9")]}),
        ("NOT_ENOUGH_UNITS", "D puts up 55", joint | {"documents": [extract("03-01", 500), extract("03-01", 54, "D")]}),
        ("BAD_DOCUMENTS", "no other", {"documents": [extract("03-01", 500), extract("03-01", 500, "D")]}),
    ):
        with refused(reason, mentioning):
            client.propose(commodity="CU", **change)
    client.propose(commodity="CU", documents=[extract("02-24", 275)])
    with refused("NOT_ENOUGH_UNITS"):
        client.auctions.amend_proposal(proposal_id=1, lots=11)
    assert client.auctions.amend_proposal(proposal_id=1, lots=11, documents=[extract("03-01", 400)]).terms.lots == 11
    client.propose(commodity="CU", side="purchase", documents=[extract("02-24", None)])
    client.propose(commodity="CU", documents=[extract("03-01", 110), extract("03-01", 55, "D")], **joint)
    assert [[each.client for each in member.proposal(3).documents] for member in (client, other)] == [["C", "D"], ["D"]]


def test_a_bad_proposal_is_refused_with_its_cause(sqlite_market):
    (client,) = sqlite_market.bidders("C")
    for reason, mentioning, change in (
        ("DEADLINE_MISSED", "2027-02-26 15:00:00 MSK", held("03-04")),
        ("BAD_TIME", "start is missing", {"starts_at": None}),
        ("OFF_STEP", "18400 and 18410", {"opening_price": Decimal(18405)}),
        ("OUT_OF_BOUNDS", "participants", {"min_participants": 0}),
        ("MISSING_FIELD", "prolongation_period_minutes", {"prolongation_increment_minutes": 2}),
        ("OUT_OF_BOUNDS", "increment", {"prolongation_increment_minutes": 0, "prolongation_period_minutes": 2}),
        ("MISSING_FIELD", "improvement_starts_at and", {"improvement_per_minute": Decimal(10)}),
        ("BAD_TIMES", "366 days", {"starts_at": "2028-03-03T12:00Z", "ends_at": "2028-03-03T13:00Z"}),
        ("BAD_DATE", "twice", {"more_dates": [day("03-09"), day("03-09")]}),
        ("BAD_SHARES", "C among them", shares(A=1, B=2)),
        ("NOT_A_CLIENT", "'B'", shares(C=1, B=2) | {"reference": "r"}),
        ("BAD_DOCUMENTS", "needs no", {"documents": [extract("03-01", 1)]}),
        ("UNKNOWN_COMMODITY", "RYE", {"commodity": "RYE"}),
    ):
        with refused(reason, mentioning):
            client.propose(**change)
    with refused("NOT_ADMITTED", "auction_client"):
        sqlite_market.trader("A").auctions.submit_proposal(terms=auction_terms())
    assert list(sqlite_market.operator.auctions.list_proposals()) == []


def test_fields_that_the_api_does_not_have_are_not_stored_or_passed_on(sqlite_market):
    rpc = rpc_of("auctions", "SubmitProposal")
    request = encode(rpc.request_class, {"request_id": "x", "terms": auction_terms()})
    request.terms.MergeFromString(b"\xfa\x7f\x08smuggled")
    assert b"smuggled" in request.SerializeToString()
    assert b"smuggled" not in sqlite_market.bidders("C")[0]._transport.send(rpc, request).SerializeToString()
