from datetime import date
from decimal import Decimal
from itertools import islice

import pytest

from cornex.catalogue import rpc_of
from cornex.codec import encode
from tests.market import auction_terms, moscow, refused


def bid(trader, price, lots, improves=None):
    return trader.matching.place_auction_order(auction_id=1, price=Decimal(price), lots=lots, improves=improves)


@pytest.mark.parametrize(("side", "better"), [("sale", 10), ("purchase", -10)])
def test_an_auction_runs_from_proposal_to_fee_through_restarts(market, side, better):
    client, a, b = (market.trader(code) for code in "CAB")
    proposal = client.auctions.submit_proposal(terms=auction_terms(side=side))
    assert (proposal.listing_at, list(a.auctions.list_auctions())) == (moscow("03-02 10:00"), [])
    market.restart()
    market.at("03-05 11:59:59")
    assert [(each.client, each.status) for each in a.auctions.list_auctions(date=date(2027, 3, 5))] == [("C", "listed")]
    with refused("NOT_OPEN"):
        bid(a, 18400, 1)

    market.at("03-05 12:00")
    with refused("OWN_AUCTION"):
        bid(client, 18400, 1)
    with refused("WORSE_THAN_OPENING"):
        bid(a, 18400 - better, 1)
    first = bid(a, 18400, 6)
    bid(b, 18400 + better, 7)
    bid(b, 18400, 1)
    market.restart()
    bid(a, 18400 + better, 6, improves=first.order_id)
    market.at("03-05 12:20")
    with refused("NOT_OPEN"):
        bid(b, 18400, 1)

    price = 18400 + better
    agreements = list(client.matching.list_agreements())
    assert [(g.winner, g.lots, g.price, g.value) for g in agreements] == [
        ("B", 7, price, price * Decimal("192.5")),
        ("A", 3, price, price * Decimal("82.5")),
    ]
    assert [o.status for o in a.matching.get_mini_session(auction_id=1).orders] == [
        "executed",
        "partly_executed",
        "annulled",
    ]
    assert [each.status for each in a.auctions.list_auctions()] == ["accomplished"]
    own = [each.agreement or each.auction_order.status for each in islice(a.matching.watch_executions(), 5)]
    assert own == ["live", "improved", "live", "partly_executed", agreements[1]]
    assert list(market.operator.fees.list_charges()) == []

    with refused("NOT_THE_CLIENT"):
        b.auctions.report_delivery(agreement_id=1, status="delivered")
    client.auctions.report_delivery(agreement_id=1, status="delivered")
    client.auctions.report_delivery(agreement_id=2, status="not_delivered", reason="No wagons")
    with refused("ALREADY_REPORTED"):
        client.auctions.report_delivery(agreement_id=2, status="delivered")
    winner_fee = {"sale": "3543.93", "purchase": "3540.08"}[side]
    assert [(each.member, each.kind, str(each.amount)) for each in market.operator.fees.list_charges()] == [
        ("B", "auction_winner_fee", winner_fee),
        ("C", "auction_client_fee", "3.54"),
    ]
    assert b.clearing.get_account().unpaid_charges == 0


def test_without_a_quorum_no_agreement_is_made_and_only_the_client_sees_who_bid(market):
    client, a, b = (market.trader(code) for code in "CAB")
    client.auctions.submit_proposal(terms=auction_terms())
    market.at("03-05 12:00")
    watched = b.matching.watch_mini_session(auction_id=1)
    assert next(watched).orders == ()
    bid(a, 18400, 6)
    assert [(order.member, order.lots) for order in next(watched).orders] == [(None, 6)]
    bid(a, 18410, 4)
    assert [order.member for order in client.matching.get_mini_session(auction_id=1).orders] == ["A", "A"]
    market.at("03-05 12:20")
    assert list(watched)[-1].status == "not_accomplished"
    assert list(market.operator.matching.list_agreements()) == []
    assert [each.status for each in a.auctions.list_auctions()] == ["not_accomplished"]


def test_a_bad_proposal_is_refused_with_its_cause(sqlite_market):
    client = sqlite_market.trader("C")
    too_soon = {"starts_at": moscow("03-04 12:00"), "ends_at": moscow("03-04 12:20")}
    for reason, mentioning, change in (
        ("DEADLINE_MISSED", "2027-02-26 15:00:00 MSK", too_soon),
        ("BAD_TIMES", "must end after it starts", {"ends_at": moscow("03-05 12:00")}),
        ("BAD_TIME", "start is missing", {"starts_at": None}),
        ("OFF_STEP", "18400 and 18410", {"opening_price": Decimal(18405)}),
        ("OUT_OF_BOUNDS", "price step", {"price_step": Decimal(0)}),
        ("OUT_OF_BOUNDS", "The price is", {"opening_price": Decimal(10**17)}),
        ("OUT_OF_BOUNDS", "participants", {"min_participants": 0}),
        ("BAD_QUANTITY", "lots", {"lots": -1}),
        ("UNKNOWN_COMMODITY", "RYE", {"commodity": "RYE"}),
    ):
        with refused(reason, mentioning):
            client.auctions.submit_proposal(terms=auction_terms(**change))
    with refused("NOT_ADMITTED", "auction_client"):
        sqlite_market.trader("A", admissions=["futures"]).auctions.submit_proposal(terms=auction_terms())
    assert list(sqlite_market.operator.auctions.list_proposals()) == []


def test_fields_that_the_api_does_not_have_are_not_stored_or_passed_on(sqlite_market):
    rpc = rpc_of("auctions", "SubmitProposal")
    request = encode(rpc.request_class, {"request_id": "x", "terms": auction_terms()})
    request.terms.MergeFromString(b"\xfa\x7f\x08smuggled")
    assert b"smuggled" in request.SerializeToString()
    assert b"smuggled" not in sqlite_market.trader("C")._transport.send(rpc, request).SerializeToString()
