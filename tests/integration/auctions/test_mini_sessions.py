from datetime import date
from decimal import Decimal
from itertools import islice

import pytest

from tests.market import auction_terms, moscow, refused


@pytest.mark.parametrize(("side", "better"), [("sale", 10), ("purchase", -10)])
def test_an_auction_runs_from_proposal_to_fee_through_restarts(market, side, better):
    client, a, b = market.bidders(*"CAB")
    proposal = client.auctions.submit_proposal(terms=auction_terms(side=side))
    assert (proposal.listing_at, list(a.auctions.list_auctions())) == (moscow("03-02 10:00"), [])
    market.restart()
    market.at("03-05 11:59:59")
    assert [(each.client, each.status) for each in a.auctions.list_auctions(date=date(2027, 3, 5))] == [("C", "listed")]
    with refused("NOT_OPEN"):
        a.bid(18400, 1)

    market.at("03-05 12:00")
    with refused("OWN_AUCTION"):
        client.bid(18400, 1)
    with refused("WORSE_THAN_OPENING"):
        a.bid(18400 - better, 1)
    with refused("OFF_STEP"):
        a.bid(18405, 1)
    with refused("NOT_ADMITTED"):
        market.trader("F", roubles=0).bid(18400, 1)
    first = a.bid(18400, 6)
    b.bid(18400 + better, 7)
    b.bid(18400, 1)
    market.restart()
    market.at("03-05 12:19:59.9")
    a.bid(18400 + better, 6, improves=first.order_id)
    market.at("03-05 12:20")
    with refused("NOT_OPEN"):
        b.bid(18400, 1)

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
    assert list(market.operator.fees.list_charges(day=date(2027, 3, 5))) == []

    with refused("NOT_THE_CLIENT"):
        b.auctions.report_delivery(agreement_id=1, status="delivered")
    client.auctions.report_delivery(agreement_id=1, status="delivered")
    market.operator.auctions.report_delivery(agreement_id=2, status="not_delivered", reason="No wagons")
    with refused("ALREADY_REPORTED"):
        client.auctions.report_delivery(agreement_id=2, status="delivered")
    winner_fee = {"sale": "3543.93", "purchase": "3540.08"}[side]
    assert [
        (each.member, each.kind, str(each.amount)) for each in market.operator.fees.list_charges(day=date(2027, 3, 5))
    ] == [
        ("B", "auction_winner_fee", winner_fee),
        ("C", "auction_client_fee", "3.54"),
    ]
    assert list(market.operator.clearing.list_ledger_entries()) == []


def test_without_a_quorum_no_agreement_is_made_and_only_the_client_sees_who_bid(market):
    client, a, b = market.bidders(*"CAB")
    client.auctions.submit_proposal(terms=auction_terms())
    market.at("03-05 12:00")
    watched = b.matching.watch_mini_session(auction_id=1)
    assert next(watched).orders == ()
    a.bid(18400, 6)
    assert [(order.member, order.lots) for order in next(watched).orders] == [(None, 6)]
    a.bid(18410, 4)
    for viewer in (client, a, market.operator):
        assert [order.member for order in viewer.session().orders] == ["A", "A"]
    market.at("03-05 12:20")
    assert list(watched)[-1].status == "not_accomplished"
    assert list(market.operator.matching.list_agreements()) == []
    (entry,) = a.auctions.list_auctions()
    assert (entry.status, entry.status_reason) == ("not_accomplished", "Too few members bid")


def test_the_close_and_the_opening_price_move_by_themselves_and_survive_a_restart(quick_market):
    market, (client, a, b) = quick_market, quick_market.bidders(*"CAB")
    client.propose(
        prolongation_increment_minutes=2,
        prolongation_period_minutes=3,
        improvement_starts_at=moscow("03-05 12:05"),
        improvement_ends_at=moscow("03-05 12:15"),
        improvement_per_minute=Decimal(20),
    )
    market.at("03-05 12:04:59")
    watched = a.matching.watch_mini_session(auction_id=1)
    assert next(watched).opening_price == 18400
    market.at("03-05 12:05")
    assert next(watched).opening_price == 18380
    watched.close()
    market.restart()
    market.at("03-05 12:07")
    a.bid(18340, 10)
    with refused("NOT_ALLOWED", "automatic improvement"):
        client.matching.set_opening_price(auction_id=1, price=Decimal(18000))
    market.at("03-05 12:18")
    b.bid(18350, 1)
    market.restart()
    market.at("03-05 12:21")
    b.bid(18360, 1)
    market.at("03-05 12:22:59")
    assert (a.session().status, a.session().opening_price) == ("open", 18340)
    market.at("03-05 12:23")
    assert (a.session().status, a.session().closes_at) == ("accomplished", moscow("03-05 12:23"))
    assert [(each.terms.opening_price, each.final_opening_price) for each in a.auctions.list_auctions()] == [
        (18400, 18340)
    ]


def test_the_client_sets_any_opening_price_before_the_start_and_only_an_easier_one_after_it(quick_market):
    market, (client, a) = quick_market, quick_market.bidders(*"CA")
    client.propose()

    def set_price(price, member=client):
        return member.matching.set_opening_price(auction_id=1, price=Decimal(price)).opening_price

    market.at("03-02 10:00")
    assert set_price(19010) == 19010
    client.auctions.amend_proposal(proposal_id=1, price_step=Decimal(100))
    assert a.session().opening_price == 19100
    assert [(each.terms.opening_price, each.client_price) for each in a.auctions.list_auctions()] == [(18400, 19100)]
    client.auctions.amend_proposal(proposal_id=1, price_step=Decimal(10))
    client.auctions.amend_proposal(proposal_id=1, opening_price=Decimal(18400))
    assert (a.session().opening_price, next(a.auctions.list_auctions()).client_price) == (18400, None)
    set_price(18600)
    market.restart()
    market.at("03-05 12:00")
    for reason, price, member in (
        ("NOT_ALLOWED", 18000, a),
        ("WRONG_DIRECTION", 18600, client),
        ("OFF_STEP", 18595, client),
        ("OUT_OF_BOUNDS", 0, client),
    ):
        with refused(reason):
            set_price(price, member)
    with refused("WORSE_THAN_OPENING"):
        a.bid(18590, 1)
    assert set_price(18590) == a.bid(18590, 1).price
    market.at("03-05 12:20")
    with refused("NOT_OPEN"):
        set_price(18000)


def test_no_call_withdraws_an_auction_order(quick_market):
    client, a = quick_market.bidders(*"CA")
    client.propose(min_participants=1)
    quick_market.at("03-05 12:00")
    order = a.bid(18400, 3)
    with refused("UNKNOWN_ORDER"):
        a.matching.cancel_order(order_id=order.order_id)
    a.matching.cancel_orders()
    with refused("NOT_AN_IMPROVEMENT"):
        a.bid(18500, 1, improves=order.order_id)
    quick_market.operator.registry.suspend_member(member="A", reason="Second thoughts")
    quick_market.at("03-05 12:20")
    assert [(each.winner, each.lots) for each in client.matching.list_agreements()] == [("A", 3)]
