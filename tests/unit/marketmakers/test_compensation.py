from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex_core.business_calendar import BusinessCalendar
from cornex_marketmakers.domain.agreements import GroupedAccount
from cornex_marketmakers.domain.compensation import StatementLine, group_earnings
from cornex_marketmakers.domain.maker_fees import AwaitedFees
from cornex_marketmakers.domain.statement import is_final, statement_month, work_out
from cornex_marketmakers.domain.trading_days import TradingDays
from tests.refusals import rule_refuses
from tests.unit.marketmakers.examples import HALTED, agreement, day, duty, finished, moscow, programme, programmes


def line(percent, day_of_month=1, **more):
    return StatementLine(finished(percent, on=f"03-{day_of_month:02}", **more), programme())


def earnings(lines):
    return group_earnings("main", lines, 10, Fraction(1))


@pytest.mark.parametrize(
    ("percent", "index"), [("100", 1), ("80", 1), ("70", Fraction(1, 32)), ("60", 0), ("59.999999", -1), ("0", -1)]
)
def test_the_index_rises_with_the_fifth_power_from_the_minimum(percent, index):
    assert (line(percent).index, line(percent).duty.is_missed) == (index, index < 0)


def test_each_formula_is_rounded_once():
    month = earnings([line(60, on, active=4) for on in (1, 2, 3)] + [line(0, 4, passive=999)])
    assert (month.formula_1, month.formula_2) == (1, 75_000_00)


def test_two_months_of_an_instrument_make_one_miss_and_the_eleventh_loses_everything():
    ten = [line(0, on) for on in range(1, 11) for _ in "12"]
    others = [line(100, on, underlying="NG", passive=100) for on in range(1, 21)] + [line(0, 12, number=1)]
    month = earnings(ten + others)
    assert (month.misses, month.served, month.formula_1) == ({("BR", 0): 10, ("BR", 1): 1, ("NG", 0): 0}, True, 2000)
    month = earnings([*ten, line(59, 11), *others])
    assert (month.served, month.formula_1, month.formula_2) == (False, 0, 0)


@given(st.lists(st.tuples(st.integers(0, 99), st.integers(0, 10**6)), min_size=1, max_size=14), st.data())
def test_more_presence_never_earns_less(days, data):
    better = data.draw(st.integers(0, len(days) - 1))
    before, after = (
        earnings([line(percent + more * (n == better), n + 1, passive=fees) for n, (percent, fees) in enumerate(days)])
        for more in (0, 1)
    )
    assert before.formula_1 <= after.formula_1 <= sum(fees for _, fees in days)
    assert 0 <= before.formula_2 <= after.formula_2 <= 200_000_00


def march(duties, *editions, calendar=None, **terms):
    all_editions = programmes(*editions or [programme()])
    return work_out(
        agreement(**terms), "2027-03", duties, all_editions, calendar or BusinessCalendar({day("03-08"): False})
    )


def test_each_group_is_paid_by_itself_for_the_trading_days_that_the_agreement_covers():
    duties = [finished(70, on="03-31", group="a", active=8_80, passive=17_60), finished(0, on="03-31", group="b")]
    groups = GroupedAccount("a", "C2"), GroupedAccount("b", "C3"), GroupedAccount("idle", "C4")
    statement = march(duties, first_day=day("03-31"), grouped_accounts=groups)
    assert [(each.formula_1, each.formula_2, each.misses, each.served) for each in statement.groups] == [
        (9_98, 4687_50, {("BR", 0): 0}, True),
        (0, 0, {("BR", 0): 1}, True),
        (0, 0, {}, True),
    ]
    assert (statement.days_covered, statement.trading_days, statement.compensation) == (1, 22, 4697_48)


def test_trading_days_are_counted_as_the_calendar_has_them():
    days_off = dict.fromkeys(map(day, ("03-08", "03-26", "03-30", "03-31")), False)
    calendar = BusinessCalendar(days_off | {day("03-27"): True})
    statement = march([finished(100, on="03-27"), finished(100, on="03-29")], calendar=calendar, first_day=day("03-26"))
    assert (statement.days_covered, statement.trading_days, statement.compensation) == (2, 20, 20_000_00)


def test_a_quantum_that_is_not_over_or_was_halted_throughout_gives_no_line():
    halted = duty()
    halted.meter.measure(moscow("10:00"), halted.quote, HALTED)
    statement = march([halted, duty(on="03-03")])
    assert (statement.lines, statement.editions, statement.compensation) == ([], [], 0)


@pytest.mark.parametrize(("days", "allowed", "served"), [(1, 0, False), (2, 5, True), (3, 2, False)])
def test_the_last_edition_that_has_a_line_gives_the_misses_allowed(days, allowed, served):
    dated = {"03-02": 0, "03-03": 5, "03-04": 2}
    editions = [programme(effective_date=day(on), max_misses=most) for on, most in dated.items()]
    statement = march([finished(0, on=on) for on in list(dated)[:days] for _ in "12"], *editions)
    assert (statement.editions, statement.misses_allowed, statement.groups[0].served) == (
        editions[:days],
        allowed,
        served,
    )
    assert statement.groups[0].misses == {("BR", 0): days}


def test_each_line_takes_the_constants_of_its_own_day():
    editions = programme(), programme(effective_date=day("03-03"), s2=300_000_00)
    lines = march([finished(100, on="03-02"), finished(100, on="03-03")], *editions).lines
    assert [each.formula_2 for each in lines] == [200_000_00, 300_000_00]


SPRING = agreement(first_day=day("03-10"), last_day=day("05-10"))


@pytest.mark.parametrize(
    ("opened", "month"), [(None, "2027-03"), ("02-26", "2027-03"), ("04-01", "2027-04"), ("07-01", "2027-05")]
)
def test_a_statement_is_by_default_of_the_agreements_latest_month(opened, month):
    days = TradingDays(opened and day(opened))
    assert [statement_month(SPRING, asked, days) for asked in ("", "2027-03")] == [month, "2027-03"]


@pytest.mark.parametrize(
    ("month", "reason"), [("2027-02", "UNKNOWN_STATEMENT"), ("2027-06", "UNKNOWN_STATEMENT"), ("2027-05", "TOO_EARLY")]
)
def test_a_month_outside_the_agreement_or_not_yet_opened_has_no_statement(month, reason):
    with rule_refuses(reason=reason, month=month):
        statement_month(SPRING, month, TradingDays(day("04-30")))


@pytest.mark.parametrize(
    ("coming", "uncharged", "final"), [("03-31", "04-01", False), ("04-01", "03-31", False), ("04-01", "04-01", True)]
)
def test_a_month_is_final_once_its_trading_is_over_and_its_fees_have_come(coming, uncharged, final):
    fees = AwaitedFees()
    fees.trade_made((1, "MM"), [duty(on=uncharged)], moscow("08:00", uncharged))
    assert is_final("2027-03", TradingDays(coming=day(coming)), fees) is final
