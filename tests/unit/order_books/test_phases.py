from dataclasses import replace
from datetime import date

import pytest

from cornex_core.refusal import Code
from cornex_core.timetable import Period
from cornex_matching.domain.books.market_rules import Delivery
from cornex_matching.domain.books.phase import Open
from cornex_matching.domain.trading_day.futures_day import FuturesDay, SettlementPeriod
from cornex_matching.domain.trading_day.halts import ALL_FUTURES, Halt
from cornex_sentences import sentence
from tests.market import day, moscow
from tests.refusals import rule_refuses
from tests.unit.order_books.scene import BRENT, DATED_FORWARD, FORWARD, MONDAY, NOW, day_at, markets

INTRADAY = SettlementPeriod(MONDAY, Period.INTRADAY)
HALT = Halt(1, "BR", "A fault", NOW)
LIFE = "BR trades from 2027-03-01 to 2027-04-01."


@pytest.mark.parametrize("when", ["07:00", "13:59:59", "14:05", "19:05", "04-01 18:49"])
def test_a_future_is_open_in_each_session_of_its_life(when):
    assert markets(day_at(when)).futures.phase("BR", moscow(when)) == Open()


@pytest.mark.parametrize(
    ("when", "changes", "conditions", "reason", "words"),
    [
        ("14:00", {}, {}, "NOT_OPEN", "The books are closed until 2027-03-01 14:05:00 MSK."),
        ("14:00", {"uncleared": INTRADAY}, {}, "NOT_OPEN", "The books are closed until 2027-03-01 14:05:00 MSK."),
        ("03-05 23:50", {}, {}, "NOT_OPEN", "The books are closed until 2027-03-08 07:00:00 MSK."),
        (
            "14:05",
            {"uncleared": INTRADAY},
            {},
            "NOT_OPEN",
            "The books reopen as soon as the 2027-03-01 intraday clearing is complete.",
        ),
        (
            "19:05",
            {"announced_day": MONDAY},
            {},
            "MATCHING_UNAVAILABLE",
            "The day opens once every shard has reached it; retry shortly.",
        ),
        ("11:00", {}, {"prices": {}}, "NOT_OPEN", "BR opens as soon as it has its first settlement price."),
        ("11:00", {}, {"halts": [HALT]}, "TRADING_SUSPENDED", "Trading in BR is halted: A fault"),
        ("14:00", {}, {"halts": [HALT], "prices": {}}, "TRADING_SUSPENDED", "Trading in BR is halted: A fault"),
        ("02-26 11:00", {}, {}, "NOT_OPEN", LIFE),
        ("04-01 19:05", {}, {"halts": [HALT]}, "NOT_OPEN", LIFE),
    ],
)
def test_a_future_that_takes_no_orders_says_why(when, changes, conditions, reason, words):
    refusal = markets(day_at(when, **changes), **conditions).futures.phase("BR", moscow(when)).refusal("BR")
    assert (refusal.reason, sentence(refusal)) == (reason, words)
    assert refusal.code is (Code.UNAVAILABLE if reason == "MATCHING_UNAVAILABLE" else Code.FAILED_PRECONDITION)


def test_no_future_is_open_before_the_calendar_has_arrived():
    assert sentence(markets(FuturesDay()).futures.phase("BR", NOW).refusal("BR")) == LIFE


def test_a_future_without_its_first_price_shows_the_range_of_its_listing():
    waiting, priced = markets(prices={}).futures, markets(prices={"BR": 10_500}).futures
    assert (waiting.settlement_price("BR"), waiting.price_limits("BR")) == (10_000, (9000, 11_000))
    assert (priced.settlement_price("BR"), priced.price_limits("BR")) == (10_500, (9450, 11_550))


def test_a_shard_reports_the_tops_of_its_own_living_contracts():
    futures = markets(future=(elsewhere := replace(BRENT, shard=1))).futures
    found = [futures.trading_on(*each) for each in ((MONDAY, 1), (MONDAY, 0), (day("04-02"), 1))]
    assert found == [[elsewhere], [], []]


@pytest.mark.parametrize("when", ["10:00", "14:02", "15:59:59"])
def test_a_forward_is_open_through_the_futures_clearing_and_their_halts(when):
    commodities = markets(day_at(when), [replace(HALT, contract=ALL_FUTURES)]).commodities
    assert commodities.phase("W-T3", moscow(when)) == Open(until=moscow("16:00"))
    assert commodities.lapse_time(moscow(when)) == moscow("16:00")


@pytest.mark.parametrize(
    ("code", "when", "words"),
    [
        ("W-T3", "09:59", "The books of forwards and swaps are closed until 2027-03-01 10:00:00 MSK."),
        ("W-S3", "16:00", "The books of forwards and swaps are closed until 2027-03-02 10:00:00 MSK."),
        ("W-T3", "03-06 12:00", "The books of forwards and swaps are closed until 2027-03-08 10:00:00 MSK."),
        ("W-0304", "03-04 16:00", "W-0304 traded until 2027-03-04."),
    ],
)
def test_a_forward_or_a_swap_that_takes_no_orders_says_why(code, when, words):
    refusal = markets().commodities.phase(code, moscow(when)).refusal(code)
    assert (refusal.reason, sentence(refusal)) == ("NOT_OPEN", words)


@pytest.mark.parametrize(
    ("code", "when", "expected"),
    [
        ("W-T3", "11:00", Delivery("WHEAT-N", 20_000, date(2027, 3, 4))),
        ("W-T3", "16:00", Delivery("WHEAT-N", 20_000, date(2027, 3, 5))),
        ("W-S3", "11:00", Delivery("WHEAT-N", 20_000, date(2027, 3, 4), date(2027, 3, 9), 15_000_00)),
        ("BR", "11:00", None),
    ],
)
def test_what_two_lots_deliver_follows_the_trading_day(code, when, expected):
    all_markets = markets()
    assert all_markets.rules[all_markets.instrument(code).market].delivery(code, 2, moscow(when)) == expected


def test_a_swaps_settlement_price_is_the_middle_of_its_range_and_only_forwards_count_for_the_days_price():
    commodities = markets().commodities
    assert [commodities.settlement_price(code) for code in ("W-T3", "W-S3")] == [15_000, 1500]
    assert commodities.forwards_trading_on(MONDAY) == [DATED_FORWARD, FORWARD]
    assert commodities.forwards_trading_on(day("03-05")) == [FORWARD]


def test_a_code_that_no_market_has_is_unknown():
    with rule_refuses(reason="UNKNOWN_CONTRACT", key="NOPE"):
        markets().instrument("NOPE")
