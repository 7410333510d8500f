from decimal import Decimal

from cornex_cli.verify import verify
from tests.market import ALL_ADMISSIONS, auction_terms

# Each damage is done on top of those before it, and must add a difference to its check.
DAMAGE = [
    ("clearing", "UPDATE open_orders SET open = open + 1", "Limits hold"),
    ("clearing", "UPDATE positions SET mark = mark + 1 WHERE account = 'A'", "Variation margin"),
    ("clearing", "UPDATE positions SET quantity = quantity + 1 WHERE account = 'A'", "Positions follow"),
    ("clearing", "UPDATE balances SET amount = amount + 1 WHERE ledger_account = 'collateral:A'", "The ledger"),
    ("matching", "UPDATE settlement_prices SET price = price + 1", "All services use"),
    ("auctions", "DELETE FROM deliveries", "Each agreement"),
    ("auctions", "DELETE FROM agreement_register WHERE row_id = 1", "The registers"),
    ("auctions", "DELETE FROM order_register WHERE order_id = 1", "The registers"),
    ("matching", "DELETE FROM auction_orders", "The List"),
    ("fees", "DELETE FROM charges WHERE charge_id = 3", "Each fine"),
    ("fees", "DELETE FROM charges WHERE charge_id = 4", "Each trade is charged"),
    (
        "matching",
        "DELETE FROM event_log WHERE last_sequence = (SELECT min(last_sequence) FROM event_log)",
        "Event logs",
    ),
]


def test_each_check_finds_its_kind_of_damage(sqlite_market):
    market = sqlite_market
    a, b = (market.trader(code, admissions=ALL_ADMISSIONS) for code in "AB")
    market.operator.registry.impose_sanction(member="A", kind="fine", reason="Shouting")
    b.auctions.submit_proposal(terms=auction_terms(min_participants=1))
    market.at("03-05 12:00")
    a.matching.place_auction_order(auction_id=1, price=Decimal(18400), lots=1)
    a.buy(101, 5)
    b.sell(101, 2)
    market.at("03-05 14:05")
    assert verify(market.operator).clean

    def differences(check):
        (finding,) = [each for each in verify(market.operator).findings if each.check.startswith(check)]
        return len(finding.differences)

    for service, statement, check in DAMAGE:
        before = differences(check)
        with market.stopped():
            market.sql(service, statement)
        assert differences(check) > before, statement
    assert not verify(market.operator).clean
