import pytest

from cornex_core.instrument import Market
from cornex_matching.domain.books.closing import CloseOut, PositionToClose, close_out
from cornex_matching.domain.books.commands import Cancel, Reduce
from cornex_matching.domain.books.order import CancelReason
from cornex_matching.domain.books.verdicts import CheckedOrders, Verdict
from tests.unit.order_books.scene import BUY, NOW, SELL, account, markets, new_engine, place

COVERED, PASSES_NOW, REFUSED = Verdict


def closes_out(engine, defaulter):
    close_out(
        CloseOut(1, account(defaulter), [PositionToClose(Market.FUTURES, "BR", SELL, 1)], NOW), engine, markets(), NOW
    )


@pytest.mark.parametrize("verdict", Verdict)
@pytest.mark.parametrize(
    ("meanwhile", "touches_it"),
    [
        (lambda engine: None, False),
        (lambda engine: place(engine, "B", SELL, 10_100, 1), False),
        (lambda engine: engine.execute(Reduce(engine.orders[1], 5), NOW), False),
        (lambda engine: place(engine, "B", SELL, 10_000, 1), True),
        (lambda engine: closes_out(engine, "B"), True),
        (lambda engine: (place(engine, "B", BUY, 10_001, 1), closes_out(engine, "A")), True),
        (lambda engine: engine.execute(Reduce(engine.orders[1], 4), NOW), True),
        (lambda engine: engine.execute(Cancel(engine.orders[1]), NOW), True),
        (lambda engine: engine.cancel_all(engine.orders_of_account("A"), CancelReason.CLEARING_HOUSE), True),
    ],
    ids=[
        "nothing",
        "another's order",
        "a replace that changes nothing",
        "a fill",
        "a fill by a closing order",
        "its own close-out",
        "a reduction",
        "a cancel",
        "a stop by the house",
    ],
)
def test_only_covered_outlasts_a_change_to_the_accounts_orders(verdict, meanwhile, touches_it):
    engine = new_engine()
    place(engine, "A", BUY, 10_000, 5)
    checked = CheckedOrders(engine.revision, ["A"], verdicts=[verdict])
    meanwhile(engine)
    assert checked.holds(0, engine) is (verdict is COVERED or not touches_it)


def test_only_covered_outlasts_a_reload_since_what_changed_before_it_is_forgotten():
    checked = CheckedOrders(new_engine().revision, ["A", "B", "C"], verdicts=list(Verdict))
    assert [checked.holds(position, new_engine()) for position in range(3)] == [True, False, False]


@pytest.mark.parametrize(
    ("accounts", "verdicts", "on_worst_case", "holding"),
    [
        ("AB", [PASSES_NOW, PASSES_NOW], set(), [True, True]),
        ("AA", [PASSES_NOW, PASSES_NOW], set(), [True, False]),
        ("AAA", [COVERED, REFUSED, COVERED], set(), [True, False, True]),
        ("AAA", [REFUSED, REFUSED, PASSES_NOW], set(), [True, True, True]),
        ("AAA", [REFUSED, REFUSED, COVERED], {1, 2}, [True, False, True]),
    ],
)
def test_an_exact_verdict_needs_the_real_terms_and_no_earlier_reservation(accounts, verdicts, on_worst_case, holding):
    engine = new_engine()
    checked = CheckedOrders(engine.revision, list(accounts), on_worst_case, verdicts)
    assert [checked.holds(position, engine) for position in range(len(accounts))] == holding
