from datetime import date
from decimal import Decimal

from tests.market import BRENT, contract_terms, moscow, refused
from tests.outages import RealClock


def test_orders_trade_rest_and_keep_their_priority_across_a_restart(market):
    a, b, c = (market.trader(code) for code in "ABC")
    moved = a.sell("100.02", 5, reference="моя заявка").order
    kept = b.sell("100.01", 5).order
    replaced = a.matching.replace_order(order_id=moved.order_id, price=Decimal("100.01"), quantity=5).order
    assert (replaced.order_id, replaced.number) == (moved.order_id, kept.number + 1)
    c.buy("100.01", 2)

    market.restart()

    result = c.buy("100.05", 4, type="ioc")
    assert [(fill.trade_id, str(fill.price), fill.quantity) for fill in result.fills] == [
        (2, "100.01", 3),
        (3, "100.01", 1),
    ]
    (left,) = a.matching.list_orders()
    assert (left.order_id, left.filled, left.open, left.reference) == (moved.order_id, 1, 4, "моя заявка")
    assert market.book() == [[], [("100.01", 4)]]


def test_each_type_deals_in_its_own_way_with_what_does_not_trade_at_once(quick_market):
    a, b = quick_market.trader("A"), quick_market.trader("B")

    def buy(kind, quantity):
        b.matching.cancel_orders()
        b.sell(100, 2)
        order = a.buy(100, quantity, type=kind).order
        return order.filled, order.open

    assert [buy("ioc", 3), buy("fok", 3), buy("fok", 2), buy("day", 3)] == [(2, 0), (0, 0), (2, 0), (2, 1)]
    with refused("WOULD_CROSS"):
        b.sell(100, 1, type="post_only")
    b.sell(101, 1, type="post_only")
    assert quick_market.book() == [[("100.00", 1)], [("101.00", 1)]]


def test_an_order_outside_a_new_range_stays_and_can_be_reduced_or_cancelled_while_the_books_are_closed(quick_market):
    market = quick_market
    a, b = market.trader("A"), market.trader("B")
    order, other = a.buy(91, 5).order, a.buy(90, 1).order
    b.sell(91, 2)
    market.operator.settlement.set_price(contract=BRENT, price=Decimal(105), reason="A test")
    with refused("OUTSIDE_PRICE_RANGE", "from 94.50 to 115.50"):
        a.buy(91, 1)
    market.at("14:00")

    def replace(quantity):
        return a.matching.replace_order(order_id=order.order_id, price=order.price, quantity=quantity).order

    assert (replace(4).number, market.book()) == (order.number, [[("91.00", 2), ("90.00", 1)], []])
    assert (replace(2).status, market.book()) == ("cancelled", [[("90.00", 1)], []])
    a.matching.cancel_order(order_id=other.order_id)
    assert market.book() == [[], []]


def test_a_halt_stops_new_orders_and_lets_resting_ones_and_clearings_be(quick_market):
    market, staff = quick_market, quick_market.operator.matching
    market.list_future("X")
    a = market.trader("A")
    order = a.buy(99, 5).order
    staff.halt_trading(contract=BRENT, reason="A fault")
    a.buy(99, 1, contract="X")
    everywhere = staff.halt_trading(all_books=True, reason="Another")
    for contract in (BRENT, "X"):
        with refused("TRADING_SUSPENDED"):
            a.buy(99, 1, contract=contract)
    a.matching.replace_order(order_id=order.order_id, price=order.price, quantity=3)
    market.at("14:05")
    assert a.settlement.get_price(contract=BRENT).period == "intraday"
    staff.resume_trading(halt_id=everywhere.halt_id)
    assert (a.buy(99, 1, contract="X").order.open, market.book()) == (1, [[("99.00", 3)], []])


def test_an_outage_while_the_books_are_open_is_recorded_as_a_halt(new_market, monkeypatch):
    clock = RealClock(monkeypatch, "11:00")
    market = new_market(clock="real")
    a = market.trader("A")
    clock.run(market, "11:01")
    with market.stopped():
        clock.set("12:30")
    assert a.buy(99, 1).order.open == 1
    clock.wake(market, "12:35")  # The process stood still.
    assert [(each.automatic, each.started_at, each.ended_at) for each in a.matching.list_halts()] == [
        (True, moscow("11:01:10"), moscow("12:30")),
        (True, moscow("12:30:10"), moscow("12:35")),
    ]


def test_a_refused_replace_leaves_the_order_and_the_limit_as_they_were(market):
    a, b = market.trader("A", 50_000), market.trader("B")
    b.sell("100.00", 1)
    order = a.buy("99.00", 4, type="post_only").order
    for reason, price, quantity in (
        ("SINGLE_LIMIT", "99.00", 6),
        ("WOULD_CROSS", "100.00", 5),
        ("OFF_STEP", "99.001", 1),
        ("BAD_QUANTITY", "99.00", 0),  # So arrives one that was left out.
    ):
        with refused(reason):
            a.matching.replace_order(order_id=order.order_id, price=Decimal(price), quantity=quantity)
    assert list(a.matching.list_orders()) == [order]
    assert a.clearing.get_account().single_limit == 10_000


def test_mass_cancel_takes_only_the_members_orders_that_match(market):
    market.operator.registry.create_contract(contract=contract_terms(code="BR-5.27"))
    a, b = market.trader("A"), market.trader("B")
    bid, ask, later = a.buy(99, 1).order, a.sell(101, 1).order, a.buy(99, 1, contract="BR-5.27").order
    b.buy(98, 1)
    assert a.matching.cancel_orders(contract=BRENT, side="buy").order_ids == (bid.order_id,)
    assert market.operator.matching.cancel_orders(member="A").order_ids == (ask.order_id, later.order_id)
    assert market.book() == [[("98.00", 1)], []]


def test_self_trade_is_decided_by_the_beneficial_owner(market):
    a, b = market.trader("A"), market.trader("B")
    for member, code in (("A", "A-CLIENT"), ("B", "B-CLIENT")):
        market.operator.clearing.open_account(member=member, code=code, owner="CLIENT")
        market.operator.clearing.deposit(account=code, amount=Decimal(100_000))
    with refused("ACCOUNT_NEEDED"):
        a.sell(100, 2)
    a.sell(100, 2, account="A-CLIENT")
    assert b.buy(100, 1, account="B-CLIENT").order.cancel_reason == "self_trade"
    assert a.buy(100, 1, account="A").order.status == "filled"


def test_the_timetable_opens_and_closes_the_books_and_day_orders_lapse(market):
    a = market.trader("A")
    order = a.buy(99, 5).order
    market.at("14:00")
    with refused("NOT_OPEN", "closed until 2027-03-01 14:05:00 MSK"):
        a.buy(99, 1)
    assert a.matching.replace_order(order_id=order.order_id, price=order.price, quantity=3).order.number == order.number
    market.at("18:49:59")
    a.buy(101, 1)
    assert market.book() == [[("101.00", 1), ("99.00", 3)], []]
    market.at("18:50")
    assert (market.book(), a.settlement.get_price(contract=BRENT).price) == ([[], []], 101)
    market.at("19:05")
    a.buy(99, 1)
    market.at("03-02 07:00")
    assert market.book() == [[("99.00", 1)], []]


def test_a_contract_trades_only_between_its_first_day_and_its_expiry(sqlite_market):
    day = date(2027, 3, 2)
    sqlite_market.operator.registry.create_contract(
        contract=contract_terms(code="X", first_trading_day=day, expiry=day)
    )
    a = sqlite_market.trader("A")
    with refused("NOT_OPEN", "trades from 2027-03-02"):
        a.buy(100, 1, contract="X")
    sqlite_market.at("19:05")
    a.buy(100, 1, contract="X")
    sqlite_market.at("03-02 19:05")
    with refused("NOT_OPEN"):
        a.buy(100, 1, contract="X")


def test_a_bad_order_is_refused_with_its_cause_and_changes_nothing(new_market):
    market = new_market(settings={"limits": {"open_orders_per_account": 1}})
    a = market.trader("A")
    a.buy(99, 1)
    for reason, mentioning, order in (
        ("TOO_MANY_ORDERS", "1 open orders", {}),
        ("UNKNOWN_CONTRACT", "'NOPE'", {"contract": "NOPE"}),
        ("BAD_QUANTITY", "from 1 to 1,000,000", {"quantity": 0}),
        ("BAD_QUANTITY", "9,223,372,036,854,775,807", {"quantity": 2**63 - 1}),
        ("OFF_STEP", "", {"price": "99.001"}),
        ("BAD_DECIMAL", "'NaN'", {"price": "NaN"}),
        ("OUTSIDE_PRICE_RANGE", "from 90.00 to 110.00", {"price": "110.01"}),
        ("OUTSIDE_PRICE_RANGE", "", {"price": "9" * 18}),
        ("BAD_TEXT", "control character", {"reference": "a\x00b"}),
        ("BAD_TEXT", "at most 64", {"reference": "x" * 65}),
        ("BAD_SIDE", "buy or sell", {"side": None}),
    ):
        with refused(reason, mentioning):
            a.order(**{"side": "buy", "price": 99, "quantity": 1} | order)
    assert market.book() == [[("99.00", 1)], []]
    market.assert_verifies()


def test_a_refusal_from_clearing_reaches_the_member_with_its_values(sqlite_market):
    a = sqlite_market.trader("A", 5000)
    with refused("SINGLE_LIMIT") as caught:
        a.buy(99, 1)
    assert (caught.value.clause, caught.value.values["account"]) == ("NCC 11.5", "A")
