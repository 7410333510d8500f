"""A close-out is tried whenever a book that could end it is open."""

from tests.grain import T5, WHEAT, trade
from tests.market import BRENT, contract_terms, day


def planned(firm):
    return [(each.asset, each.quantity) for each in firm.defaults()[0].orders]


def futures_held(firm):
    return sum(each.quantity for each in firm.own().positions)


def long_in_both(grain, short_by):
    """A's risk is 60,000 in wheat for 03-09, and 40,000 in Brent. It misses a margin call on Tuesday 03-02."""
    a, other = grain.firm("A", 200_000), grain.firm("OTHER", 10**7, 100)
    trade(a, other, 2, T5)
    trade(a, other, 4, BRENT, price=100)
    grain.fine("A", 70_000 + short_by)
    grain.at("03-02 15:00")
    return a, other


def test_futures_are_closed_in_the_after_hours_and_the_early_morning_sessions(quick_market):
    market = quick_market
    market.without_fees()
    a, b = market.trader("A", 100_000), market.trader("B")
    b.sell(100, 10)
    a.buy(100, 10)
    b.sell(95, 1)
    for offered, tried, left in (
        ("03-02 16:10", "03-02 16:25", 9),
        ("03-02 19:05", "03-02 19:20", 8),
        ("03-02 23:45", "03-02 23:49", 7),
        ("03-03 07:00", "03-03 07:15", 6),
        ("03-03 13:55", "03-03 13:59", 5),
    ):
        market.at(offered)
        b.buy(95, 1)
        market.at(tried)
        assert a.clearing.get_account().positions[0].quantity == left
    assert not a.clearing.get_account().settlement_regime


def test_once_the_forwards_books_close_a_close_out_turns_to_the_futures(grain):
    a, other = long_in_both(grain, short_by=20_000)
    other.buy(100, 4, contract=BRENT)
    grain.at("03-02 15:59")
    assert (planned(a), futures_held(a)) == ([(WHEAT, 1)], 4)
    grain.market.restart()
    grain.at("03-02 16:15")
    assert (futures_held(a), a.own().single_limit, a.own().settlement_regime) == (2, 0, False)


def test_a_close_out_turns_to_each_market_as_it_opens(grain):
    a, _ = long_in_both(grain, short_by=20_000)
    for when, order in (("03-02 19:00", (BRENT, 2)), ("03-03 07:00", (BRENT, 2)), ("03-03 10:00", (WHEAT, 1))):
        grain.at(when)
        assert planned(a) == [order]


def test_a_try_that_is_due_for_a_future_does_not_make_a_forward_miss_its_close(grain):
    a, other = long_in_both(grain, short_by=95_000)
    grain.operator.registry.create_commodity_contract(code="MAR9", goods=WHEAT, settlement_date=day("03-09"))
    grain.at("03-02 15:50")
    other.buy(100, 1, contract=BRENT)
    grain.at("03-02 15:52")
    other.buy(15_000, 2, contract="MAR9")
    grain.at("03-02 16:00")
    assert [quantity for _, quantity, _ in a.owed()] == [20, -20]


def test_a_close_out_does_not_wait_for_a_future_that_has_stopped_trading(grain):
    grain.operator.registry.create_contract(contract=contract_terms(code="BR-3.27", expiry=day("03-02")))
    a, other = grain.firm("A", 100_000), grain.firm("OTHER", 10**7)
    trade(a, other, 5, "BR-3.27", price=100)
    trade(a, other, 4, BRENT, price=100)
    grain.fine("A", 30_000)
    grain.at("03-02 18:49")
    assert planned(a) == [("BR-3.27", 2)]
    grain.at("03-02 19:10")
    other.buy(100, 4, contract=BRENT)
    grain.at("03-02 19:25")
    assert (futures_held(a), a.own().settlement_regime) == (7, False)


def test_a_close_out_turns_from_a_halted_future_and_back(grain):
    grain.market.list_future("X")
    a, other = grain.firm("A", 100_000), grain.firm("OTHER", 10**7)
    trade(a, other, 5, "X", price=100)
    trade(a, other, 4, BRENT, price=100)
    grain.fine("A", 30_000)
    grain.at("03-02 20:00")
    other.buy(100, 2, contract="X")
    halt = grain.operator.matching.halt_trading(contract="X", reason="A fault")
    grain.at("03-02 21:00")
    assert planned(a) == [(BRENT, 2)]
    grain.operator.matching.resume_trading(halt_id=halt.halt_id)
    grain.at("03-02 21:15")
    assert (futures_held(a), a.own().settlement_regime) == (7, False)
