from dataclasses import replace

import pytest

from cornex_clearing.domain.account import Account, AccountKind
from cornex_clearing.domain.account_book import AccountBook
from cornex_clearing.domain.goods.sub_accounts import SubAccount, SubAccountKind
from cornex_clearing.domain.ledger import Balances, charges, collateral
from cornex_clearing.domain.membership import trade_accounts
from cornex_clearing.domain.membership.members import Category, ClearingMember
from cornex_clearing.domain.membership.trade_accounts import (
    Restrictions,
    TradeAccountHistory,
    check_may_close,
    new_trade_account,
)
from cornex_clearing.domain.trade_account import TradeAccount, order_effect
from tests.refusals import rule_refuses
from tests.unit.clearing_money.scene import DELIVERY, PRICE, TRADING, leg, stock, trade_account

FARMS, ELSEWHERE = (SubAccount(code, "M", SubAccountKind.CLIENT, f"{code}.D") for code in ("FARMS", "ELSEWHERE"))


def history(book):
    return TradeAccountHistory(book.trade_accounts.values())


@pytest.fixture
def book():
    """A has the open Trade Account T on S, and SEG had one on FARMS."""
    book = AccountBook()
    book.put(Account("A", "M", "M"))
    for code, owner in (("SEG", "FARM"), ("NEXT", "OTHER")):
        book.put(Account(code, "M", owner, AccountKind.SEGREGATED))
    book.put_trade_account(trade_account())
    book.put_trade_account(TradeAccount("OLD", "M", "SEG", "FARMS", "FARMS.D", closed=True))
    return book


@pytest.mark.parametrize(
    ("code", "account", "sub_account", "reason", "words"),
    [
        ("old", "SEG", FARMS, "TRADE_ACCOUNT_EXISTS", ""),
        ("a b", "SEG", FARMS, "BAD_CODE", ""),
        ("X", "SEG", TRADING, "WRONG_SUB_ACCOUNT", "for a client's goods"),
        ("X", "A", FARMS, "WRONG_SUB_ACCOUNT", "for the member's own goods"),
        ("X", "A", DELIVERY, "WRONG_SUB_ACCOUNT", "S.D is not"),
        ("X", "A", TRADING, "SUB_ACCOUNT_IN_USE", "S is part of T"),
        ("X", "NEXT", FARMS, "WRONG_SUB_ACCOUNT", "another client"),
        ("X", "SEG", ELSEWHERE, "WRONG_ACCOUNT", "registered with FARMS"),
    ],
)
def test_a_trade_account_joins_an_account_with_a_free_sub_account_of_its_type_and_client(
    book, code, account, sub_account, reason, words
):
    with rule_refuses(words, reason=reason):
        new_trade_account(code, book.by_code[account], sub_account, book, history(book), named_by_member=True)


@pytest.mark.parametrize(
    ("account", "sub_account", "by_member"),
    [("SEG", FARMS, True), ("SEG", ELSEWHERE, False), ("NEXT", ELSEWHERE, True)],
)
def test_a_segregated_client_gets_a_further_sub_account_only_from_the_operator(book, account, sub_account, by_member):
    made = new_trade_account("X", book.by_code[account], sub_account, book, history(book), named_by_member=by_member)
    assert (made.account, made.delivery_sub_account) == (account, f"{sub_account.code}.D")
    assert "X" not in book.trade_accounts


def test_only_the_operator_suspends_and_only_category_b_sets_prohibitions():
    b, c = (ClearingMember("M", category) for category in Category)
    Restrictions(True, True).check(b, asked_by_member=True)
    Restrictions(False, False, "A VAT gap").check(c, asked_by_member=False)
    with rule_refuses(reason="NOT_ALLOWED"):
        Restrictions(suspension_reason="").check(b, asked_by_member=True)
    for prohibition in (Restrictions(True), Restrictions(None, True)):
        with rule_refuses(reason="WRONG_CATEGORY"):
            prohibition.check(c, asked_by_member=False)


def test_only_a_restriction_that_is_switched_cancels_orders():
    restricted = trade_account()
    changes = (
        Restrictions(True, False, "A gap"),
        Restrictions(True, None, "Another"),
        Restrictions(suspension_reason=""),
    )
    assert [each.put_on(restricted) for each in changes] == [2, 0, 1]
    assert (restricted.short_sales_prohibited, restricted.suspension_reason) == (True, "")


def test_a_trade_account_closes_only_when_nothing_is_due_and_it_holds_nothing():
    closing, sister = trade_account(), replace(trade_account(leg(1)), code="T2")
    account = Account("A", "M", "M", trade_accounts=[closing, sister])
    owing = Balances([(collateral(account), -5), (charges(account), -30)])

    def cannot_close(because, balances=owing):
        with rule_refuses(f"^T cannot close: {because}", reason="ACCOUNT_IN_USE"):
            check_may_close(closing, account, balances, [stock(), stock(pending=[1, -1])])

    closing.add_order(order_effect([leg(1)], PRICE))
    cannot_close("it has open orders")
    closing.orders.clear()
    cannot_close("A has contracts to settle")
    sister.nets.clear()
    cannot_close("A owes 0.35")
    cannot_close("it holds goods", Balances())
    check_may_close(closing, account, Balances([(collateral(account), 100)]), [stock(), stock()])


def test_an_account_has_only_so_many_trade_accounts_and_a_member_opens_only_so_many(book, monkeypatch):
    def open_one(account, sub_account, by_member):
        return new_trade_account(
            "X", book.by_code[account], sub_account, book, history(book), named_by_member=by_member
        )

    monkeypatch.setattr(trade_accounts, "MAX_OPEN_FOR_AN_ACCOUNT", 1)
    monkeypatch.setattr(trade_accounts, "MAX_EVER_FOR_A_MEMBER", 2)
    with rule_refuses("1 open Trade Accounts", reason="TOO_MANY_ACCOUNTS"):
        open_one("A", SubAccount("S2", "M", SubAccountKind.OWN, "S2.D"), by_member=False)
    with rule_refuses("only the operator", reason="TOO_MANY_ACCOUNTS"):
        open_one("SEG", FARMS, by_member=True)
    assert open_one("SEG", FARMS, by_member=False).code == "X"
