from datetime import timedelta
from fractions import Fraction
from types import SimpleNamespace

from hypothesis import given
from hypothesis import strategies as st

from cornex_core.side import Side
from cornex_marketmakers.agreements.arrangements import Arrangements
from cornex_marketmakers.domain.agreements import Agreements
from cornex_marketmakers.domain.monitoring import QuantumMeasured, order_changed, quantum_began, time_reached
from cornex_marketmakers.domain.presence import ContractConditions, Quote, QuoteLimits, ShownOrder
from cornex_marketmakers.domain.trading_days import TradingDays
from cornex_marketmakers.presence.rows import duty_from, percent_text, save_duty, seconds_text
from cornex_sentences import sentence
from tests.unit.marketmakers.examples import ASK, BID, HALTED, OPEN, SCHEDULE, duty, moscow, programme, programmes

HOUR = timedelta(hours=1)


def test_each_side_is_taken_at_the_depth_that_reaches_the_size():
    quote = Quote()
    for number, order in enumerate([(Side.BUY, 99, 4), (Side.BUY, 97, 6), (Side.SELL, 104, 20), (Side.SELL, 101, 5)]):
        quote.note(ShownOrder(number, *order))
    assert [quote.spread(size) for size in (4, 5, 10, 11)] == [2, 4, 7, None]


def test_the_allowed_spread_is_the_larger_of_rate_and_floor_and_is_not_rounded():
    limits = QuoteLimits(Fraction("0.002"), Fraction(3), 1)
    assert [limits.allowed_spread(price) for price in (6840, 100, -6840)] == [Fraction("13.68"), 3, Fraction("13.68")]


def test_only_time_inside_the_quantum_counts_and_the_spread_is_fixed_at_its_start():
    own = duty(BID, ASK)
    assert not own.meter.measure(moscow("06:00"), own.quote, ContractConditions(1))
    assert own.meter.measure(moscow("07:00:00.000001"), own.quote, OPEN)
    assert own.meter.measure(moscow("12:00"), own.quote, ContractConditions(1))
    assert (own.meter.present, own.meter.is_complete, own.meter.fixed_price) == (3 * HOUR, True, 10_000)


def test_a_quantum_that_begins_under_a_halt_keeps_the_price_from_before_it():
    meter = duty().meter
    meter.measure(moscow("08:00"), Quote(), HALTED)
    meter.measure(moscow("10:00"), Quote(), ContractConditions(10_500))
    assert (meter.fixed_spread, meter.halted) == (20, HOUR)


def test_time_under_a_halt_is_neither_due_nor_present():
    own, throughout = duty(BID, ASK), duty()
    own.meter.measure(moscow("08:00"), own.quote, OPEN)
    own.meter.measure(moscow("09:30"), own.quote, HALTED)
    own.meter.measure(moscow("10:00"), Quote(), OPEN)
    throughout.meter.measure(moscow("10:00"), Quote(), HALTED)
    assert (own.meter.time_due, own.meter.percent) == (1.5 * HOUR, Fraction(200, 3))
    assert (own.is_missed, throughout.is_missed) == (False, False)


def test_seconds_are_written_exactly_and_a_percentage_is_rounded_down():
    spans = timedelta(), timedelta(seconds=100), timedelta(seconds=0.5), timedelta(hours=1, microseconds=1)
    assert [seconds_text(each) for each in spans] == ["0", "100", "0.5", "3600.000001"]
    assert [percent_text(Fraction(each)) for each in ("0", "59.999999", "200/3")] == ["0.00", "59.99", "66.66"]


def told(findings):
    return [
        "measured" if isinstance(each, QuantumMeasured) else (each.is_out, each.since, sentence(each.why))
        for each in findings.news
    ]


def test_a_maker_is_told_once_of_each_fall_and_of_each_return():
    own = duty(BID, ASK)

    def change(order, at):
        return told(order_changed([own], order, moscow(at), OPEN))

    assert told(time_reached([own], moscow("07:00"), lambda _: OPEN)) == []
    assert change(ASK._replace(quantity=9), "07:30") == [
        (True, moscow("07:30"), "It has 10 contracts to buy and 9 to sell; each side needs 10.")
    ]
    assert change(ASK._replace(price=10_011), "08:00") == []
    assert change(ASK, "09:00") == [
        (False, moscow("09:00"), "At 10 a side its spread is 0.20, within the allowed 0.2.")
    ]
    assert change(ASK._replace(quantity=0), "10:00") == ["measured"]
    assert (own.meter.percent, own.is_missed) == (50, True)
    assert time_reached([own], moscow("14:00"), lambda _: OPEN).changed == set()


def test_a_quantum_that_began_unseen_tells_its_fall_as_of_its_start():
    own = duty(BID, ASK._replace(price=10_011))
    assert told(time_reached([own], moscow("10:00"), lambda _: OPEN)) == [
        (True, moscow("07:00"), "At 10 a side its spread is 0.21, over the allowed 0.2."),
        "measured",
    ]


def test_an_order_from_before_the_start_that_arrives_after_the_timer_loses_no_time():
    own = duty(BID)
    assert [each[:2] for each in told(quantum_began([own], moscow("07:00"), lambda _: OPEN))] == [
        (True, moscow("07:00"))
    ]
    assert [each[:2] for each in told(order_changed([own], ASK, moscow("06:59:59"), OPEN))] == [
        (False, moscow("07:00"))
    ]
    time_reached([own], moscow("10:00"), lambda _: OPEN)
    assert own.meter.percent == 100


def test_nobody_falls_out_under_a_halt():
    assert told(time_reached([duty()], moscow("08:00"), lambda _: HALTED)) == []


ORDERS = st.builds(
    ShownOrder,
    st.integers(1, 4),
    st.sampled_from(Side),
    st.sampled_from([9985, 10_000, 10_015]),
    st.sampled_from([0, 5, 10]),
)
CHANGES = st.dictionaries(st.integers(-10, 190), st.tuples(ORDERS, st.booleans()), max_size=30)


def play(changes):
    """Each change is an order at a minute of the quantum, and whether trading is halted from then on."""
    own, is_halted, news = duty(), False, []
    for minute, (order, halts) in sorted(changes.items()):
        at = moscow("07:00") + timedelta(minutes=minute)
        news += order_changed([own], order, at, HALTED if is_halted else OPEN).news
        is_halted = halts
    news += time_reached([own], moscow("11:00"), lambda _: HALTED if is_halted else OPEN).news
    return own, news


@given(CHANGES)
def test_presence_equals_a_count_of_each_minute_and_falls_alternate_with_returns(changes):
    own, news = play(changes)
    orders, is_halted, present, halted = {}, False, [], 0
    for minute in range(-10, 180):
        if minute in changes:
            order, is_halted = changes[minute]
            orders[order.order_id] = order
        bids, asks = (
            sorted(each.price for each in orders.values() if each.side is side for _ in range(each.quantity))
            for side in Side
        )
        if minute >= 0:
            halted += is_halted
            present.append(not is_halted and min(len(bids), len(asks)) >= 10 and asks[9] - bids[-10] <= 20)
    assert (own.meter.present, own.meter.halted) == (timedelta(minutes=sum(present)), timedelta(minutes=halted))
    by_minute = own.meter.microseconds_by_minute
    assert [*by_minute, *[0] * (180 - len(by_minute))] == [60_000_000 * each for each in present]
    assert [type(each) for each in news].count(QuantumMeasured) == 1
    assert [each.is_out for each in news[:-1]] == [number % 2 == 0 for number in range(len(news) - 1)]


@given(CHANGES)
def test_a_duty_reads_back_from_its_row_but_for_its_quote(changes):
    own, rows = play(changes)[0], []
    own.active_fees, own.passive_fees, assignment = 880, 1760, own.assignment
    save_duty(SimpleNamespace(put=lambda _, **row: rows.append(SimpleNamespace(**row))), own)
    arrangements = Arrangements(TradingDays(), programmes(programme()), Agreements({1: assignment.agreement}))
    directory = SimpleNamespace(contracts={"BR-4": assignment.contract}, schedule=SCHEDULE)
    read = duty_from(rows[0], arrangements, directory)
    assert vars(read.assignment) == vars(assignment)
    assert vars(read) == vars(own) | {"quote": Quote(), "assignment": read.assignment}


ORDERS = st.builds(ShownOrder, st.integers(1, 8), st.sampled_from(Side), st.integers(-3, 3), st.integers(0, 5))


@given(st.lists(ORDERS), st.integers(1, 12))
def test_a_quote_and_its_condensed_copy_agree_with_a_plain_sort_of_its_orders(changes, size):
    quote = Quote()
    for order in changes:
        quote.note(order)
    orders = {each.order_id: each for each in changes}.values()
    for side in Side:
        own = (each.price for each in orders if each.side is side for _ in range(each.quantity))
        prices = sorted(own, reverse=side is Side.BUY)
        expected = len(prices), prices[size - 1] if size <= len(prices) else None
        for each in (quote, quote.condensed(size)):
            assert (each.quantity(side), each.price_at_depth(side, size)) == expected
