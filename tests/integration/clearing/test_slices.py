"""The settlement day in slices: the same results, through crashes, and with commands in between."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from decimal import Decimal
from functools import partial

import pytest

from cornex_clearing.domain.settlement_day import slices
from cornex_clearing.domain.settlement_day.slices import Stage
from cornex_clearing.domain.settlement_day.timetable import DayStep
from cornex_clearing.forwarding import moves
from cornex_clearing.obligations import endings
from cornex_clearing.reports import tally
from cornex_clearing.settlement_day.timetable import DAY_TIMER, Timetable
from cornex_clearing.stock import instructions
from cornex_cli.launcher.background import run_in_background
from cornex_runtime.commit.committer import Committer
from tests.commits import between_slices
from tests.grain import T0, T1, T3, Firm, Grain, trade
from tests.market import day, eventually, moscow, refused
from tests.outages import RealClock

# Not DefaultChanged: matching may answer a closing order between any two slices.
EVENTS = ("LedgerEntryPosted", "AssetEntryPosted", "GoodsDelivered", "TransferInstructed", "ForwardingChanged")
EVENTS += ("PaymentChanged", "ReportIssued", "MarginCallChanged", "SettlementDayChanged")


def slice_thinly(monkeypatch):
    """Each slice does the least that it can."""
    monkeypatch.setattr(slices, "SLICE_COST", 1)
    monkeypatch.setattr(endings, "ROWS_A_SLICE", 1)
    monkeypatch.setattr(moves, "FORWARDINGS_A_SLICE", 1)
    monkeypatch.setattr(tally, "_ENTRIES_A_QUERY", 3)


def crash_between_slices(monkeypatch):
    """Clearing loses its memory once at each point that slices store. Returns the set of those points."""
    commit, points = Committer.commit, set()
    stored = ("step_progress", "obligation_endings", "forwarding_moves")

    def commit_and_crash(committer, jobs):
        done, tx = commit(committer, jobs), committer.transaction
        if tx and tx.unit == "clearing" and committer.progress.is_between_slices:
            rows = [tuple(row) for table in stored for row in tx.connection.exec_driver_sql(f"SELECT * FROM {table}")]
            tx.connection.rollback()
            if rows and (point := (tx.now, *rows)) not in points:
                points.add(point)
                committer.close()
        return done

    monkeypatch.setattr(Committer, "commit", commit_and_crash)
    return points


@contextmanager
def paused(grain, monkeypatch, when, step, stage):
    """Moves the clock, and stays between two slices as the step comes to a stage, until the block ends."""
    run_step, reached, go_on = Timetable.run_step, threading.Event(), threading.Event()
    timers = grain.market.runtime("clearing").service.timers
    timetable, steps = timers[DAY_TIMER].func.__self__, timers[DAY_TIMER].args[0]

    def wait_there(tx, key):
        if not go_on.is_set() and timetable.step_under_way is step and stage(timetable._progress.state):
            reached.set()
            time.sleep(0.005)
            tx.timers.set(DAY_TIMER, key, tx.now)
        else:
            run_step(timetable, steps, tx, key)

    with monkeypatch.context() as patch, ThreadPoolExecutor(1) as clock:
        patch.setitem(timers, DAY_TIMER, wait_there)
        moved = clock.submit(grain.at, when)
        try:
            assert reached.wait(30)
            yield
        finally:
            go_on.set()
        moved.result()


def at(stage):
    return lambda progress: progress.stage is stage


def without_retries(grain, login):
    market = grain.market
    password = {"password": market.exchange.credentials.password_of(login)} if login == "operator" else {}
    return market.client(login, client_class=Firm, retry_seconds=0, **password).clearing


def busy_days(market):
    """Every step has work for several accounts, and a day off moves contracts. Returns all that can be seen of it."""
    grain = Grain(market)
    grain.operator.fees.set_tariff(exchange_rate=Decimal("0.0001"))
    mill, late = grain.firm("MILL", 10**7), grain.firm("LATE", 1_000_000)
    farm, short = grain.firm("FARM", 1000, 100), grain.firm("SHORT", 2_000_000, 50)
    farm.clearing.set_standing_instruction(kind="net_claim")
    mill.clearing.set_standing_instruction(kind="all_available", keep=Decimal(5_000_000))
    deals = [
        (mill, seller, 1, contract, 15_001 + n) for n in range(3) for seller, contract in ((farm, T0), (short, T1))
    ]
    for deal in (*deals, (late, farm, 7, T0), (mill, short, 4, T3)):
        trade(*deal, forwarding=deal in deals)
        market.settle()  # Its fees come before the next trade.
    for firm in (farm, short):
        firm.clearing.request_return(amount=Decimal(10**8))
    grain.operator.registry.set_calendar_day(date=day("03-02"), business_day=False)
    grain.at("03-03 12:00")
    grain.execute()
    grain.extract("SHORT", 10)
    grain.at("03-03 17:05")
    house = grain.house
    reports = [list(house.list_report_rows(report_id=each.report_id)) for each in house.list_reports()]
    lists = house.list_obligations(), house.list_transfers(), house.list_returns(), house.list_defaults()
    return market.events("clearing", *EVENTS), reports, *map(list, lists)


@pytest.mark.slow
@pytest.mark.parametrize("crashes", [False, True])
def test_thin_slices_give_the_same_days_even_with_a_crash_after_each(new_market, database_url, monkeypatch, crashes):
    expected = busy_days(new_market())
    assert {default.kind for default in expected[-1]} >= {"payment", "delivery"}
    slice_thinly(monkeypatch)
    points = crash_between_slices(monkeypatch) if crashes else None
    market = new_market(database_url=database_url)
    for got, wanted in zip(busy_days(market), expected, strict=True):
        assert got == wanted
    assert points is None or len(points) > 50
    market.assert_verifies()


def test_a_crash_between_two_slices_of_the_pools_step_changes_nothing(grain, monkeypatch):
    mill, farm = grain.firm("MILL", 10**6), grain.firm("FARM", 0, 100)
    farm.clearing.set_standing_instruction(kind="net_claim")
    for _ in range(2):
        trade(mill, farm, 1, T0, forwarding=True)
    grain.at("16:59")
    slice_thinly(monkeypatch)
    points = crash_between_slices(monkeypatch)
    grain.at("17:00")
    assert len(points) > 4
    assert (mill.own().cash, mill.holds("MILL.D"), mill.owed()) == (650_000, (0, 20), [])
    assert [each.returned for each in farm.clearing.list_returns()] == [330_000]
    assert {line.instruction_id for line in grain.house.list_transfers()} == {1}


def test_what_comes_while_invoices_are_drafted_counts_as_before_the_pool(grain, monkeypatch):
    mill, farm = grain.firm("MILL", 200_000), grain.firm("FARM", 0, 100)
    for _ in range(2):
        trade(mill, farm, 1, T0)
    grain.at("16:59")
    slice_thinly(monkeypatch)
    with paused(grain, monkeypatch, "17:00", DayStep.PAYMENT, at(Stage.SETTLEMENT)):
        assert (mill.own().cash, farm.own().cash, len(mill.owed())) == (200_000, 0, 2)
        grain.pay(130_000, account="MILL")
        with refused("DEADLINE_MISSED"):
            mill.clearing.declare_force_majeure(reason="Too late")
        with refused("STEP_UNDER_WAY"):
            without_retries(grain, "operator").extend_deadline(step="payment", to=moscow("17:30"), reason="Too late")
    assert (mill.own().cash, mill.defaults(), farm.own().cash) == (0, [], 330_000)
    assert [line.quantity for each in grain.market.events("clearing", "GoodsDelivered") for line in each.lines] == [
        20,
        20,
    ]


def test_nothing_gets_ahead_of_a_forwarding_or_a_net_claim_and_others_go_on(grain, monkeypatch):
    mill, farm, other = grain.firm("MILL", 350_000), grain.firm("FARM", 0, 100), grain.firm("OTHER", 10**6)
    farm.clearing.set_standing_instruction(kind="net_claim")
    for _ in range(2):
        trade(mill, farm, 1, T0, forwarding=True)
    grain.at("16:59")
    slice_thinly(monkeypatch)
    operator = without_retries(grain, "operator")
    with paused(grain, monkeypatch, "17:00", DayStep.PAYMENT, lambda each: each[::2] == (Stage.FORWARDING, 1)):
        assert (mill.own().cash, farm.own().cash) == (10_000, 330_000)
        for account in ("MILL", "FARM"):
            with refused("STEP_UNDER_WAY") as caught:
                operator.withdraw(account=account, amount=Decimal(10_000))
            assert caught.value.retry_seconds
        with refused("STEP_UNDER_WAY"):
            operator.set_standing_instruction(account="FARM", kind="none")
        with refused("STEP_UNDER_WAY"):
            operator.close_trade_account(trade_account="OTHER")
        assert list(grain.house.list_transfers()) == []
        with refused("UNKNOWN_INSTRUCTION"):
            operator.report_execution(instruction_id=1)
        other.clearing.withdraw(account="OTHER", amount=Decimal(1))
        assert other.buy(100, 1, contract="BR-4.27").order.status == "open"
    assert [each.status for each in mill.clearing.list_forwardings()] == ["paid", "paid"]
    assert [each.returned for each in farm.clearing.list_returns()] == [330_000]
    assert [line.instruction_id for line in grain.house.list_transfers()] == [1] * 4


def test_a_long_instruction_takes_no_more_forwardings(grain, monkeypatch):
    mill, farm = grain.firm("MILL", 10**6), grain.firm("FARM", 0, 100)
    for _ in range(3):
        trade(mill, farm, 1, T0, forwarding=True)
    slice_thinly(monkeypatch)
    monkeypatch.setattr(instructions, "LONG_INSTRUCTION_LINES", 3)
    grain.at("17:00")
    assert [line.instruction_id for line in grain.house.list_transfers()] == [1, 1, 1, 2, 2]
    grain.execute()
    assert mill.holds("MILL.D") == (30, 0)


def test_an_entry_between_two_slices_of_reports_is_in_one_report_of_each_kind(grain, monkeypatch):
    firms = grain.firm("A", 100), grain.firm("B", 100)
    grain.at("17:04")
    slice_thinly(monkeypatch)
    monkeypatch.setattr("cornex_clearing.reports.rpc.page_size", lambda _: 1)
    # A has had its cash flow statement, and B has not. Both have had their reports on collateral.
    with paused(grain, monkeypatch, "17:05", DayStep.RETURNS, lambda each: each.after == "3A"):
        for firm in firms:
            grain.pay(5, account=firm.code)
        with refused("DEADLINE_MISSED"):
            firms[0].clearing.withdraw(account="A", amount=Decimal(1))
    grain.at("03-02 17:05")

    def reported(firm, kind):
        for report in firm.clearing.list_reports(kind=kind):
            cash, *others = rows = list(firm.clearing.list_report_rows(report_id=report.report_id))
            assert len(rows) == report.rows
            yield cash.opening, cash.credited, cash.closing, [row.amount for row in others if row.amount]

    assert list(reported(firms[0], "cash_flow")) == [(0, 100, 100, [100]), (100, 5, 105, [5])]
    assert list(reported(firms[1], "cash_flow")) == [(0, 105, 105, [100, 5]), (105, 0, 105, [])]
    assert list(reported(firms[1], "collateral")) == [(0, 100, 100, []), (100, 5, 105, [])]


@pytest.mark.slow
def test_a_porting_finishes_the_moves_of_a_day_off_first(postgres_grain, monkeypatch):
    grain = postgres_grain
    old, new, mill = grain.firm("OLD"), grain.firm("NEW"), grain.firm("MILL", 10**7)
    grain.account("OLD", "SEG", 0, 100, kind="segregated", owner="FARM")
    grain.account("NEW", "NEXT", kind="segregated", owner="FARM")
    new.clearing.consent_to_porting(account="NEXT", trade_account="NEXT")
    for lots in (1, 2):
        old.sell(15_000, lots, account="SEG")
        mill.buy(15_000, lots)
    grain.market.settle()
    slice_thinly(monkeypatch)
    timers, go_on = grain.market.runtime("clearing").service.timers, threading.Event()

    def stay_unfinished(tx, key):
        time.sleep(0.005)
        endings.end_slice(tx) if go_on.is_set() else tx.timers.set(endings.ENDING_TIMER, key, tx.now)

    monkeypatch.setitem(timers, endings.ENDING_TIMER, stay_unfinished)
    try:
        grain.operator.registry.set_calendar_day(date=day("03-04"), business_day=False)
        assert {net.settlement_date for net in mill.clearing.list_net_obligations()} == {day("03-05")}
        grain.house.port_client(porting_id=1, account="SEG")
    finally:
        go_on.set()
    assert (old.owed(), new.owed()) == ([], [(5, -10, 165_000), (5, -20, 330_000)])
    assert mill.owed() == [(5, 10, -165_000), (5, 20, -330_000)]


def test_a_member_whose_first_contract_comes_between_slices_gets_its_report_on_the_pool(grain, monkeypatch):
    """Clearing hears of A's trade after it has passed A over, and before it issues the day's first report."""
    early, mill, farm = grain.firm("A", 10**6), grain.firm("MILL", 10**6), grain.firm("FARM", 0, 100)
    trade(mill, farm, 1, T0)
    grain.market.settle()
    held_back = []
    handlers = grain.market.runtime("clearing").service.handlers["cornex.api.matching.v1.TradeMade"]
    accept, handlers[0] = handlers[0], lambda *event: held_back.append(event)
    trade(early, farm, 1, T0)
    grain.at("16:04")
    slice_thinly(monkeypatch)
    with paused(grain, monkeypatch, "16:05", DayStep.POOL, lambda each: each.after == "0A"):
        run_in_background(grain.market.runtime("clearing").writer.run(lambda _: accept(*held_back[0])))
    grain.at("17:00")
    assert [each.rows for each in early.clearing.list_reports(kind="clearing")] == [1]


def test_an_outage_in_the_middle_of_the_morning_leaves_time_to_meet_its_calls(new_market, monkeypatch):
    clock = RealClock(monkeypatch)
    market = new_market(clock="real")
    other, late = market.trader("A"), market.trader("Z", roubles=10_100)
    other.sell(100, 1)
    late.buy(100, 1)
    market.operator.settlement.set_price(contract="BR-4.27", price=Decimal(95), reason="A fall")
    clock.wake(market, "03-02 09:59")
    slice_thinly(monkeypatch)
    run_step = Timetable.run_step

    def stop_half_way(timetable, steps, tx, key):
        if timetable.stage_under_way is Stage.LIMIT_CALLS:
            time.sleep(0.005)
            tx.timers.set(DAY_TIMER, key, tx.now)
        else:
            run_step(timetable, steps, tx, key)

    timers = market.runtime("clearing").service.timers
    timers[DAY_TIMER] = partial(stop_half_way, timers[DAY_TIMER].func.__self__, *timers[DAY_TIMER].args)
    clock.wake(market, "03-02 10:00", in_slices="clearing")
    assert list(late.clearing.list_margin_calls()) == []
    with market.stopped():
        clock.set("03-02 14:58")

    deadline = late.clearing.get_settlement_day().steps[1]
    assert (deadline.due_at, deadline.reason) == (moscow("03-02 15:28"), "Clearing was down.")
    clock.wake(market, "03-02 15:00")
    assert (len(list(late.clearing.list_margin_calls(open=True))), list(late.clearing.list_defaults())) == (1, [])


def test_a_futures_clearing_between_two_slices_is_dated_after_its_trades(new_market, monkeypatch):
    """`cornex verify` tells by those times at which rate a trade in a dollar future was first cleared."""
    clock = RealClock(monkeypatch, "13:59:50")
    market = new_market(clock="real")
    set_rate = partial(market.operator.registry.set_currency, code="USD", haircut=Decimal(0))
    set_rate(rate=Decimal(80))
    market.list_future("OIL", tick_value=Decimal("0.1"), tick_currency="USD")
    a, b = market.trader("A"), market.trader("B")
    with between_slices(market, "clearing"):
        clock.set("13:59:55")
        for buyer, seller, price in ((a, b, 101), (a, b, 102)):
            buyer.buy(price, 1, contract="OIL")
            seller.sell(price, 1, contract="OIL")
        clock.run(market, "14:00:01", in_slices="clearing")
        (margin,) = eventually(lambda: list(a.clearing.list_variation_margins()))
    set_rate(rate=Decimal(84))
    clock.wake(market, "19:05")
    market.assert_verifies()
    assert margin.paid_at >= moscow("14:00")
