import asyncio
from decimal import Decimal

from cornex_runtime.runtime import Runtime
from tests.grain import S0, T0, T1, T3, trade
from tests.market import BRENT, day, refused
from tests.outages import cut_off, move_alone


def tie(market, contract, main, corridor=1):
    return market.operator.settlement.set_main_contract(contract=contract, main_contract=main, corridor=corridor)


def months(market):
    found = market.operator.settlement.list_contract_standings(commodity="NG", status="trading")
    return {each.contract: (each.month, each.main_contract, each.price) for each in found}


def test_a_secondary_contract_is_held_near_its_main_one_and_both_roll_at_expiry(market):
    registry = market.operator.registry
    registry.create_commodity(code="NG", name="Gas", unit="MMBtu")
    market.list_future("NG-3.27", "03-01", underlying="NG")
    market.list_future("NG-4.27", "04-08", underlying="NG", listing_price=Decimal(102))
    tie(market, "NG-4.27", "NG-3.27")
    registry.set_contract_cycle(underlying="NG", months=[3, 4, 5, 7], expiry_day=8, listed=3)
    a = market.trader("A")
    assert a.matching.get_book(contract="NG-5.27").settlement_price == 102
    a.buy(105, 1, contract="NG-3.27")
    a.buy(110, 1, contract="NG-5.27")
    market.at("14:00")
    lagging, leading = (a.settlement.get_price(contract=code) for code in ("NG-4.27", "NG-5.27"))
    assert (lagging.clause, lagging.book_price, lagging.corridor_low, lagging.corridor_high) == ("10", 102, 106, 108)
    assert (lagging.price, leading.price, leading.main_contract) == (106, 108, "NG-3.27")

    market.restart()
    market.at("19:05")
    assert months(market) == {"NG-4.27": (1, None, 105), "NG-5.27": (2, "NG-4.27", 109), "NG-7.27": (3, "NG-4.27", 109)}
    # The eighth of May is a Saturday.
    listed = {each.code: (each.expiry, each.follows) for each in registry.list_contracts() if each.follows}
    assert listed == {"NG-5.27": (day("05-07"), "NG-4.27"), "NG-7.27": (day("07-08"), "NG-5.27")}
    a.buy(119, 1, contract="NG-7.27")
    market.trader("B").sell(119, 1, contract="NG-7.27")
    assert {each.base for each in a.fees.list_charges()} == {109_000}


def gas_cycle(market, expiry):
    market.operator.registry.create_commodity(code="NG", name="Gas", unit="MMBtu")
    market.list_future("NG-3.27", expiry, underlying="NG")
    market.list_future("NG-4.27", "04-08", underlying="NG")
    tie(market, "NG-4.27", "NG-3.27", corridor=20)
    market.operator.registry.set_contract_cycle(underlying="NG", expiry_day=8, listed=2)


def test_a_new_month_gets_the_same_price_and_main_contract_when_settlement_is_behind(quick_market, monkeypatch):
    market = quick_market
    gas_cycle(market, "03-01")
    a = market.trader("A")
    market.at("15:00")
    a.buy(108, 1, contract="NG-4.27")
    with cut_off(monkeypatch, "settlement", "matching"):
        move_alone(market, "registry", "18:58")
        market.catch_up("settlement", "registry")
        move_alone(market, "matching", "18:58")
    market.restart()
    market.at("19:05")
    assert months(market)["NG-5.27"] == (2, "NG-4.27", 108)


def test_a_new_month_does_not_trade_before_its_price_and_the_roll_follows_the_calendar(quick_market, monkeypatch):
    market, registry = quick_market, quick_market.operator.registry
    gas_cycle(market, "03-02")
    a = market.trader("A")
    market.operator.settlement.set_price(contract="NG-3.27", price=Decimal(150), reason="News", confirmed=True)
    assert (months(market)["NG-4.27"][2], a.settlement.get_price(contract="NG-4.27").clause) == (150, "10")
    registry.set_calendar_day(date=day("03-02"), business_day=False)
    market.at("19:05")
    assert a.matching.get_book(contract="NG-5.27").lowest_price == 135
    monkeypatch.setattr(Runtime, "reach_in_turn", lambda *_: asyncio.sleep(0))
    with cut_off(monkeypatch, "settlement", "registry"):
        registry.set_contract_cycle(underlying="NG", expiry_day=8, listed=3)
        market.catch_up("matching", "registry")
        with refused("NOT_OPEN", "first settlement price"):
            a.buy(100, 1, contract="NG-6.27")
    market.settle()
    assert a.buy(150, 1, contract="NG-6.27").order.open == 1


def test_a_bad_main_contract_or_cycle_is_refused_with_its_cause(sqlite_market):
    market, registry = sqlite_market, sqlite_market.operator.registry
    market.list_future("X")
    market.list_future("Y")
    market.list_future("COARSE", tick=Decimal(1))
    tie(market, "X", BRENT)
    for reason, *terms in (
        ("NOT_MAIN", "Y", "X"),
        ("NOT_MAIN", BRENT, "Y"),
        ("BAD_CONTRACT", "Y", "Y"),
        ("BAD_CONTRACT", "COARSE", BRENT),
        ("OUT_OF_BOUNDS", "Y", BRENT, -1),
        ("MISSING_FIELD", "Y", BRENT, None),
    ):
        with refused(reason):
            tie(market, *terms)
    assert tie(market, "X", "", None).main_contract is None
    with refused("BAD_CONTRACT"):
        market.operator.settlement.set_price_source(contract=BRENT)
    registry.create_commodity(code="NG", name="Gas", unit="MMBtu")
    for reason, change in (("NO_CONTRACT", {"underlying": "NG"}), ("OUT_OF_BOUNDS", {"months": [13]})):
        with refused(reason):
            registry.set_contract_cycle(**{"underlying": "BR", "expiry_day": 1, "listed": 1} | change)
    assert list(registry.list_contract_cycles()) == []


def test_forwards_are_priced_from_their_own_books_and_one_gives_the_price_that_clearing_uses(postgres_grain):
    grain, settlement = postgres_grain, postgres_grain.operator.settlement
    mill, farm = grain.firm("MILL", 10**7), grain.firm("FARM", 10**6, 100)
    with refused("BAD_CONTRACT", "swap"):
        settlement.set_price_source(contract=S0)
    settlement.set_price_source(contract=T0)
    settlement.set_price_source(contract=T3)
    trade(mill, farm, 2, T3, 15_400)
    mill.buy(14_000, 1, contract=T1)
    farm.sell(14_501, 1, contract=T1)
    farm.sell(16_000, 1, type="negotiated", counterparty="MILL")
    assert mill.buy(16_000, 1, type="negotiated", counterparty="FARM").order.filled == 1
    grain.market.restart()
    grain.at("16:00")
    fixed = {each.contract: (each.price, each.clause) for each in settlement.list_prices()}
    assert [fixed[code] for code in (T0, T1, T3)] == [(15_000, "8.2.3"), (14_251, "8.2.2"), (15_400, "9.1")]
    assert BRENT in fixed
    assert [(each.price, each.contract) for each in settlement.list_commodity_prices()] == [(15_400, T3)]
    marks = [line for line in mill.clearing.get_single_limit().lines if line.term == "mark"]
    assert [(line.price, line.amount) for line in marks] == [(15_400, 30 * 15_400)]
    assert mill.matching.get_book(contract=T0).settlement_price == 15_400

    grain.price(15_100)
    grain.at("03-02 10:00")
    mill.buy(14_000, 1)
    grain.at("03-02 16:00")
    assert [settlement.get_price(contract=code).price for code in (T1, T3)] == [15_100, 15_100]

    grain.at("03-03 10:00")
    mill.buy(16_000, 1)
    grain.at("03-03 16:00")
    assert settlement.set_price_source(contract=T1).price == 16_000


def test_the_price_of_the_close_is_a_forced_swaps_base_however_late_it_is_fixed(grain, monkeypatch):
    market = grain.market
    grain.operator.settlement.set_price_source(contract=T3)
    grain.firm("MILL", 10**7).buy(16_000, 1)
    grain.at("15:59")
    with cut_off(monkeypatch, "settlement", "matching"):
        move_alone(market, "matching", "16:00")
        move_alone(market, "settlement", "16:01")
    grain.at("16:02")
    grain.price(17_000)
    assert market.sql("clearing", "SELECT price FROM prices_at_the_close") == [(16_000_00,)]
