from decimal import Decimal

from tests.market import day, held, moscow, refused, shares


def select(client, reference="J"):
    return client.auctions.select_authorized_client(authorized_client="C", reference=reference)


def recall(client, reference="J"):
    return client.auctions.recall_authorized_client(authorized_client="C", reference=reference)


def test_a_joint_auction_is_held_once_all_clients_select_the_authorized_one(market):
    client, second, third, a, b = market.bidders(*"CDEAB")
    assert select(second) == select(second)
    assert "no proposal with the reference 'J'" in select(second).warnings[0]
    proposal = client.propose(reference="J", **shares(C=5, D=2, E=3))
    assert (proposal.status, proposal.awaited_clients) == ("awaiting_clients", ("E",))
    market.restart()
    market.at("15:00")
    assert select(third).warnings == ()
    assert (third.proposal().status, list(a.auctions.list_proposals())) == ("accepted", [])
    assert [[each.client for each in m.auctions.list_authorizations()] for m in (client, third)] == [["D", "E"], ["E"]]
    with refused("NOT_THE_CLIENT", "Only the Authorized Client, C"):
        second.auctions.withdraw_proposal(proposal_id=1)
    with refused("NOT_ALLOWED", "for one date"):
        recall(second)
    market.at("03-04 12:00")
    with refused("BAD_SHARES", "add up to 10"):
        client.auctions.amend_proposal(proposal_id=1, lots=12)
    client.auctions.amend_proposal(proposal_id=1, shares=shares(C=5, D=2, E=5)["shares"])

    market.at("03-05 12:00")
    with refused("OWN_AUCTION"):
        second.bid(18400, 1)
    with refused("NOT_ALLOWED", "joint auction"):
        client.matching.set_opening_price(auction_id=1, price=Decimal(18000))
    a.bid(18500, 3)
    b.bid(18400, 4)
    assert [[order.member for order in m.session().orders] for m in (third, b)] == [["A", "B"], [None, "B"]]
    market.at("03-05 12:20")
    dealt = [(each.client, each.winner, each.lots) for each in market.operator.matching.list_agreements()]
    assert dealt == [("C", "A", 1), ("C", "B", 2), ("E", "A", 1), ("E", "B", 1), ("D", "A", 1), ("D", "B", 1)]
    assert {each.client for each in second.matching.list_agreements()} == {"D"}
    with refused("UNKNOWN_AGREEMENT"):
        client.auctions.report_delivery(agreement_id=5, status="delivered")


def test_a_joint_proposal_is_declined_at_three_o_clock_if_a_selection_is_missing(quick_market):
    market, (client, second) = quick_market, quick_market.bidders(*"CD")
    select(second, "taken back")
    recall(second, "taken back")
    for reference in ("J", "taken back"):
        client.propose(reference=reference, **shares(C=1, D=1))
    market.at("15:00:01")
    assert [each.status for each in client.auctions.list_proposals()] == ["declined", "declined"]
    assert "By 2027-03-01 15:00:00 MSK, D had not selected C" in client.proposal().status_reason
    with refused("DEADLINE_MISSED", "2027-03-01 15:00:00 MSK"):
        select(second)
    with refused("DEADLINE_MISSED", "By 2027-03-01 15:00:00 MSK"):
        client.propose(reference="K", **shares(C=1, D=1), **held("03-12"))
    select(second, "K")
    assert client.propose(reference="K", **shares(C=1, D=1), **held("03-12")).status == "accepted"
    assert client.auctions.withdraw_proposal(proposal_id=3).status == "withdrawn"
    market.at("03-05 12:00")
    assert list(client.auctions.list_auctions()) == []


def test_recalling_the_authorized_client_ends_a_joint_series_from_the_next_day(quick_market):
    market, (client, second, stranger) = quick_market, quick_market.bidders(*"CDS")
    select(second)
    client.propose(reference="J", series="best_price", **shares(C=1, D=1))
    market.at("03-05 09:00")
    with refused("UNKNOWN_AUTHORIZATION"):
        recall(stranger)
    select(stranger)
    recall(stranger)
    assert client.proposal().status == "accepted"
    assert recall(second).recalled_at == moscow("03-05 09:00")
    assert (client.proposal().status, client.proposal().ended_from) == ("recalled", day("03-06"))
    market.at("03-09 12:00")
    assert [each.status for each in client.auctions.list_auctions()] == ["not_accomplished", "cancelled", "cancelled"]
