from decimal import Decimal

from cornex_marketmakers.statements import issuer
from tests.commits import commits_of, writer_held
from tests.integration.marketmakers.programmes import agree, programme, quote, status
from tests.market import BRENT, moscow, refused
from tests.outages import RealClock, cut_off, move_alone


def standing(maker):
    (now,) = status(maker)
    return now.state, now.seconds_present, now.can_reach_minimum, now.can_reach_full, now.misses_left


def test_a_maker_is_told_how_it_stands_and_why_and_an_event_marks_each_fall(market):
    maker, other = market.trader("MM"), market.trader("A")
    programme(market)
    agree(market)
    market.at("20:00")
    ask = quote(maker)
    assert standing(maker) == ("not_due", 0, True, True, 10)
    market.at("03-02 07:30")
    assert standing(maker) == ("in", 1800, True, True, 10)
    other.buy("100.10", 1)
    assert status(maker)[0].why == "It has 10 contracts to buy and 9 to sell; each side needs 10."
    maker.matching.replace_order(order_id=ask.order_id, price=Decimal("100.11"), quantity=11)
    assert status(maker)[0].why == "At 10 a side its spread is 0.21, over the allowed 0.2."
    market.restart()
    for when, expected in (
        ("08:06", (True, True, 10)),
        ("08:06:00.000001", (True, False, 10)),
        ("08:42", (True, False, 10)),
        ("08:42:00.000001", (False, False, 9)),
    ):
        market.at(f"03-02 {when}")
        assert standing(maker) == ("out", 1800, *expected)
    maker.sell("100.10", 10)
    market.at("03-03 07:00")
    assert standing(maker) == ("out", 0, True, True, 9)
    changes = market.events("marketmakers", "MakerFellOut", "MakerCameBack")
    assert [(type(each).__name__, each.since) for each in changes] == [
        ("MakerFellOut", moscow("03-02 07:30")),
        ("MakerCameBack", moscow("03-02 08:42:00.000001")),
        ("MakerFellOut", moscow("03-03 07:00")),
    ]


def test_an_order_that_never_rests_does_not_bring_a_maker_back(quick_market):
    market, maker = quick_market, quick_market.trader("MM")
    programme(market)
    agree(market)
    market.at("03-02 07:30")
    maker.buy("99.90", 10)
    maker.sell("100.10", 10, type="ioc")
    changes = market.events("marketmakers", "MakerFellOut", "MakerCameBack")
    assert [(type(each).__name__, each.why_explanation.key) for each in changes] == [
        ("MakerFellOut", "quote.too_small")
    ]


def test_time_under_a_halt_is_left_out_of_the_quantum(market):
    maker, matching = market.trader("MM"), market.operator.matching
    programme(market)
    agree(market)
    market.at("03-02 07:00")
    quote(maker)
    market.at("03-02 08:00")
    for unclear in ({}, {"contract": BRENT, "all_books": True}):
        with refused("MISSING_FIELD", "all_books"):
            matching.halt_trading(reason="A fault in the feed", **unclear)
    halt = matching.halt_trading(contract=BRENT, reason="A fault in the feed")
    with refused("ALREADY_HALTED"):
        matching.halt_trading(contract=BRENT, reason="Again")
    market.restart()
    with refused("TRADING_SUSPENDED", "A fault in the feed"):
        maker.buy(99, 1)
    maker.matching.cancel_orders()
    market.at("03-02 09:30")
    assert (standing(maker), maker.matching.get_book(contract=BRENT).open) == (("halted", 3600, True, True, 10), False)
    matching.resume_trading(halt_id=halt.halt_id)
    with refused("UNKNOWN_HALT"):
        matching.resume_trading(halt_id=halt.halt_id)
    market.at("03-02 12:00")
    matching.halt_trading(all_books=True, reason="All of tomorrow morning")
    market.at("03-03 10:00")
    statement = maker.marketmakers.get_maker_statement(agreement_id=1)
    assert [(line.seconds_due, str(line.percent), line.missed) for line in statement.lines] == [(5400, "66.66", False)]
    assert (statement.groups[0].obligations, standing(maker)[-1]) == (1, 10)
    assert [each.contract for each in maker.matching.list_halts(open=True)] == [None]


def test_books_that_wait_for_a_late_clearing_are_halted_until_it_is_done(quick_market, monkeypatch):
    market = quick_market
    maker = market.trader("MM")
    programme(market)
    agree(market)
    market.at("18:00")
    with cut_off(monkeypatch, "clearing", "settlement"):
        move_alone(market, "matching", "03-02 08:00")
        with refused("NOT_ALLOWED"):
            market.operator.matching.resume_trading(halt_id=1)
    market.settle()
    market.at("03-02 08:00")
    quote(maker)
    market.at("03-02 10:00")
    assert [(each.halted_seconds, each.percent) for each in maker.marketmakers.list_presence()] == [(3600, 100)]


def test_a_morning_on_which_the_exchange_was_down_is_halted(new_market, monkeypatch):
    clock = RealClock(monkeypatch, "18:00")
    market = new_market(clock="real")
    maker = market.trader("MM")
    programme(market)
    agree(market)
    for when in ("18:50", "23:55"):
        clock.wake(market, when)
    with market.stopped():
        clock.set("03-02 09:00")
    quote(maker)
    clock.run(market, "03-02 10:00", step_seconds=60)
    assert [(each.halted_seconds, each.percent) for each in maker.marketmakers.list_presence()] == [(7200, 100)]


def test_a_maker_learns_how_it_stands_while_the_writer_is_held_up(quick_market):
    market, maker = quick_market, quick_market.trader("MM")
    programme(market)
    agree(market)
    market.at("03-02 07:30")
    quote(maker)
    market.settle()
    with writer_held(market, "marketmakers"):
        assert standing(maker) == ("in", 0, True, True, 10)


def test_statements_are_issued_over_several_commits_and_the_mark_follows_the_last(new_market, monkeypatch):
    monkeypatch.setattr(issuer, "LINES_A_SLICE", 1)
    market = new_market(start=moscow("03-30 10:00"))
    programme(market)
    for member in "ABC":
        market.trader(member)
        agree(market, member=member)
    with commits_of(market, "marketmakers") as commits:
        market.at("04-01 00:00")

    issued, ended = "MakerStatementIssued", "MakerMonthEnded"
    told = [name for commit in commits for name in commit if name in (issued, ended)]
    assert told == [issued, issued, issued, ended]
    assert sum(issued in commit for commit in commits) > 1
    market.assert_verifies()
