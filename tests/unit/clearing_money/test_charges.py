from datetime import date

import pytest
from hypothesis import given, seed
from hypothesis import strategies as st

from cornex_clearing.domain import charges as rules
from cornex_clearing.domain.account import Account, AccountKind
from cornex_clearing.domain.charges import Collected, LevyKind, OwedCharges
from cornex_clearing.domain.ledger import FEES, LEVIES, OWN_FUNDS, Balances, charges, collateral
from cornex_sentences import sentence
from tests.refusals import rule_refuses
from tests.unit.clearing_money.scene import CALENDAR, TODAY, WHY, in_days, stock, trade_account

MAIN, SECOND = Account("A", "M", "M", main=True), Account("A2", "M", "M")
CLIENTS, PORTED = (Account(code, "M", "FARM", AccountKind.CLIENT, closed=code == "OLD") for code in ("C", "OLD"))
NEXT_DAY, NEXT_MONTH, AS_A_PENALTY = Collected


@pytest.mark.parametrize(
    ("owing", "payer", "payee", "due"),
    [
        (rules.trade_fee(CLIENTS, 60, TODAY, ""), CLIENTS, FEES, (NEXT_DAY, TODAY)),
        (rules.levy(CLIENTS, 60, TODAY, WHY, monthly=False), CLIENTS, LEVIES, (NEXT_DAY, TODAY)),
        (rules.levy(MAIN, 60, TODAY, WHY, monthly=True), MAIN, LEVIES, (NEXT_MONTH, date(2027, 3, 31))),
        (rules.penalty(CLIENTS, MAIN, 60, TODAY, WHY), MAIN, OWN_FUNDS, (AS_A_PENALTY, TODAY)),
        (rules.penalty(CLIENTS, None, 60, TODAY, WHY), CLIENTS, OWN_FUNDS, (AS_A_PENALTY, TODAY)),
    ],
)
def test_each_charge_has_its_payer_its_payee_and_its_day(owing, payer, payee, due):
    assert (owing.posting[3:6], owing.due, owing.change) == ((charges(payer), payee, 60), due, 60)


@pytest.mark.parametrize(
    ("account", "client", "main", "payee"),
    [
        (SECOND, "", MAIN, SECOND),
        (CLIENTS, "", MAIN, MAIN),
        (CLIENTS, "", None, CLIENTS),
        (CLIENTS, "FARM", MAIN, CLIENTS),
        (CLIENTS, "MILL", MAIN, MAIN),
        (PORTED, "FARM", MAIN, MAIN),
    ],
)
def test_a_makers_compensation_goes_to_an_open_account_of_whoever_earned_it(account, client, main, payee):
    assert rules.maker_compensation(account, main, client, 9, "")[3:6] == (FEES, collateral(payee), 9)


@pytest.mark.parametrize(
    ("due", "insolvent", "suspended", "is_due"),
    [
        ((NEXT_DAY, in_days(-1)), True, False, True),
        ((NEXT_DAY, TODAY), False, True, False),
        ((NEXT_MONTH, in_days(-1)), False, False, True),
        ((NEXT_MONTH, in_days(30)), False, False, False),
        ((NEXT_MONTH, in_days(30)), False, True, True),
        ((AS_A_PENALTY, TODAY), False, False, True),
        ((AS_A_PENALTY, in_days(-9)), True, False, False),
    ],
)
def test_when_a_charge_is_collected(due, insolvent, suspended, is_due):
    assert rules.is_due(due, TODAY, insolvent=insolvent, suspended=suspended) == is_due


def test_a_levy_is_collected_on_the_next_settlement_day():
    assert rules.collection_day((NEXT_DAY, in_days(4)), CALENDAR) == in_days(7)


@pytest.mark.parametrize(
    ("collected", "cash", "paid", "reference"),
    [
        (NEXT_DAY, 100, 150, "fees of 2027-03-01"),
        (AS_A_PENALTY, 200, 150, "penalties"),
        (AS_A_PENALTY, 100, 100, "penalties"),
        (AS_A_PENALTY, -5, 0, "penalties"),
    ],
)
def test_a_fee_may_make_a_debt_but_a_penalty_takes_only_what_is_there(collected, cash, paid, reference):
    owing = rules.collection(MAIN, (collected, TODAY), 150, Balances([(collateral(MAIN), cash)]))
    assert (owing.posting[3:6], owing.change) == ((collateral(MAIN), charges(MAIN), paid), -paid)
    assert sentence(owing.posting.reference) == reference


def in_order(owed):
    return [(due, code, amount) for due in owed.dues() for code, amount in sorted(owed.by_account(due).items())]


@seed(1)
@given(st.lists(st.tuples(st.sampled_from([MAIN, SECOND]), st.integers(-99, 99), st.integers(-2, 2), st.booleans())))
def test_what_is_owed_is_the_ledgers_unpaid_charges_and_collecting_it_in_order_leaves_nothing(raised):
    owed, draft, accounts = OwedCharges(), Balances().draft(), {"A": MAIN, "A2": SECOND}

    def enter(owing):
        draft.post(owing.posting)
        owed.add(owing.due, owing.posting.account, owing.change)

    for account, amount, days, monthly in raised:
        enter(rules.levy(account, amount, in_days(days), WHY, monthly=monthly))
    sums = in_order(owed)
    assert sums == sorted(sums)
    assert all(draft.unpaid(accounts[code]) == sum(each[2] for each in sums if each[1] == code) for code in accounts)
    for due, code, amount in sums:
        enter(rules.collection(accounts[code], due, amount, draft))
    assert (in_order(owed), draft.unpaid(MAIN), draft.unpaid(SECOND)) == ([], 0, 0)


def test_only_the_operator_levies_the_technical_centres_fee():
    assert [each for each in LevyKind if each.is_monthly] == [2, 3]
    assert rules.levy_kind(LevyKind.TECHNICAL_CENTRE_FEE, by_operator=True)
    with rule_refuses(reason="NOT_ALLOWED"):
        rules.levy_kind(LevyKind.TECHNICAL_CENTRE_FEE, by_operator=False)
    with rule_refuses(reason="BAD_KIND"):
        rules.levy_kind(None, by_operator=True)


def test_a_daily_levy_falls_on_the_sub_accounts_settlement_account_and_a_large_one_needs_confirmation():
    assert rules.daily_payer(stock(trade_account=trade_account())).code == "A"
    with rule_refuses(reason="NO_ACCOUNT", sub_account="S"):
        rules.daily_payer(stock())
    rules.check_usual_levy(MAIN, 500, 500)
    with rule_refuses("^A would be charged 5.01. That is above the venue's bound of 5.00", reason="NEEDS_CONFIRMATION"):
        rules.check_usual_levy(MAIN, 501, 500)


def test_each_changed_sum_is_given_once_as_it_stands_and_one_that_is_paid_off_as_zero():
    due = NEXT_DAY, TODAY
    owed = OwedCharges([(due, "PAID", 5), (due, "UNTOUCHED", 7)])
    for account, change in (("NEW", 10), ("PAID", -5), ("NEW", 20)):
        owed.add(due, account, change)
    assert (owed.take_changes(), owed.take_changes()) == ({(due, "NEW"): 30, (due, "PAID"): 0}, {})
    assert in_order(owed) == [(due, "NEW", 30), (due, "UNTOUCHED", 7)]
