from decimal import Decimal

from tests.integration.auctions.played import play_auction
from tests.market import ALL_ADMISSIONS, day, moscow, refused


def test_the_variable_fee_is_the_one_in_the_register_whatever_the_tariff_becomes(quick_market):
    client, _, b = play_auction(quick_market)
    quick_market.operator.fees.set_tariff(auction_winner_rate=Decimal("0.05"), confirmed=True)
    client.auctions.report_delivery(agreement_id=1, status="delivered")
    (row,), (charge,) = b.auctions.list_agreement_register(), b.fees.list_charges(day=day("03-05"))
    assert row.fee == charge.amount == Decimal("3551.63")


def test_the_subscription_is_charged_once_for_each_year_of_admission(new_market, database_url):
    market = new_market(database_url=database_url, start=moscow("12-30 12:00"))
    registry, fees = market.operator.registry, market.operator.fees
    for code, admissions in (
        ("A", ALL_ADMISSIONS),
        ("S", ["auction_client"]),
        ("T", ["auction_participant"]),
        ("F", ["futures"]),
    ):
        registry.create_member(code=code, name=code, admissions=admissions)
    registry.admit_member(member="A", admissions=["auction_participant"])
    registry.suspend_member(member="S", reason="Papers")
    registry.impose_sanction(member="T", kind="termination", reason="Fraud")
    with refused("OUT_OF_BOUNDS", "fixed fee of 300.00"):
        fees.set_tariff(subscription_fee=Decimal("299.99"))
    fees.set_tariff(subscription_fee=Decimal(12000))
    market.restart()
    registry.advance_clock(to="2028-01-02T12:00+03:00")
    registry.resume_member(member="S")
    assert [(c.member, c.kind, c.year, str(c.day), c.amount, c.fixed_fee) for c in fees.list_charges()] == [
        *((code, "subscription", 2027, "2027-12-30", 300, 300) for code in "AST"),
        ("A", "subscription", 2028, "2028-01-01", 12000, 300),
        ("S", "subscription", 2028, "2028-01-02", 12000, 300),
    ]


def test_a_member_is_warned_fined_suspended_and_terminated(market):
    registry, (client,) = market.operator.registry, market.bidders("C")
    a = market.trader("A", admissions=ALL_ADMISSIONS)
    client.propose()
    market.at("03-05 12:00")

    def sanction(kind, **more):
        return registry.impose_sanction(member="A", kind=kind, reason="Passed on market data", **more)

    sanction("warning")
    fine = sanction("fine", violations=2)
    with refused("BAD_SANCTION"):
        sanction("warning", violations=2)
    with refused("OUT_OF_BOUNDS"):
        sanction("fine", violations=0)
    (charge,) = a.fees.list_charges(day=day("03-05"))
    assert (charge.kind, charge.amount, charge.quantity, charge.sanction_id) == ("fine", 6000, 2, fine.sanction_id)
    a.bid(18400, 1)
    sanction("suspension")
    for attempt in (lambda: a.bid(18400, 1), lambda: a.buy(100, 1)):
        with refused("MEMBER_SUSPENDED", "Passed on market data"):
            attempt()
    registry.resume_member(member="A")
    a.buy(100, 1)
    sanction("termination")
    market.restart()
    for attempt in (lambda: a.bid(18400, 1), lambda: a.buy(100, 1), lambda: registry.resume_member(member="A")):
        with refused("MEMBER_TERMINATED"):
            attempt()
    assert list(a.matching.list_orders()) == []
    a.clearing.withdraw(account="A", amount=Decimal(1))
    registry.admit_member(member="A", admissions=["auction_participant"])
    a.bid(18400, 1)
    assert [each.kind for each in a.registry.list_sanctions()] == ["warning", "fine", "suspension", "termination"]
    assert [each.refusal.reason for each in a.auctions.list_filed_orders(registered=False)] == [
        "MEMBER_SUSPENDED",
        "MEMBER_TERMINATED",
    ]


def test_a_suspended_clients_auctions_are_not_accomplished_and_a_terminated_ones_proposals_end(quick_market):
    market, (client, a) = quick_market, quick_market.bidders(*"CA")
    client.propose(series="best_price", min_participants=1)
    market.at("03-05 12:00")
    a.bid(18400, 1)
    market.operator.registry.suspend_member(member="C", reason="Papers")
    assert a.session().failure == "client_not_admitted"
    market.at("03-09 12:00")
    assert (a.session(2).failure, client.proposal().status) == ("client_not_admitted", "accepted")
    market.operator.registry.impose_sanction(member="C", kind="termination", reason="No papers")
    assert (client.proposal().status, client.proposal().ended_from) == ("cancelled", day("03-10"))
    assert list(a.matching.list_agreements()) == []
