from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cornex_clearing.domain.defaults.decisions import Circumstances, DecisionKind
from cornex_clearing.domain.defaults.default import Measure, MeasureKind
from cornex_clearing.domain.defaults.failed_payments import GoodsSale, Payer, Unpaid, remedy
from cornex_clearing.domain.defaults.forced_swaps import SwapTerms, force_swaps
from cornex_clearing.domain.defaults.liquidation import Assets, HeldCurrency, assets_of, sell_currency, take_goods
from cornex_clearing.domain.defaults.steps import TakeGoods
from cornex_clearing.domain.ledger import Balances, collateral
from cornex_clearing.domain.settlement_day.pool import CashPosition
from cornex_core.explanation import Explanation
from tests.unit.defaults.scene import (
    DAY,
    PARTY,
    PENALTY,
    PRICE,
    ROUBLE,
    account,
    at,
    decided,
    decision,
    default,
    forward,
    measures,
    particulars,
    portfolio,
    postings,
    wheat,
)

A = account("A")
DOLLARS = HeldCurrency("USD", 100_000, Decimal("80.00"))
FINE = ("penalty", Fraction("1130.14"))
SWAP = ("forced_swap", 165_000)
PROVEN = decision(DecisionKind.FORCE_MAJEURE, documents_accepted=True)


def swap_terms(spare, exempt=False):
    return SwapTerms(spare, PARTY._replace(vat_exempt=exempt), DAY, PRICE, settlement_days=3)


def payer(circumstances=None, currencies=(), repays_swap=False, cash=1_500_000):
    """It owes 1,650,000 for 100 t that it is to get today."""
    position = CashPosition(cash * ROUBLE, under_contracts=-1_650_000 * ROUBLE)
    assets = Assets(A, currencies, (wheat(100),))
    return Payer(position, circumstances or Circumstances(), assets, (swap_terms(wheat(100)),), repays_swap)


def after(*kinds, **state):
    earlier = default(**state)
    for kind in kinds:
        earlier.record(at("15:30"), Measure(kind, "", Explanation("regime.set"), 0))
    return earlier


def test_the_worked_example_of_a_penalty():
    assert PENALTY.on(500 * PRICE) == 513_699


@pytest.mark.parametrize(
    ("circumstances", "repays_swap", "taken", "sale"),
    [
        (decided(), False, [SWAP], GoodsSale.NO),
        (decided(), True, [FINE], GoodsSale.YES),
        (decided(suspended=True), False, [FINE], GoodsSale.YES),
        (decided(suspended=True, insolvent=True), False, [FINE], GoodsSale.YES),
        (decided(insolvent=True), False, [], GoodsSale.IF_IT_HAS_GOODS),
        (decided(DecisionKind.NO_CONTRACTS), False, [], GoodsSale.NO),
        (decided(DecisionKind.LATE_CREDIT), True, [SWAP], GoodsSale.NO),
        (decided(DecisionKind.FORCE_MAJEURE), True, [FINE], GoodsSale.YES),
        (Circumstances(decisions={PROVEN.kind: PROVEN}), True, [SWAP], GoodsSale.NO),
    ],
)
def test_a_member_gets_a_swap_unless_it_failed_before_or_is_suspended_or_insolvent(
    circumstances, repays_swap, taken, sale
):
    result = remedy(default(), payer(circumstances, repays_swap=repays_swap), PENALTY)
    assert (measures(result.steps), result.goods_sale) == (taken, sale)
    assert result.missing == (0 if SWAP in taken else 150_000 * ROUBLE)


def test_the_fine_is_on_the_whole_total_net_obligation_after_the_currency_has_been_sold():
    result = remedy(default(), payer(decided(suspended=True), (DOLLARS,)), PENALTY)
    assert (measures(result.steps), result.missing) == ([("currency_sold", 80_000), FINE], 70_000 * ROUBLE)
    assert particulars(result.steps) == ["1000.00 USD of A at 80.00", "1650000.00 x 1 x 0.25 / 365"]


def test_nothing_more_is_done_if_the_currency_is_enough():
    result = remedy(default(), payer(decided(suspended=True), (DOLLARS,), cash=1_610_000), PENALTY)
    assert (measures(result.steps), result.missing, result.goods_sale) == ([("currency_sold", 40_000)], 0, GoodsSale.NO)


@pytest.mark.parametrize(
    ("earlier", "circumstances", "taken"),
    [
        (after(MeasureKind.PENALTY), decided(suspended=True), []),
        (after(MeasureKind.PENALTY), decided(), []),
        (after(MeasureKind.REGIME_SET), decided(insolvent=True), []),
        (after(closing=True), decided(), []),
        (after(closing=True), decided(suspended=True), [FINE]),
    ],
)
def test_a_default_is_fined_once_and_its_goods_are_put_on_sale_once(earlier, circumstances, taken):
    result = remedy(earlier, payer(circumstances), PENALTY)
    assert (measures(result.steps), result.goods_sale) == (taken, GoodsSale.NO)


@pytest.mark.parametrize(
    ("kinds", "second_price", "waived"),
    [
        ((), "15030.82, a rate of 0.25", None),
        ((DecisionKind.NO_FAULT,), "15000.00, a rate of 0", None),
        ((DecisionKind.FORCE_MAJEURE,), "15000.00, a rate of 0", 37_500 * ROUBLE),
        ((DecisionKind.FORCE_MAJEURE, DecisionKind.NO_FAULT), "15000.00, a rate of 0", None),
    ],
)
def test_a_swap_is_free_without_fault_and_force_majeure_notes_what_it_saved(kinds, second_price, waived):
    result = remedy(default(), payer(decided(*kinds)), PENALTY)
    assert particulars(result.steps) == [
        f"10.000 of W sold at 15000.00, to be bought back on 2027-03-04 at {second_price}"
    ]
    assert (result.notice and result.notice.yearly_interest) == waived


@pytest.mark.parametrize(
    ("wanted", "exempt", "raised"),
    [
        (1, False, [165_000]),
        (165_000 * ROUBLE, False, [165_000]),
        (165_000 * ROUBLE + 1, False, [330_000]),
        (165_000 * ROUBLE, True, [300_000]),
        (400_000 * ROUBLE, False, [330_000, 165_000]),
        (10**12, False, [330_000, 495_000]),
    ],
)
def test_the_fewest_whole_lots_are_swapped_that_raise_the_sum_with_their_vat(wanted, exempt, raised):
    possible = [swap_terms(wheat(tonnes, goods=goods), exempt) for goods, tonnes in (("U", 9), ("V", 25), ("W", 30))]
    loan = force_swaps(possible, wanted, free=False)
    assert ([amount for _, amount in measures(loan.steps)], loan.raised) == (raised, sum(raised) * ROUBLE)


def test_an_account_can_raise_money_from_its_currency_and_the_goods_that_no_secured_contract_needs():
    held = replace(
        portfolio(0, forward(30), forward(-10, day=3), forward(-5, goods="V"), V=5, U=7), currencies={"USD": 100_000}
    )
    assets = assets_of(held, {"USD": Decimal("80.00")})
    assert (assets.currencies, assets.goods) == ((DOLLARS,), (wheat(7, goods="U"), wheat(20)))


def test_goods_are_taken_at_the_bottom_of_the_range_and_no_more_than_raise_the_sum():
    sale = take_goods(default(), Assets(A, goods=(wheat(9), wheat(50, "A2"))), 110_000 * ROUBLE)
    assert (sale.steps[0], sale.raised) == (TakeGoods("A", "W", 8149), 11_001_150)
    assert particulars(sale.steps) == ["8.149 of W on A at 13500.00"]


@settings(derandomize=True)
@given(st.integers(-100, 10**7), st.lists(st.tuples(st.integers(0, 10**5), st.integers(1, 10**6)), max_size=3))
def test_a_sale_of_currency_raises_the_sum_or_sells_all_and_never_a_cent_too_many(wanted, holdings):
    held = [
        HeldCurrency(code, cents, Decimal(rate) / 10**4) for code, (cents, rate) in zip("XYZ", holdings, strict=False)
    ]
    sale = sell_currency(default(), Assets(A, tuple(held)), wanted)
    ledger = Balances((collateral(A, each.currency), each.cents) for each in held).draft().post(*postings(sale.steps))
    left = ledger.currencies(A).values()
    assert ledger.cash(A) == sale.raised <= max(0, wanted + 100 * (wanted > 0))
    assert min(left, default=0) >= 0
    assert sale.raised >= wanted or not any(left)


@pytest.mark.parametrize(
    ("earlier", "missing", "overdue", "debt", "loss"),
    [
        (default(), 500, 0, [("debt", 5)], 0),
        (default(), 500, 200, [("debt", 3)], 200),
        (default(), 500, 500, [], 500),
        (default(closing=True), 500, 500, [], 0),
        (after(MeasureKind.DEBT), 500, 0, [], 0),
    ],
)
def test_what_stays_unpaid_becomes_debt_and_is_a_loss_only_after_the_next_pool(earlier, missing, overdue, debt, loss):
    unpaid = Unpaid(earlier, missing, overdue)
    assert (measures(unpaid.new_debt), unpaid.loss) == (debt, loss)
