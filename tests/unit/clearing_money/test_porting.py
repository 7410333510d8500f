from dataclasses import replace

import pytest

from cornex_clearing.domain.account import Account, AccountKind
from cornex_clearing.domain.goods.transfers import Move
from cornex_clearing.domain.ledger import TRANSIT, Balances, collateral
from cornex_clearing.domain.membership.porting import (
    LeavingClient,
    cash_postings,
    check_consent,
    check_consent_unused,
    goods_moves,
)
from cornex_clearing.domain.trade_account import order_effect
from tests.refusals import rule_refuses
from tests.unit.clearing_money.scene import PRICE, TONNE, WHY, leg, portfolio, stock, writ

TARGET = Account("NEW", "N", "FARM", AccountKind.SEGREGATED)


def farms(*args, **more):
    return portfolio(*args, **{"owner": "FARM", "kind": AccountKind.SEGREGATED} | more)


@pytest.mark.parametrize(
    ("account", "places", "reason"),
    [
        (Account("A", "N", "N"), ("T", ""), "WRONG_ACCOUNT"),
        (TARGET, ("", ""), "MISSING_FIELD"),
        (TARGET, ("T", "S"), "MISSING_FIELD"),
    ],
)
def test_a_consent_names_an_account_for_a_client_and_one_place(account, places, reason):
    check_consent(replace(TARGET, kind=AccountKind.CLIENT), "", "S")
    with rule_refuses(reason=reason):
        check_consent(account, *places)


@pytest.mark.parametrize(
    ("client", "because"),
    [
        (LeavingClient(farms(kind=AccountKind.CLIENT)), "it is not a Segregated Client's"),
        (LeavingClient(farms(owner="MILL")), "the consent is for the client FARM, not MILL"),
        (LeavingClient(farms(member="N")), "the consent is its own member's"),
        (LeavingClient(farms(), in_default=True), "it has an open default, or a loss to repay"),
        (LeavingClient(farms(), awaits_bank=True), "the bank has yet to confirm a payment from it"),
        (LeavingClient(farms(), bases=frozenset({"SOUTH"})), "N is barred from the basis of one of its contracts"),
        (LeavingClient(farms(5, dollars=100, unpaid=6)), "its roubles do not cover its Debt and charges"),
        (LeavingClient(farms(2999, legs=[leg(1, 3)])), "its Single Limit is negative"),
        (LeavingClient(farms(), [stock(withheld=1)]), "some of its goods are withheld"),
        (LeavingClient(farms(), [stock(), stock(seizures=[writ(1)])]), "some of its goods are seized"),
    ],
)
def test_each_obstacle_to_porting_is_named(client, because):
    with rule_refuses(f"^A cannot be ported: {because}.$", reason="CANNOT_PORT"):
        client.check_portable(TARGET, {"SOUTH"})


def test_a_client_with_a_limit_of_zero_is_ported_and_the_limit_is_judged_only_once_its_orders_are_gone():
    LeavingClient(farms(3000, legs=[leg(1, 3)]), [stock(5)], frozenset({"NORTH"})).check_portable(TARGET, {"SOUTH"})
    with_order = farms()
    with_order.account.trade_accounts[0].add_order(order_effect([leg(1, 3)], PRICE))
    assert with_order.limit < 0
    LeavingClient(with_order).check_portable(TARGET, ())


def test_goods_go_through_the_clearing_house_as_they_will_be_once_instructions_are_executed():
    assert list(goods_moves(stock(100, pending=[-40]), "NEW", WHY)) == [
        Move("S", "HOUSE", "W", 60 * TONNE, WHY),
        Move("HOUSE", "NEW", "W", 60 * TONNE, WHY),
    ]
    assert not list(goods_moves(stock(100, pending=[-100]), "NEW", WHY))


def test_all_the_cash_moves_in_every_currency_and_nothing_stays_in_transit():
    source = farms().account
    balances = Balances([(collateral(source), 500), (collateral(source, "USD"), 7), (collateral(source, "EUR"), 0)])
    after = balances.draft().post(*cash_postings(source, TARGET, balances, WHY))
    assert (after.cash(source), after.currencies(source)) == (0, {"USD": 0, "EUR": 0})
    assert (after.cash(TARGET), after.currencies(TARGET), after.of(TRANSIT)) == (500, {"USD": 7}, 0)


def test_a_consent_serves_for_one_porting():
    check_consent_unused(7, "")
    with rule_refuses(reason="CANNOT_PORT", porting_id=7):
        check_consent_unused(7, "OLD")
