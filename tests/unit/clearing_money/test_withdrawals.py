from dataclasses import replace

import pytest
from hypothesis import given, seed
from hypothesis import strategies as st

from cornex_clearing.domain.account import AccountKind
from cornex_clearing.domain.collateral.withdrawals import Withdrawable, check_house_goods, check_unpledged_goods
from cornex_clearing.domain.limit.changes import CashChange
from cornex_clearing.domain.limit.portfolio import KeptBack
from cornex_core.explanation import Money, Quantity
from cornex_core.refusal import Refusal
from tests.refusals import rule_refuses
from tests.unit.clearing_money.scene import DELIVERY, ROUBLE, TONNE, funds, leg, portfolio, stock, trade_account, writ

# It takes 90,000 of the limit, and no cash.
PARTLY_SECURED_PURCHASE = leg(30, days=3, secured_in_cash=False)


def pledged(tonnes, *legs, **more):
    return stock(tonnes, trade_account=trade_account(*legs), **more)


@pytest.mark.parametrize(
    ("account", "currency", "most"),
    [
        (funds(1000), "RUB", 1000_00),
        (funds(1000, unpaid=30), "RUB", 970_00),
        (funds(-5, dollars=10), "RUB", 0),
        (funds(200_000, legs=[leg(10)]), "RUB", 50_000_00),
        (funds(100_000, legs=[PARTLY_SECURED_PURCHASE]), "RUB", 10_000_00),
        (funds(dollars=1000), "USD", 1000_00),
        # The limit is 55,000 + 72,000 - 90,000 = 37,000, which frees USD 513.88 at 72.
        (funds(55_000, dollars=1000, legs=[PARTLY_SECURED_PURCHASE]), "USD", 513_88),
        (funds(1000), "USD", 0),
        (Withdrawable(portfolio(1000), KeptBack(other_accounts=300_00)), "RUB", 700_00),
        (Withdrawable(portfolio(1000, dollars=100), KeptBack(late_rates=300_00)), "RUB", 700_00),
    ],
)
def test_what_may_leave_is_free_of_what_is_to_be_paid_and_leaves_the_limit_whole(account, currency, most):
    assert account.most_cash(currency) == most


@pytest.mark.parametrize(
    ("account", "amount", "reason", "words"),
    [
        (funds(1000), 1000_01, "NOT_ENOUGH_COLLATERAL", r"at most 1000.00, as its cash is 1000.00 .* Limit 1000.00\.$"),
        (funds(1000), 0, "NOT_ENOUGH_COLLATERAL", "A has no RUB available"),
        (funds(200_000, legs=[leg(10)]), 50_000_01, "NOT_ENOUGH_COLLATERAL", "The rest is needed for charges"),
        (funds(100_000, legs=[PARTLY_SECURED_PURCHASE]), 10_000_01, "SINGLE_LIMIT", "at most 10000.00"),
        (Withdrawable(portfolio(1000), KeptBack(0, 300_00)), 700_01, "SINGLE_LIMIT", "It must keep 300.00 for"),
        (funds(1000, closed=True), 1, "ACCOUNT_CLOSED", ""),
        (funds(1000, under_regime=True), 1, "SETTLEMENT_REGIME", ""),
        (Withdrawable(portfolio(1000), loss_unpaid=5), 1, "LOSS_UNPAID", "M must first repay 0.05"),
    ],
)
def test_a_refused_return_of_cash_says_what_holds_it(account, amount, reason, words):
    with rule_refuses(words, reason=reason):
        account.check_cash("RUB", amount)


@seed(1)
@given(st.integers(-50_000, 200_000), st.integers(0, 2000), st.integers(0, 50_000_00), st.sampled_from(["RUB", "USD"]))
def test_the_most_passes_a_kopeck_more_does_not_and_the_limit_keeps_what_it_must(roubles, dollars, kept, currency):
    account = Withdrawable(portfolio(roubles, dollars, legs=[PARTLY_SECURED_PURCHASE]), KeptBack(0, kept))
    if most := account.most_cash(currency):
        account.check_cash(currency, most)
        assert account.portfolio.limit_with(CashChange(-most, currency)) >= kept
    with pytest.raises(Refusal):
        account.check_cash(currency, most + 1)


@pytest.mark.parametrize("kind", [AccountKind.CLIENT, AccountKind.SEGREGATED])
def test_a_suspension_freezes_the_members_own_cash_and_goods_and_no_clients(kind):
    goods = pledged(10)
    own, clients = (
        Withdrawable(portfolio(1, goods=goods, kind=each), suspension="") for each in (AccountKind.OWN, kind)
    )
    for ask in (lambda account: account.check_cash("RUB", 1), lambda account: account.check_goods(goods, "W", 1)):
        ask(clients)
        with rule_refuses(reason="MEMBER_SUSPENDED", member="M"):
            ask(own)
    own.check_forwardable(goods, "W", 1)


@pytest.mark.parametrize(("account", "deficit"), [(funds(-5, dollars=1), 5), (funds(legs=[leg(1, days=3)]), 3000)])
def test_a_contribution_stays_while_an_account_has_a_debt_or_a_negative_limit(account, deficit):
    funds().check_in_good_standing()
    with rule_refuses(reason="DEBT_UNPAID", deficit=Money(deficit * ROUBLE)):
        account.check_in_good_standing()


@pytest.mark.parametrize(
    ("goods", "most"),
    [
        (pledged(100), 100),
        (pledged(100, leg(-30, days=2)), 70),
        (pledged(100, seizures=[writ(90)]), 10),
        (pledged(100, pending=[-100, 100]), 0),
        (pledged(10, pending=[50]), 10),
        (pledged(10, withheld=50), 10),
    ],
)
def test_goods_leave_if_they_are_there_not_seized_and_not_needed(goods, most):
    account = funds(10**7, goods=goods)
    account.check_goods(goods, "W", most * TONNE)
    with rule_refuses(reason="NOT_ENOUGH_GOODS", most=Quantity(most * TONNE)):
        account.check_goods(goods, "W", most * TONNE + 1)


def test_goods_that_an_instruction_has_yet_to_bring_can_be_forwarded():
    goods = pledged(10, pending=[50])
    funds(goods=goods).check_forwardable(goods, "W", 60 * TONNE)
    with rule_refuses(reason="NOT_ENOUGH_GOODS", most=Quantity(60 * TONNE)):
        funds(goods=goods).check_forwardable(goods, "W", 60 * TONNE + 1)


def test_goods_stay_while_the_limit_needs_them_or_there_is_a_debt():
    goods = pledged(30, leg(15, days=3, secured_in_cash=False))
    # 30 t x 12,000 - 45,000 for the purchase leaves room for 26.25 t.
    funds(goods=goods).check_goods(goods, "W", 26_250)
    with rule_refuses(reason="SINGLE_LIMIT", limit_with=Money(-12_00)):
        funds(goods=goods).check_goods(goods, "W", 26_251)
    with rule_refuses("must keep 0.01", reason="SINGLE_LIMIT", limit_with=Money(0)):
        replace(funds(goods=goods), kept_back=KeptBack(0, 1)).check_goods(goods, "W", 26_250)
    with rule_refuses(reason="DEBT_UNPAID", debt=Money(ROUBLE)):
        funds(-1, goods=goods).check_goods(goods, "W", 1)


def test_goods_that_are_no_collateral_wait_only_for_a_writ_or_a_forwarding_fee():
    goods = stock(100, sub_account=DELIVERY, seizures=[writ(70)])
    check_unpledged_goods(goods, "W", 20 * TONNE, awaiting_fee=10 * TONNE)
    with rule_refuses("forwarding fee", reason="NOT_ENOUGH_GOODS", most=Quantity(20 * TONNE)):
        check_unpledged_goods(goods, "W", 20 * TONNE + 1, awaiting_fee=10 * TONNE)


def test_the_clearing_house_keeps_what_it_withholds_and_what_it_has_sold():
    goods = pledged(100, leg(-30, days=2), withheld=-50)
    check_house_goods(goods, portfolio(goods=goods), "W", 20 * TONNE)
    with rule_refuses(reason="NOT_ENOUGH_GOODS", most=Quantity(20 * TONNE)):
        check_house_goods(goods, portfolio(goods=goods), "W", 20 * TONNE + 1)
