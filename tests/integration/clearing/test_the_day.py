"""The settlement day through crashes and outages."""

import asyncio
from decimal import Decimal

from cornex_clearing.settlement_day.timetable import Timetable
from tests.grain import T0, T1, T2, T3, Grain, measures, trade
from tests.market import day, moscow, refused
from tests.outages import RealClock, cut_off, move_alone


def two_defaults(market):
    grain = Grain(market)
    late, short = grain.firm("LATE", 1_500_000), grain.firm("SHORT", 2_000_000, 100)
    grain.dollars("LATE", 1000)
    late.clearing.set_standing_instruction(kind="all_available")
    trade(late, short, 10, T0, forwarding=True)
    trade(late, short, 2, T3)
    grain.at("03-04 17:05")
    house = grain.house
    lists = (
        house.list_defaults(),
        house.list_transfers(),
        house.list_reports(),
        house.list_ledger_entries(),
    )
    return [list(each) for each in lists]


def test_a_step_that_is_cut_short_runs_again_to_the_same_end(new_market, postgres_url, monkeypatch):
    expected = two_defaults(new_market())
    assert {default.kind for default in expected[0]} >= {"payment", "delivery"}
    save, cut_short = Timetable._save, set()

    def fail_once(self, tx, settlement_day):
        """By now the step has done all its work."""
        point = settlement_day.on.isoformat(), sum(step.done for step in settlement_day.steps)
        if point[1] > 1 and point not in cut_short and point[0] in ("2027-03-01", "2027-03-04"):
            cut_short.add(point)
            tx.flush()
            raise OSError("The power is cut.")
        return save(self, tx, settlement_day)

    monkeypatch.setattr(Timetable, "_save", fail_once)
    market = new_market(database_url=postgres_url)
    assert two_defaults(market) == expected
    assert len(cut_short) == 12
    market.assert_verifies()


def test_a_deadline_that_passes_while_clearing_is_down_gives_time_to_pay(new_market, monkeypatch):
    clock = RealClock(monkeypatch)
    market = new_market(clock="real")
    grain = Grain(market)
    mill, farm = grain.firm("MILL", 700_000), grain.firm("FARM", 0, 200)
    trade(mill, farm, 10, T0)
    trade(mill, farm, 1, T1)
    for when in ("15:00", "15:30", "16:05"):
        clock.wake(market, when)
    with market.stopped():
        clock.set("17:20")
    payment = mill.clearing.get_settlement_day().steps[4]
    assert (payment.due_at, payment.reason, mill.defaults()) == (moscow("17:50"), "Clearing was down.", [])
    grain.pay(950_000, account="MILL")
    clock.wake(market, "17:50")
    assert (mill.own().cash, mill.holds(), mill.defaults()) == (0, (0, 100), [])

    # Tuesday never runs, so its contract is in Wednesday's pool.
    with market.stopped():
        clock.set("03-03 09:00")
    assert mill.clearing.get_settlement_day().date == day("03-03")
    grain.pay(165_000, account="MILL")
    for when in ("10:00", "15:00", "15:30", "16:05", "17:00"):
        clock.wake(market, f"03-03 {when}")
    assert (mill.own().cash, mill.holds(), mill.defaults()) == (0, (0, 110), [])
    market.assert_verifies()


def test_closing_orders_that_reach_matching_late_do_not_trade(grain, monkeypatch):
    short, buyer, other = grain.firm("SHORT", 2_000_000), grain.firm("BUYER", 10**7), grain.firm("OTHER", 0, 100)
    trade(buyer, short, 10)
    grain.at("03-02 10:00")
    other.sell(15_000, 10, contract=T2)
    grain.market.settle()
    hasty = grain.market.client("operator", grain.market.exchange.credentials.password_of("operator"), retry_seconds=0)
    with cut_off(monkeypatch, "matching", "clearing"):
        move_alone(grain.market, "clearing", "03-02 10:15")
        move_alone(grain.market, "matching", "03-02 10:21")
        with refused("MATCHING_UNAVAILABLE"):
            hasty.clearing.enter_balancing_trade(default_id=1, counterparty="OTHER", price=Decimal(15_000))
    grain.at("03-02 10:21")
    assert len(short.owed()) == 1
    grain.at("03-02 10:40")
    assert measures(short.defaults()[0])[-2:] == ["closing_trade", "regime_lifted"]


def test_an_order_that_was_overtaken_by_a_suspension_is_cancelled_when_clearing_hears_of_it(grain, monkeypatch):
    firm = grain.firm("A", 10**6)
    neighbours = grain.market.runtime("matching").peers.neighbours
    check = neighbours["clearing", "CheckOrders"]

    async def check_and_then_suspend(request):
        verdicts = await check(request)
        await asyncio.to_thread(grain.house.update_trade_account, trade_account="A", suspension_reason="A VAT gap")
        return verdicts

    monkeypatch.setitem(neighbours, ("clearing", "CheckOrders"), check_and_then_suspend)
    assert firm.buy(15_000, 1).order.status == "open"
    grain.market.settle()
    assert list(firm.matching.list_orders()) == []
