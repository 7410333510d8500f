"""A contract at 100.00 is worth 100,000, so a move of 1.00 is 1,000 roubles."""

from decimal import Decimal

import pytest

from tests.market import BRENT, day, moscow, refused


def set_price(market, price, contract=BRENT, **more):
    return market.operator.settlement.set_price(contract=contract, price=Decimal(price), reason="A thin book", **more)


def latest(client, contract=BRENT):
    price = client.settlement.get_price(contract=contract)
    return str(price.price), price.clause


def test_the_operators_price_counts_at_once_or_at_the_next_clearing(market):
    a, b = market.trader("A"), market.trader("B")
    market.without_fees()
    set_price(market, 120, confirmed=True)
    assert latest(a) == ("120.00", "6")
    a.buy(130, 2)
    b.sell(130, 2)
    set_price(market, 125)
    seen = a.settlement.get_price(contract=BRENT)
    assert (seen.clause, seen.period, seen.reason, seen.set_by) == ("operator", "interim", "A thin book", None)
    account = a.clearing.get_account()
    assert (account.cash, account.positions[0].mark) == (10_000_000, -10_000)
    assert a.matching.get_book(contract=BRENT).highest_price == Decimal("137.5")

    assert set_price(market, 128, at_next_clearing=True).next_price == 128
    assert [each.next_price for each in a.settlement.list_contract_standings()] == [None]
    market.restart()
    market.at("14:00")
    fixed = market.operator.settlement.get_price(contract=BRENT)
    assert (fixed.price, fixed.book_price, fixed.clause, fixed.set_by) == (128, 125, "operator", "operator")
    assert a.clearing.get_account().cash == 9_996_000
    market.at("18:50")
    assert latest(a) == ("128.00", "8.2.3")


def test_a_price_names_the_trade_and_the_orders_that_decided_it_and_keeps_the_book_anonymous(quick_market):
    market = quick_market
    a, b = market.trader("A"), market.trader("B")
    a.buy(100, 1)
    (fill,) = b.sell(100, 1).fills
    bid = a.buy(101, 3).order
    b.buy(101, 9)
    market.at("14:00")
    listing, own = a.settlement.list_prices(contract=BRENT)
    assert (listing.clause, own.clause, own.last_trade_id, own.ask_order) == ("5", "9.2", fill.trade_id, None)
    assert (own.bid_order.order_id, own.bid_order.member) == (bid.order_id, "A")
    order = b.settlement.get_price(contract=BRENT).bid_order
    assert (order.order_id, order.member, order.open, order.placed_at) == (None, None, 3, moscow("10:00"))


def test_a_contract_may_leave_its_price_to_the_operator(quick_market):
    quick_market.list_future("X", price_method="operator")
    quick_market.trader("A").buy(105, 1, contract="X")
    quick_market.at("14:00")
    price = quick_market.operator.settlement.get_price(contract="X")
    assert (price.price, price.book_price, price.clause) == (100, 105, "2")


def test_prices_pass_through_zero_and_the_floor_keeps_the_range_and_the_risk(quick_market):
    market = quick_market
    market.list_future("WTI", listing_price=Decimal(1), negative_prices=True, risk_floor=Decimal(20))
    a, b = market.trader("A"), market.trader("B")
    for when, price in (("14:05", 0), ("19:05", -2)):
        a.buy(price, 1, contract="WTI")
        b.sell(price, 1, contract="WTI")
        market.at(when)
        book = a.matching.get_book(contract="WTI")
        assert (book.settlement_price, book.lowest_price, book.highest_price) == (price, price - 2, price + 2)
    assert [each.amount for each in a.clearing.list_variation_margins()] == [0, -2000]
    assert a.clearing.get_account().positions[0].market_risk == 2 * 2000
    a.buy(-2, 1, contract="WTI")
    b.sell(-2, 1, contract="WTI")
    assert [each.base for each in a.fees.list_charges(day=day("03-02"))] == [2000, 2000]


def test_a_future_is_settled_at_its_final_price_whether_that_comes_before_its_end_or_after(market):
    for code in "XY":
        market.list_future(code, "03-02")
    a, b = market.trader("A"), market.trader("B")
    market.without_fees()

    def final(contract, price):
        return market.operator.settlement.set_final_price(
            contract=contract, price=Decimal(price), reason="The index", confirmed=True
        )

    for code in "XY":
        a.buy(100, 3, contract=code)
        b.sell(100, 3, contract=code)
    with refused("TOO_EARLY", "2027-03-02"):
        final("X", 103)
    market.at("03-02 10:00")
    final("X", 150)
    assert final("X", 103).status == "trading"
    market.restart()
    market.at("03-02 19:05")
    assert latest(a, "X") == ("103.00", "final")
    assert [each.contract for each in a.settlement.list_contract_standings(status="expired")] == ["Y"]
    assert [each.contract for each in a.clearing.get_account().positions] == ["Y"]
    with refused("NOT_OPEN"):
        a.buy(100, 1, contract="Y")
    with refused("CONTRACT_EXPIRED"):
        set_price(market, 100, "Y", at_next_clearing=True)

    assert final("Y", "99.5").status == "settled"
    account = a.clearing.get_account()
    assert (account.positions, account.cash, account.single_limit) == ((), 10_007_500, 10_007_500)
    for again in (lambda: final("Y", 99), lambda: set_price(market, 99, "Y")):
        with refused("ALREADY_SETTLED", "99.50"):
            again()


def test_a_bad_price_or_term_is_refused_with_its_cause(sqlite_market):
    market = sqlite_market
    for reason, price in (("OFF_STEP", "100.001"), ("OUT_OF_BOUNDS", 0), ("OUT_OF_BOUNDS", 10**12)):
        with refused(reason):
            set_price(market, price)
    with refused("MISSING_FIELD"):
        market.operator.settlement.set_price(contract=BRENT, price=Decimal(100), reason=" ")
    with refused("UNKNOWN_CONTRACT"):
        set_price(market, 100, "NONE")
    for reason, terms in (
        ("UNKNOWN_CURRENCY", {"tick_currency": "USD"}),
        ("OUT_OF_BOUNDS", {"risk_floor": Decimal(-1)}),
    ):
        with refused(reason):
            market.list_future("X", **terms)
    with refused("BAD_SERVICE"):
        market.operator.registry.advance_clock(to=moscow("11:00"), without=["clearing"])
    assert latest(market.operator) == ("100.00", "5")


@pytest.mark.parametrize("stuck", ["halted", "expired"])
def test_a_close_out_does_not_wait_for_a_future_that_cannot_trade(quick_market, stuck):
    market = quick_market
    market.list_future("X", "03-01" if stuck == "expired" else "06-18")
    a, b = market.trader("A", 100_000), market.trader("B")
    market.without_fees()
    for contract, quantity in (("X", 6), (BRENT, 4)):
        b.sell(100, quantity, contract=contract)
        a.buy(100, quantity, contract=contract)
    if stuck == "halted":
        market.operator.matching.halt_trading(contract="X", reason="A fault")
    market.at("19:05")
    set_price(market, 97, "X")
    market.restart()
    market.at("03-02 14:30")
    b.buy(100, 10)
    market.at("03-02 15:00")
    account = a.clearing.get_account()
    assert ([(each.contract, each.quantity) for each in account.positions], account.single_limit) == (
        [(BRENT, 2), ("X", 6)],
        3800,
    )


def test_a_final_price_may_lie_between_ticks_or_below_zero(market):
    terms = {"tick": Decimal(10), "listing_price": Decimal(15_000)}
    market.operator.registry.set_currency(code="USD", rate=80, haircut=0)
    market.list_future("GRAIN", "03-01", **terms)
    market.list_future("POWER", "03-01", **terms, tick_value=Decimal("0.1"), tick_currency="USD")
    a, b, settlement = market.trader("A"), market.trader("B"), market.operator.settlement
    for code in ("GRAIN", "POWER"):
        a.buy(15_000, 100, contract=code)
        b.sell(15_000, 100, contract=code)
    settlement.set_final_price(contract="GRAIN", price=15_124, reason="The index")
    market.at("19:05")
    with refused("NEEDS_CONFIRMATION", "from 15000 to -0.37"):
        settlement.set_final_price(contract="POWER", price="-0.37", reason="The index")
    standing = settlement.set_final_price(contract="POWER", price="-0.37", reason="The index", confirmed=True)
    market.restart()
    paid = {each.contract: each.amount for each in a.clearing.list_variation_margins() if each.period == "final"}
    assert paid == {"GRAIN": 12_400, "POWER": 100 * (Decimal("-0.30") - 12_000)}
    assert (latest(a, "GRAIN"), standing.price) == (("15124", "final"), Decimal("-0.37"))
