from decimal import Decimal

from tests.integration.auctions.played import downloaded, play_auction
from tests.market import day, moscow, refused, shares


def apply(member, agreement_id):
    return member.auctions.apply_for_annulment(agreement_id=agreement_id, reason="The screen froze")


def decide(market, annulment_id, status):
    return market.operator.auctions.decide_annulment(annulment_id=annulment_id, status=status, reason="See the logs")


def test_a_granted_annulment_takes_back_the_fees_and_corrects_the_extracts(market):
    client, a, b = play_auction(market)
    client.auctions.report_delivery(agreement_id=1, status="delivered")
    with refused("UNKNOWN_AGREEMENT"):
        apply(a, 1)
    market.at("03-05 13:00")
    assert apply(b, 1).decide_by == day("03-15")
    with refused("ALREADY_APPLIED"):
        apply(client, 1)
    market.restart()
    granted = decide(market, 1, "granted")
    with refused("ALREADY_DECIDED"):
        decide(market, 1, "rejected")
    with refused("AGREEMENT_ANNULLED"):
        client.auctions.report_delivery(agreement_id=1, status="delivered")

    assert [list(member.auctions.list_annulments()) for member in (client, b, a)] == [[granted], [granted], []]
    assert [each.status for each in client.auctions.list_deliveries()] == ["annulled", "pending"]
    assert [each.annulled_at for each in client.matching.list_agreements()] == [moscow("03-05 13:00"), None]
    assert next(each.annulled_agreement for each in b.matching.watch_executions() if each.annulled_agreement).lots == 7
    charge, reversal = b.fees.list_charges(day=day("03-05"))
    assert (str(charge.amount), reversal.amount, reversal.reverses) == ("3551.63", -charge.amount, charge.charge_id)
    _, first, second, orders = b.auctions.list_extracts()
    assert [(row["Status"], row["Balance"]) for row in downloaded(b, orders)] == [
        ("annulled", "192.5"),
        ("annulled", "27.5"),
    ]
    assert [(each.filled_lots, each.status) for each in a.session().orders] == [
        (0, "annulled"),
        (3, "partly_executed"),
        (0, "annulled"),
    ]
    assert [(row.status, row.balance, row.annulment_reason) for row in client.auctions.list_order_register()] == [
        ("annulled", Decimal("192.5"), "An agreement was annulled"),
        ("executed", 0, None),
    ]
    assert [each.kind for each in client.auctions.list_extracts() if each.edition == 2] == ["agreements", "orders"]
    annulled_at = [downloaded(b, each)[0]["Annulled at (Europe/Moscow)"] for each in (first, second)]
    assert (second.edition, annulled_at) == (2, ["", "2027-03-05 13:00:00.000000"])
    assert [each.edition for each in a.auctions.list_extracts()] == [1, 1]


def test_an_application_is_due_within_five_business_days_and_a_late_decision_is_marked(quick_market):
    market = quick_market
    client, a, b = play_auction(market)
    apply(a, 2)
    market.at("03-15 23:59:59")
    assert not decide(market, 1, "rejected").decided_late
    with refused("ALREADY_APPLIED"):
        apply(a, 2)
    apply(client, 2)
    market.at("03-16 00:00")
    with refused("DEADLINE_MISSED", "due by 2027-03-15 23:59:59 MSK"):
        apply(b, 1)
    market.at("03-23 00:00")
    assert decide(market, 2, "granted").decided_late
    assert [each.kind for each in a.fees.list_charges()] == ["subscription"]


def test_an_annulment_undoes_only_its_own_part_of_an_order_and_a_series_price_stands(quick_market):
    market, (client, second, a) = quick_market, quick_market.bidders(*"CDA")
    second.auctions.select_authorized_client(authorized_client="C", reference="J")
    client.propose(reference="J", series="best_price", min_participants=1, **shares(C=6, D=4))
    market.at("03-05 12:00")
    a.bid(18500, 10)
    market.at("03-05 12:20")
    apply(second, 2)
    decide(market, 1, "granted")
    ((order,), (row,)) = a.session().orders, a.auctions.list_order_register()
    assert (order.filled_lots, order.status, row.balance, row.status) == (6, "partly_executed", 110, "partly_executed")
    assert a.session(2).opening_price == 18500
