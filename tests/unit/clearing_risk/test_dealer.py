from dataclasses import replace

import pytest

from cornex_clearing.domain.legs import Party
from cornex_clearing.domain.limit.orders import FuturesOrder
from cornex_clearing.domain.limit.verdicts import Verdict, judge
from cornex_clearing.domain.membership.members import Category, ClearingStatus
from cornex_core.side import Side
from tests.refusals import rule_refuses
from tests.unit.clearing_risk.portfolios import FUTURE, SWAP, dealer, forward, portfolio


def on_trade_account(**changes):
    return dealer()._replace(trade_account=replace(dealer().trade_account, **changes))


@pytest.mark.parametrize(
    ("by", "terms", "reason", "clause"),
    [
        (dealer(status=None), {}, "NOT_A_CLEARING_MEMBER", "NCC 5.2"),
        (dealer(status=ClearingStatus.SUSPENDED), {}, "CLEARING_SUSPENDED", "NCC 9.2"),
        (on_trade_account(closed=True), {}, "ACCOUNT_CLOSED", "NCC 7.8"),
        (on_trade_account(suspension_reason="A test"), {}, "TRADE_ACCOUNT_SUSPENDED", "NCC 9.3"),
        (dealer(forwards=False), {}, "NOT_ADMITTED", "NCC 5.4"),
        (dealer(swaps=False), {"contract": SWAP}, "NOT_ADMITTED", "NCC 5.4"),
        (dealer(swaps=False), {"swap": SWAP}, "NOT_ADMITTED", "NCC 5.4"),
        (dealer(barred_bases=frozenset({"PORT"})), {}, "BASIS_BARRED", "NCC 5.3.4"),
    ],
)
def test_an_order_in_a_forward_or_a_swap_is_refused_whatever_the_limit(by, terms, reason, clause):
    with rule_refuses(reason=reason) as caught:
        judge(portfolio(10**9, tonnes=0), forward(Side.BUY, 15_000, 1, by, **terms))
    assert caught.value.clause == clause


def test_a_bar_on_swaps_or_on_another_basis_does_not_stop_a_forward():
    by = dealer(swaps=False, barred_bases=frozenset({"INLAND"}))
    assert judge(portfolio(10**9, tonnes=0), forward(Side.BUY, 15_000, 1, by)) is Verdict.COVERED


@pytest.mark.parametrize("order", [FuturesOrder(FUTURE, Side.BUY, 100, 1), forward(Side.BUY, 15_000, 1)])
@pytest.mark.parametrize(("state", "reason"), [("closed", "ACCOUNT_CLOSED"), ("under_regime", "SETTLEMENT_REGIME")])
def test_an_account_that_is_closed_or_in_default_takes_no_order(order, state, reason):
    rich = portfolio(10**9, tonnes=0)
    with rule_refuses(reason=reason):
        judge(replace(rich, account=replace(rich.account, **{state: True})), order)


def test_the_member_the_account_and_the_trade_account_each_shape_a_partys_contracts():
    member, account, trade_account = dealer(Category.C)
    flagged = dealer()._replace(
        account=replace(account, vat_exempt=True), trade_account=replace(trade_account, short_sales_prohibited=True)
    )
    assert (flagged.party, flagged._replace(member=member).party.category_b) == (Party(True, True, False, True), False)
