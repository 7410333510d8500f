from datetime import date
from decimal import Decimal

from cornex import models
from tests.integration.marketmakers.programmes import agree, programme
from tests.market import refused

MORNING = models.Quantum(start="07:00", end="10:00")


def test_presence_is_exact_for_each_quantum_and_survives_a_restart(market):
    maker, other = market.trader("MM"), market.trader("A")
    programme(market, quanta=[MORNING, models.Quantum(start="15:00", end="16:00")])
    agreement = agree(market)
    assert agreement.first_day == date(2027, 3, 2)
    other.buy(105, 1)
    market.at("14:00")  # The intraday price is now 105, so the allowed spread is 0.21. The evening's is 100.
    other.matching.cancel_orders()

    market.at("20:00")
    maker.buy("100.00", 4)
    maker.buy("99.90", 6)
    ask = maker.sell("100.11", 10).order
    market.at("03-02 08:00:00.000001")
    other.buy("100.11", 1)
    other.sell("100.11", 5)  # Another member's orders do not make up the maker's size.
    market.restart()
    market.at("03-02 09:00")
    maker.matching.replace_order(order_id=ask.order_id, price=Decimal("100.12"), quantity=11)
    market.at("03-02 09:30")
    maker.matching.replace_order(order_id=ask.order_id, price=Decimal("100.10"), quantity=11)
    market.at("03-02 18:50")

    rows = list(maker.marketmakers.list_presence())
    assert [(r.quantum, str(r.allowed_spread), str(r.seconds_present), str(r.percent), r.complete) for r in rows] == [
        (0, "0.21", "5400.000001", "50.00", True),
        (1, "0.2002", "3600", "100.00", True),
    ]
    whole = 60_000_000
    assert rows[0].microseconds_by_minute == (*[whole] * 60, 1, *[0] * 89, *[whole] * 30)


def test_a_bad_agreement_is_refused_with_its_cause(sqlite_market):
    sqlite_market.trader("MM")
    sqlite_market.trader("A")
    programme(sqlite_market)
    for reason, change in (
        ("DAY_HAS_BEGUN", {"first_day": date(2027, 3, 1)}),
        ("BAD_DATES", {"last_day": date(2027, 3, 1)}),
        ("UNKNOWN_ACCOUNT", {"accounts": ["A"]}),
        ("MISSING_FIELD", {"programme": None}),
    ):
        with refused(reason):
            agree(sqlite_market, **change)
    assert list(sqlite_market.operator.marketmakers.list_maker_agreements()) == []
