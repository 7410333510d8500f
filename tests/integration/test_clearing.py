from datetime import date
from decimal import Decimal

from tests.market import BRENT, contract_terms, moscow, refused


def test_a_trade_is_marked_charged_cleared_and_its_fees_collected_the_next_day(market):
    a, b = market.trader("A", 100_000), market.trader("B")
    b.sell(101, 3)
    a.buy(102, 3)
    a.buy("100.50", 2)
    market.restart()

    account = a.clearing.get_account()
    (position,) = account.positions
    assert (position.quantity, position.mark, position.market_risk, position.order_loss) == (3, -3000, 50_000, 1000)
    assert [(each.kind, str(each.amount), each.active) for each in a.fees.list_charges()] == [
        ("exchange_fee", "7.59", True),
        ("clearing_fee", "5.61", True),
    ]
    assert (account.cash, account.unpaid_charges, account.single_limit) == (
        100_000,
        Decimal("13.20"),
        Decimal("45986.80"),
    )

    market.at("10:30")
    b.sell("100.50", 1)
    market.at("14:00")
    price = a.settlement.get_price(contract=BRENT)
    assert (price.price, price.clause, price.period, price.fixed_at) == (
        Decimal("100.50"),
        "9.1",
        "intraday",
        moscow("14:00"),
    )
    assert (price.previous_price, price.last_trade_id, price.last_trade_at) == (100, 2, moscow("10:30"))
    assert (price.best_bid, price.best_ask) == (Decimal("100.50"), None)
    assert [(each.position, each.amount) for each in a.clearing.list_variation_margins()] == [(4, -1500)]
    assert a.clearing.get_account().positions[0].order_loss == 0

    market.restart()
    market.at("03-02 16:59:59")
    assert a.clearing.get_account().cash == 98_500
    market.at("03-02 17:00")
    account = a.clearing.get_account()
    assert (account.cash, account.unpaid_charges) == (Decimal("98482.40"), 0)
    assert [each.clause for each in a.settlement.list_prices(trading_day=date(2027, 3, 1))] == ["5", "9.1", "8.1.1"]


def test_fees_follow_the_last_evening_price_and_the_tariff_at_the_time_of_the_trade(market):
    a, b = market.trader("A"), market.trader("B")

    def trade():
        b.sell(110, 1)
        a.buy(110, 1)

    trade()
    market.operator.fees.set_tariff(exchange_rate=Decimal("0.001"), confirmed=True)
    market.at("14:05")
    trade()
    market.at("19:05")
    market.restart()
    trade()
    charges = [(str(c.base), str(c.amount), c.day.day) for c in a.fees.list_charges() if c.kind == "exchange_fee"]
    assert charges == [("100000.00", "2.53", 1), ("100000.00", "100.00", 1), ("110000.00", "110.00", 2)]
    assert a.fees.get_tariff().clearing_rate == Decimal("0.0000187")
    with refused("OUT_OF_BOUNDS"):
        market.operator.fees.set_tariff(clearing_rate=Decimal(-1))


def test_a_loss_beyond_the_collateral_is_debt_and_only_orders_that_do_no_harm_pass(market):
    market.operator.registry.create_contract(contract=contract_terms(code="X", price_range=Decimal("0.5")))
    market.without_fees()
    a, b, c = market.trader("A", 10_000), market.trader("B"), market.trader("C")
    b.sell(100, 1, contract="X")
    a.buy(100, 1, contract="X")
    b.sell(80, 1, contract="X")
    c.buy(80, 1, contract="X")
    market.at("14:05")
    account = a.clearing.get_account()
    assert (account.cash, account.single_limit) == (-10_000, -18_000)
    with refused("SINGLE_LIMIT", "from -18000.00 to -26000.00"):
        a.buy(80, 1, contract="X")
    assert a.sell(80, 1, contract="X").order.open == 1


def test_collateral_is_returned_only_down_to_a_limit_of_zero(market):
    a = market.trader("A", 30_000)
    a.buy(99, 2)
    for reason, amount in (
        ("SINGLE_LIMIT", "10000.01"),
        ("BAD_AMOUNT", "0"),
        ("BAD_AMOUNT", "-5"),
        ("BAD_AMOUNT", "0.001"),
    ):
        with refused(reason):
            a.clearing.withdraw(account="A", amount=Decimal(amount))
    with refused("OUT_OF_BOUNDS"):
        market.operator.clearing.deposit(account="A", amount=Decimal(10**17))
    a.clearing.withdraw(account="A", amount=Decimal(10_000), reference="'; DROP TABLE balances; --")
    assert [(e.debit, e.credit, e.amount, e.reference) for e in a.clearing.list_ledger_entries(account="A")] == [
        ("house:bank", "collateral:A", 30_000, ""),
        ("collateral:A", "house:bank", 10_000, "'; DROP TABLE balances; --"),
    ]
    assert a.clearing.get_account().single_limit == 0


def test_a_variation_margin_beyond_64_bits_is_paid_exactly(market):
    rates = [Decimal("0.001")] * 3
    terms = contract_terms(code="X", tick_value=Decimal(90_000), price_range=Decimal(10), risk_rates=rates)
    market.operator.registry.create_contract(contract=terms)
    market.without_fees()
    a, b = market.trader("A", 10**14), market.trader("B", 10**14)
    for _ in range(11):
        a.buy(100, 1_000_000, contract="X")
        b.sell(100, 1_000_000, contract="X")
    market.trader("C", 10**10).buy(1100, 1, contract="X")
    market.at("14:00")
    market.restart()
    assert a.clearing.get_account().cash == 10**14 + 11_000_000 * 9_000_000_000
    assert a.clearing.get_account().cash * 100 > 2**63


def test_nothing_is_withdrawn_while_fees_may_be_missing_but_the_account_can_be_read(sqlite_market, monkeypatch):
    a = sqlite_market.trader("A", retry_seconds=0)

    async def down(_):
        raise TimeoutError

    monkeypatch.setitem(sqlite_market.runtime("clearing").peers.neighbours, ("fees", "Sync"), down)
    with refused("FEES_UNAVAILABLE"):
        a.clearing.withdraw(account="A", amount=Decimal(1))
    assert a.clearing.get_account().cash == 10_000_000
