from decimal import Decimal

from cornex_cli.verify import verify
from tests.grain import T0, T3, Grain, trade
from tests.integration.marketmakers.programmes import agree, programme, quote
from tests.market import ALL_ADMISSIONS, BRENT, auction_terms, moscow

# Each damage is done on top of those before it, and must add a difference to its check.
DAMAGE = [
    ("clearing", "DELETE FROM open_orders_journal", "Limits hold"),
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
COMMODITY_DAMAGE = [
    ("clearing", "UPDATE open_orders SET open = open + 1", "Each Single Limit"),
    ("clearing", "UPDATE ledger_entries SET account = 'SEG' WHERE asset = 'USD'", "No client's assets"),
    ("clearing", "DELETE FROM transfers WHERE transfer_id = 1", "Each settled obligation"),
    ("clearing", "DELETE FROM obligations WHERE member = '' AND status = 1", "The clearing house is flat"),
    ("clearing", "UPDATE obligations SET price = price + 1 WHERE trade_id = 2", "Obligations follow"),
]

BILLING_DAMAGE = [
    ("fees", "UPDATE superseded_invoices SET whole = (SELECT whole FROM invoices WHERE invoice_id = 2)", "A revision"),
    ("fees", "DELETE FROM payments WHERE payment_id = 1", "Charges and their payments"),
    ("clearing", "UPDATE ledger_entries SET amount = amount || '0' WHERE kind = 4", "Charges and their payments"),
    ("fees", "UPDATE charges SET invoice_id = NULL WHERE charge_id = 1", "Charges equal the invoices"),
    ("fees", "UPDATE invoices SET outstanding = 1 WHERE number = 'INV-2027-000002'", "Invoices add up"),
    ("fees", "DELETE FROM invoices WHERE number = 'INV-2027-000001'", "Invoices add up"),
    ("fees", "DELETE FROM invoices WHERE number LIKE 'VAT-%'", "VAT invoices"),
    ("marketmakers", "DELETE FROM statements", "Market makers"),
]


def assert_each_is_found(market, damage):
    def differences(report, check):
        (finding,) = [each for each in report.findings if each.check.startswith(check)]
        return len(finding.differences)

    report = verify(market.operator)
    assert report.clean
    for service, statement, check in damage:
        with market.stopped():
            market.sql(service, statement)
        before, report = report, verify(market.operator)
        assert differences(report, check) > differences(before, check), statement
        assert not report.clean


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
    assert_each_is_found(market, DAMAGE)


def test_each_check_of_the_commodities_market_finds_its_kind_of_damage(sqlite_market):
    grain = Grain(sqlite_market)
    late, farm = grain.firm("LATE", 800_000), grain.firm("FARM", 0, 200)
    grain.account("LATE", "SEG", 1000, kind="segregated", owner="CLIENT")
    grain.dollars("LATE", 10)
    trade(late, farm, 10, T0)
    trade(late, farm, 1, T3)
    grain.at("03-02 10:00")
    late.buy(15_000, 1)
    assert_each_is_found(sqlite_market, COMMODITY_DAMAGE)


def test_each_check_of_invoices_finds_its_kind_of_damage(new_market):
    grain = Grain(market := new_market(start=moscow("03-30 10:00")))
    market.operator.fees.set_tariff(exchange_rate=Decimal("0.001"), confirmed=True)
    maker, farm = grain.firm("MM", 10**7), grain.firm("FARM", 0, 10, vat_exempt=True)
    programme(market)
    agree(market)
    trade(maker, farm, 1, T0)
    market.at("03-31 07:00")
    quote(maker, contract=BRENT)
    market.at("04-01 00:00")
    market.operator.fees.set_billing_details(exchange=True, tax_id="0000000001")
    market.operator.fees.revise_invoice(invoice_id=1, reason="No INN")
    assert_each_is_found(market, BILLING_DAMAGE)
