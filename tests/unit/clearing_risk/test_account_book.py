from dataclasses import replace

import pytest

from cornex_clearing.domain import account_book
from cornex_clearing.domain.account import Account, AccountKind, check_open, check_outside_regime
from cornex_clearing.domain.account_book import AccountBook, Application
from cornex_clearing.domain.limit.deficits import Deficits
from cornex_clearing.domain.trade_account import TradeAccount
from tests.refusals import rule_refuses

OWN, CLIENT, SEGREGATED = AccountKind


def book_of(*applications):
    book = AccountBook()
    for application in applications:
        book.put(book.account_for(application))
    return book


def two_members():
    book = book_of(Application("M", "M1"), Application("M", "M2", "CLIENT"), Application("N", "N1"))
    for code, account in ("T1", "M1"), ("T2", "M2"), ("T3", "N1"):
        book.put_trade_account(TradeAccount(code, account[0], account, f"S{code}", f"D{code}"))
    return book


@pytest.mark.parametrize(
    ("owner", "asked", "kind"),
    [("", None, OWN), ("M", OWN, OWN), ("X", None, CLIENT), ("", CLIENT, CLIENT), ("X", SEGREGATED, SEGREGATED)],
)
def test_an_account_is_own_unless_it_has_another_owner_or_says_otherwise(owner, asked, kind):
    account = book_of(Application("M", "M1")).account_for(Application("M", "M2", owner, asked))
    assert (account.kind, account.owner, account.main) == (kind, owner or "M", False)


def test_a_members_first_own_account_is_its_main_one():
    book = book_of(Application("M", "C", "CLIENT"), Application("M", "B"), Application("M", "A"))
    assert book.main_account("M").code == "B"
    assert [each.code for each in book.own_accounts("M")] == ["A", "B"]


@pytest.mark.parametrize(
    ("application", "reason"),
    [
        (Application("M", "m1"), "ACCOUNT_EXISTS"),
        (Application("M", "no spaces"), "BAD_CODE"),
        (Application("M", "A", "no spaces"), "BAD_CODE"),
        (Application("M", "A", "X", OWN), "BAD_KIND"),
        (Application("M", "A", "", SEGREGATED), "BAD_KIND"),
        (Application("M", "A", "X", SEGREGATED, shard=1), "OTHER_SHARD"),
        (Application("NEW", "A", "X", SEGREGATED), "NO_ACCOUNT"),
    ],
)
def test_an_application_is_refused(application, reason):
    with rule_refuses(reason=reason):
        two_members().account_for(application)


@pytest.mark.parametrize(("asker", "code", "found"), [("N", "", "N1"), ("M", "M2", "M2"), ("", "N1", "N1")])
def test_an_account_is_found_by_its_code_or_as_its_members_only_one(asker, code, found):
    assert two_members().find(asker, code).code == found


@pytest.mark.parametrize(
    ("asker", "code", "reason"),
    [("M", "", "ACCOUNT_NEEDED"), ("M", "N1", "UNKNOWN_ACCOUNT"), ("", "", "MISSING_FIELD"), ("X", "", "NO_ACCOUNT")],
)
def test_an_account_that_is_unclear_or_another_members_is_not_found(asker, code, reason):
    with rule_refuses(reason=reason):
        two_members().find(asker, code)


@pytest.mark.parametrize(
    ("asker", "code", "account", "found"), [("N", "", "", "T3"), ("M", "", "M2", "T2"), ("", "T1", "", "T1")]
)
def test_a_trade_account_is_found_by_whatever_leaves_only_one(asker, code, account, found):
    assert two_members().find_trade_account(asker, code, account).code == found


def test_a_closed_trade_account_frees_its_sub_accounts_and_is_not_found():
    book = two_members()
    book.trade_accounts["T1"].closed = True
    book.put_trade_account(book.trade_accounts["T1"])
    assert (book.by_code["M1"].trade_accounts, sorted(book.on_sub_account)) == ([], ["DT2", "DT3", "ST2", "ST3"])
    for asker, code in ("M", "T1"), ("", "T1"), ("M", "T3"):
        with rule_refuses(reason="UNKNOWN_TRADE_ACCOUNT"):
            book.find_trade_account(asker, code)


def test_only_an_own_account_answers_for_its_members_others():
    book, deficits, lacking = two_members(), Deficits(), {"M1": 1, "M2": 20, "N1": 300}
    answered_for = {
        code: deficits.answered_for_by(account, book, "terms", lambda each: lacking[each.code])
        for code, account in book.by_code.items()
    }
    assert answered_for == {"M1": 20, "M2": 0, "N1": 0}


def test_a_members_deficits_are_valued_again_only_where_they_may_have_changed():
    book, deficits, lacking, valued = two_members(), Deficits(), {"M1": 1, "M2": 20, "M3": 300}, []

    def total(terms):
        valued.clear()
        found = deficits.answered_for_by(
            book.by_code["M1"], book, terms, lambda a: valued.append(a.code) or lacking[a.code]
        )
        return found, sorted(valued)

    assert (total("Monday"), total("Monday")) == ((20, ["M1", "M2"]), (20, []))
    book.put(Account("M3", "M", "CLIENT", AccountKind.CLIENT))
    deficits.changed |= {"M3", "N1", "ROLLED-BACK"}
    assert total("Monday") == (320, ["M3"])
    lacking["M2"] = 0
    assert total("Tuesday") == (300, ["M1", "M2", "M3"])


def test_a_member_has_a_limited_number_of_accounts(monkeypatch):
    monkeypatch.setattr(account_book, "MAX_ACCOUNTS", 2)
    book = two_members()
    with rule_refuses(reason="TOO_MANY_ACCOUNTS", member="M", most=2):
        book.account_for(Application("M", "M3"))
    assert book.account_for(Application("N", "N2")).code == "N2"


def test_accounts_are_found_in_order_from_any_code():
    book = two_members()
    book.put(Account("M0", "N", "N"))
    assert [each.code for each in book.from_code("M1")] == ["M1", "M2", "N1"]
    assert [each.code for each in book.from_code("", "N")] == ["M0", "N1"]
    assert list(book.from_code("", "NOBODY")) == []


def test_an_account_that_is_closed_or_in_default_is_refused():
    account = Account("A", "M", "M")
    check_outside_regime(check_open(account))
    with rule_refuses(reason="ACCOUNT_CLOSED", account="A"):
        check_open(replace(account, closed=True))
    with rule_refuses(reason="SETTLEMENT_REGIME", account="A"):
        check_outside_regime(replace(account, under_regime=True))
