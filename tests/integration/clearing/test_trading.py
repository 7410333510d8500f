"""Forwards, swaps and Combined orders, from the check of an order to delivery against payment."""

from decimal import Decimal

from cornex import models
from tests.grain import S0, S3, T0, T1, T2, T3, T5, WHEAT, trade, wheat_terms
from tests.market import BRENT, day, refused


def test_a_forward_is_netted_and_delivered_against_payment(postgres_grain):
    grain = postgres_grain
    grain.operator.fees.set_tariff(exchange_rate=Decimal("0.0001"), clearing_rate=Decimal("0.00005"))
    mill, farm = grain.firm("MILL", 3_000_000), grain.firm("FARM", 1000, 100)
    trade(mill, farm, 10, T2, price=15_100)
    trade(farm, mill, 3, T2)
    (made, _) = mill.matching.list_trades()
    assert (made.delivery.quantity, made.delivery.settlement_date, made.seller) == (100, day("03-03"), None)
    # 100 t x 15,100 x 1.1 - 30 t x 15,000 x 1.1
    assert [(net.asset, net.net) for net in mill.clearing.list_net_obligations()] == [("RUB", -1_166_000), (WHEAT, 70)]
    # A lot's fees are 15.10 + 7.55, and then 15.00 + 7.50.
    assert mill.own().unpaid_charges == Decimal("294.00")
    grain.market.restart()
    grain.at("03-03 16:59:59")
    assert (mill.own().cash, mill.holds()) == (2_999_706, (0, 0))

    grain.at("03-03 17:00")
    assert (mill.own().cash, farm.own().cash) == (1_833_706, 1_166_706)
    lines = [(each.from_sub_account, each.to_sub_account, each.quantity) for each in grain.house.list_transfers()]
    assert lines == [("FARM", "HOUSE", 70), ("HOUSE", "MILL", 70)]
    with refused("NOT_ENOUGH_GOODS"):
        grain.take_out("MILL", 1)
    grain.market.restart()
    grain.execute()
    assert (mill.holds(), farm.holds(), mill.owed()) == ((70, 0), (30, 0), [])
    grain.take_out("MILL", 70)
    with refused("ALREADY_REPORTED"):
        grain.house.report_execution(instruction_id=1)


def test_each_contract_is_secured_as_its_category_term_and_flags_say(grain):
    b, c, flagged = (grain.firm(code, 10**8, 1000, category) for code, category in (("B", "b"), ("C", "c"), ("F", "b")))
    flagged.clearing.update_trade_account(
        trade_account="F", short_sales_prohibited=True, uncovered_purchases_prohibited=True
    )
    for contract, price in ((T2, 15_000), (T3, 15_000), (S0, "0.1")):
        trade(c, b, 1, contract, price)
        trade(flagged, c, 1, contract, price)
    b.sell(15_000, 1, secured=True)
    c.buy(15_000, 1)

    def security(firm):
        return [(each.secured_in_goods, each.secured_in_cash) for each in firm.clearing.list_obligations()]

    goods, both, neither = (True, False), (True, True), (False, False)
    assert security(b) == [goods, neither, goods, neither, goods]
    assert security(c) == [both] * 4 + [both, neither] * 2 + [both]
    assert security(flagged) == [both] * 4


def test_a_secured_sale_needs_goods_that_nothing_else_needs(grain):
    farm, mill = grain.firm("FARM", 10**7, 50), grain.firm("MILL", 10**7, 50)
    order = farm.sell(15_000, 3, contract=T1).order
    with refused("NOT_ENOUGH_GOODS", "10.000 short"):
        farm.sell(15_000, 3, contract=T2)
    with refused("NOT_ENOUGH_GOODS"):
        farm.sell(15_000, 3, secured=True)
    with refused("NOT_ENOUGH_GOODS"):
        farm.buy("0.1", 3, contract=S0)
    farm.sell(15_100, 30)
    grain.market.restart()
    assert farm.matching.replace_order(order_id=order.order_id, price=Decimal(15_200), quantity=5).order.open == 5
    with refused("NOT_ENOUGH_GOODS"):
        farm.matching.replace_order(order_id=order.order_id, price=Decimal(15_200), quantity=6)
    with refused("NOT_ENOUGH_GOODS"):
        grain.take_out("FARM", 1)

    # Goods that come on the second day cover a sale for that day, and not for the first.
    trade(farm, mill, 2, T2)
    with refused("NOT_ENOUGH_GOODS"):
        farm.sell(15_300, 1, contract=T1)
    farm.sell(15_300, 2, contract=T2)


def test_a_secured_purchase_needs_roubles_with_vat(grain):
    small, big = grain.firm("SMALL", 330_000, category="c"), grain.firm("BIG", 330_000, 100)
    grain.dollars("SMALL", 100_000)
    small.buy(15_000, 1, contract=T5)
    with refused("NOT_ENOUGH_COLLATERAL", "11.00 short"):
        small.buy(15_001, 1, contract=T0)
    with refused("NOT_ENOUGH_COLLATERAL", "at most 165000.00"):
        small.clearing.withdraw(account="SMALL", amount=Decimal("165000.01"))
    big.buy(14_000, 3, contract=T0)
    big.clearing.update_trade_account(trade_account="BIG", uncovered_purchases_prohibited=True)
    assert list(big.matching.list_orders()) == []
    with refused("NOT_ENOUGH_COLLATERAL"):
        big.buy(14_000, 3, contract=T0)
    with refused("WRONG_CATEGORY"):
        small.clearing.update_trade_account(trade_account="SMALL", short_sales_prohibited=True)
    grain.fine("SMALL", 1)
    with refused("NOT_ENOUGH_COLLATERAL", "1.00 short"):
        small.buy(15_000, 1, contract=T0)
    with refused("NOT_ENOUGH_COLLATERAL", "at most 164999.00"):
        small.clearing.withdraw(account="SMALL", amount=Decimal(165_000))
    # Today's obligation holds cash back, although it is only partly secured.
    rich = grain.firm("RICH", 200_000, 100)
    trade(rich, big, 1, T0)
    with refused("NOT_ENOUGH_COLLATERAL", "at most 35000.00"):
        rich.clearing.withdraw(account="RICH", amount=Decimal(35_001))


def test_orders_keep_to_the_price_range_the_hours_and_the_single_limit(grain):
    firm = grain.firm("A", 90_000)
    for contract, price, limits in (
        *((each, 16_501, "13500 to 16500") for each in (T0, T3)),
        *((each, "0.3001", "0.0000 to 0.3000") for each in (S0, S3)),
    ):
        with refused("OUTSIDE_PRICE_RANGE", limits):
            firm.buy(price, 1, contract=contract)
    # A lot takes 15,000 of VAT and 30,000 of market risk.
    firm.buy(15_000, 2)
    with refused("SINGLE_LIMIT", "from 0.00 to -45000.00"):
        firm.buy(15_000, 1)
    for contract, more in ((T3, {"secured": True}), (S0, {"forwarding": True}), (BRENT, {"trade_account": "A"})):
        with refused("BAD_OPTION"):
            firm.buy("0.1" if contract == S0 else 100, 1, contract=contract, **more)
    grain.price(16_000)
    book = firm.matching.get_book(contract=T3)
    assert (book.highest_price, book.delivery.settlement_date, len(book.bids)) == (17_600, day("03-04"), 1)
    grain.at("14:02")
    assert firm.matching.get_book(contract=T3).open
    grain.at("16:00")
    assert (list(firm.matching.list_orders()), firm.own().single_limit) == ([], 90_000)
    with refused("NOT_OPEN", "2027-03-02 10:00"):
        firm.buy(15_000, 1)
    assert firm.clearing.preview_order(contract=T3, side="buy", price=Decimal(15_000), quantity=1).passes


def test_a_swap_sells_at_the_settlement_price_and_buys_back_at_its_rate(grain):
    farm, bank = grain.firm("FARM", 0, 100), grain.firm("BANK", 2_000_000)
    grain.at("03-05 10:00")
    trade(farm, bank, 10, S0, price="0.12")
    # Three settlement days from Friday end on Thursday, 6 days on: 15,000 x (1 + 0.12 x 6 / 365) = 15,029.59.
    assert farm.owed() == [(5, -100, 1_650_000), (11, 100, Decimal("-1653254.90"))]
    grain.pay(4000, account="FARM")
    grain.at("03-11 17:00")
    with refused("OUT_OF_ORDER", "Instruction 1"):
        grain.house.report_execution(instruction_id=2)
    grain.execute()
    assert (farm.holds(), farm.own().cash, bank.own().cash) == ((100, 0), Decimal("745.10"), Decimal("2003254.90"))


def test_a_combined_order_makes_both_contracts_or_neither(postgres_grain):
    grain = postgres_grain
    mill, farm, bank = grain.firm("MILL", 500_000, category="c"), grain.firm("FARM", 0, 100), grain.firm("BANK", 10**7)

    def combined(lots, **changes):
        terms = {"forward": T3, "price": Decimal(15_100), "swap": S3, "rate": Decimal("0.2"), "quantity": lots}
        return mill.matching.place_combined_order(**terms | changes)

    farm.sell(15_100, 10)
    bank.sell("0.146", 6, contract=S3)
    with refused("CANNOT_FILL", S3):
        combined(7)
    with refused("BAD_COMBINATION", "starts on 2027-03-01"):
        combined(5, swap=S0)
    with refused("OUTSIDE_PRICE_RANGE"):
        combined(5, rate=Decimal("0.4"))
    assert mill.owed() == []
    # A lot needs (100 of difference + 49.32 of interest) x 10 t x 1.1.
    poor = grain.firm("POOR", 1642, 100, category="c")
    with refused("NOT_ENOUGH_COLLATERAL", "0.52 short"):
        poor.matching.place_combined_order(forward=T3, price=Decimal(15_100), swap=S3, rate=Decimal("0.2"), quantity=1)
    # Secured in cash, it could not buy 60 t outright. Now it covers only the difference and the interest.
    result = combined(6)
    assert (result.order.filled, result.swap_order.filled, result.swap_fills[0].price) == (6, 6, Decimal("0.146"))
    # 15,000 x (1 + 0.146 x 6 / 365) = 15,036.
    assert mill.owed() == [(4, 60, -996_600), (4, -60, 990_000), (10, 60, -992_376)]
    grain.market.restart()
    grain.at("03-04 17:00")
    assert (mill.own().cash, mill.holds(), bank.holds(), mill.defaults()) == (493_400, (0, 0), (0, 60), [])


def test_an_exempt_seller_gets_no_vat_and_the_house_owes_it_to_the_budget(grain):
    mill, farm = grain.firm("MILL", 10**7), grain.firm("FARM", 0, 200, vat_exempt=True)
    grain.operator.registry.set_vat_rate(vat_class="grain", effective_date=day("03-02"), rate=Decimal("0.12"))
    trade(mill, farm, 10, T0)
    trade(mill, farm, 5, T1)
    grain.house.set_vat_exemption(account="FARM", exempt=False)
    trade(mill, farm, 5, T1)
    assert farm.owed() == [(1, -100, 1_500_000), (2, -50, 750_000), (2, -50, 840_000)]
    grain.at("03-02 17:00")
    assert (mill.own().cash, grain.balance("house:vat")) == (10**7 - 1_650_000 - 2 * 840_000, 240_000)
    with refused("OUT_OF_BOUNDS", "240000.00"):
        grain.house.remit_vat(amount=Decimal(240_001))
    assert grain.house.remit_vat(amount=Decimal(240_000)).status == "ordered"
    rates = [(each.vat_class, str(each.rate)) for each in mill.registry.list_vat_rates()]
    assert rates == [("grain", "0.1"), ("grain", "0.12"), ("standard", "0.2"), ("standard", "0.22")]


def test_the_single_limit_is_told_line_by_line_and_previews_change_nothing(grain):
    rates = [models.TermRate(from_days=0, rate=Decimal("0.073")), models.TermRate(from_days=5, rate=Decimal("0.146"))]
    grain.operator.registry.set_clearing_terms(
        commodity="WHEAT", interest_rates=rates, concentration_limits=[Decimal(100), Decimal(120)], confirmed=True
    )
    firm, other = grain.firm("A", 1_000_000, 50), grain.firm("B", 10**7)
    grain.dollars("A", 1000)
    trade(firm, other, 6, T3)
    firm.buy(15_000, 2, contract=T5)
    firm.buy(101, 1, contract=BRENT)
    limit = firm.clearing.get_single_limit()
    assert [(line.term, line.asset, line.quantity, line.amount) for line in limit.lines] == [
        ("rouble_collateral", "RUB", None, 1_000_000),
        ("foreign_currency", "USD", 1000, 72_000),
        ("net_cash", "RUB", None, -990_000),
        ("mark", "WHEAT", 110, 1_650_000),
        ("market_risk", "WHEAT", 130, -450_000),  # 15,000 x (100 x 0.2 + 20 x 0.3 + 10 x 0.4)
        ("order_loss", "WHEAT", None, -30_000),
        ("interest_rate_risk", "WHEAT", 60, -540),  # 900,000 x 0.073 x 3 / 365
        ("interest_rate_risk", "WHEAT", 20, -960),  # 300,000 x 0.146 x 8 / 365
        ("market_risk", BRENT, 1, -10_000),
        ("order_loss", BRENT, None, -1000),
    ]
    assert limit.single_limit == firm.own().single_limit == 1_239_500

    order = {"contract": T3, "side": "buy", "price": Decimal(15_000)}
    previews = [
        firm.clearing.preview_order(**order, quantity=1),
        firm.clearing.preview_order(**order, quantity=17),
        firm.clearing.preview_order(**order, quantity=1, swap=S3, rate=Decimal(0)),
        firm.clearing.preview_order(contract=BRENT, side="buy", price=Decimal(111), quantity=1),
        firm.clearing.preview_withdrawal(amount=Decimal(1_000_001)),
        firm.clearing.preview_withdrawal(amount=Decimal(500), asset="USD"),
        firm.clearing.preview_withdrawal(amount=Decimal(10), asset=WHEAT),
    ]
    assert [(each.after - each.before, each.refusal and each.refusal.reason) for each in previews] == [
        (-75_090, None),
        (-1_276_530, "SINGLE_LIMIT"),
        (-75_540, None),
        (-21_000, "OUTSIDE_PRICE_RANGE"),
        (-1_000_001, "NOT_ENOUGH_COLLATERAL"),
        (-36_000, None),
        (-90_000, None),
    ]
    assert firm.clearing.get_single_limit() == limit
    firm.buy(15_000, 1)
    assert firm.own().single_limit == previews[0].after


def test_bad_reference_data_is_refused_with_its_cause(grain):
    registry = grain.operator.registry
    contract, terms = {"code": "X", "goods": WHEAT}, wheat_terms(commodity="BR")
    northern = {"commodity": "WHEAT", "basis": "NORTH", "characteristics": "protein 12.5%"}
    for reason, call, arguments in (
        ("TERM_IS_FIXED", registry.set_clearing_terms, {"commodity": "WHEAT", "lot": 20}),
        ("MISSING_FIELD", registry.set_clearing_terms, {"commodity": "BR", "lot": 20}),
        ("BAD_AMOUNT", registry.set_clearing_terms, terms | {"tick": "0.015"}),
        ("BAD_QUANTITY", registry.set_clearing_terms, terms | {"lot": "1.0005"}),
        ("BAD_INTEREST_RATES", registry.set_clearing_terms, terms | {"interest_rates": [{"from_days": 3, "rate": 1}]}),
        ("NOT_CLEARED", registry.create_goods, {"code": "OIL-1", "commodity": "BR", "basis": "PORT"}),
        ("BAD_CODE", registry.create_goods, {"code": "USD", "commodity": "WHEAT", "basis": "PORT"}),
        ("GOODS_EXISTS", registry.create_goods, northern | {"code": "TWIN"}),
        ("COMMODITY_EXISTS", registry.create_goods, northern | {"code": "BR"}),
        ("CONTRACT_EXISTS", registry.create_commodity_contract, contract | {"code": BRENT, "settlement_days": 1}),
        ("BAD_DATES", registry.create_commodity_contract, contract),
        ("BAD_DATES", registry.create_commodity_contract, contract | {"settlement_date": day("03-08")}),
        ("BAD_CODE", registry.set_currency, {"code": "RUB", "rate": 1, "haircut": 0}),
        ("DAY_HAS_BEGUN", registry.set_vat_rate, {"vat_class": "grain", "effective_date": day("03-01"), "rate": 0}),
        (
            "OFF_STEP",
            grain.operator.settlement.set_commodity_price,
            {"commodity": "WHEAT", "price": "1.5", "reason": "x"},
        ),
    ):
        with refused(reason):
            call(**arguments)


def test_the_limit_rounds_against_the_member_and_counts_only_what_is_its_collateral(grain):
    registry = grain.operator.registry
    firm, other = grain.firm("A", 1_000_000, Decimal("10.001")), grain.firm("B", 10**7, 100)

    def lines(*terms):
        found = firm.clearing.get_single_limit().lines
        return [line.amount for line in found if line.term in terms]

    grain.price(15_001)
    grain.dollars("A", Decimal("0.01"))
    registry.set_currency(code="USD", rate=Decimal("80.99"))
    # 0.01 x 80.99 x 0.9 = 0.7289; 10.001 t x 15,001 = 150,025.001, and a fifth of it 30,005.0002.
    assert lines("foreign_currency", "mark", "market_risk") == [
        Decimal(each) for each in ("0.72", "150025", "-30005.01")
    ]
    grain.price(15_000)
    start = firm.own().single_limit
    swap = firm.buy(0, 1, contract=S0).order
    assert firm.own().single_limit == start
    firm.matching.cancel_order(order_id=swap.order_id)

    grain.operator.fees.set_tariff(exchange_rate=Decimal("0.0001"))
    firm.buy(15_000, 1, contract=T0, forwarding=True)
    assert firm.own().single_limit == start - 15_000 - 30_000
    other.sell(15_000, 1, contract=T0)
    assert (lines("unpaid_charges"), firm.own().single_limit) == ([-15], start - 15_000 - 30_000 - 15)
    before = other.own().single_limit
    trade(firm, other, 1, T1)
    assert other.own().single_limit == before + 15_000 + 30_000 - 15

    grain.at("17:00")
    # The forwarded 10 t count no more, and the 10 t that B is to give up no longer count for it.
    assert lines("mark") == [300_015]
    assert [each.amount for each in other.own().commodities] == [90]
    grain.at("03-02 17:00")
    assert [each.amount for each in firm.own().commodities] == [Decimal("20.001")]
    grain.house.seize_goods(reference="Writ", sub_account="A", goods=WHEAT, quantity=Decimal(15))
    assert lines("mark") == [75_015]
