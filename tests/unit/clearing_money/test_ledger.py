from collections import Counter

import pytest
from hypothesis import given, seed
from hypothesis import strategies as st

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex_clearing.domain import ledger
from cornex_clearing.domain.ledger import BANK, FEES, BalanceKind, Balances, EntryKind, LedgerAccount, posting
from cornex_clearing.ledger.names import ledger_account_named, name_of
from cornex_core.explanation import Explanation


class Account:
    def __init__(self, code, member):
        self.code, self.member = code, member


A1, B1 = Account("A1", "A"), Account("B1", "B")
NAMES = {
    "collateral:A1": ledger.collateral(A1),
    "collateral:A1:USD": ledger.collateral(A1, "USD"),
    "collateral:house": ledger.collateral(Account("house", "A")),
    "charges:A1": ledger.charges(A1),
    "fund:A": ledger.fund("A"),
    "stress:A": ledger.stress("A"),
    "goods:A.D:WHEAT-1": ledger.goods_on("A.D", "WHEAT-1"),
    "withheld:HOUSE:WHEAT-1": ledger.withheld_for("HOUSE", "WHEAT-1"),
    "house:bank": BANK,
    "house:bank:USD": BANK.in_asset("USD"),
    "house:warehouse:WHEAT-1": ledger.WAREHOUSE.in_asset("WHEAT-1"),
    "house:variation_margin": ledger.VARIATION_MARGIN,
    "house:fees": FEES,
    "house:levies": ledger.LEVIES,
    "house:vat": ledger.VAT,
    "house:own_funds": ledger.OWN_FUNDS,
    "house:capital": ledger.CAPITAL,
    "house:settlement": ledger.SETTLEMENT,
    "house:transit": ledger.TRANSIT,
}


def deposit(account, amount, currency="RUB"):
    ends = BANK.in_asset(currency), ledger.collateral(account, currency)
    return posting(EntryKind.DEPOSIT, account, *ends, amount, "P-1")


@pytest.mark.parametrize(("name", "ledger_account"), NAMES.items())
def test_a_ledger_account_has_its_published_name_and_is_read_back_from_it(name, ledger_account):
    assert (name_of(ledger_account), ledger_account_named(name)) == (name, ledger_account)


def test_every_kind_has_its_name_pinned_and_its_published_number():
    assert {each.kind for each in NAMES.values()} == set(BalanceKind)
    published = set(EntryKind) - {EntryKind.FORWARDING_PENALTY}
    assert {f"ENTRY_KIND_{kind.name}": kind for kind in published} == dict(api.EntryKind.items()[1:])


def test_a_negative_amount_goes_the_other_way():
    assert deposit(A1, -500) == (EntryKind.DEPOSIT, "A", "A1", ledger.collateral(A1), BANK, 500, "P-1")


def test_one_posting_never_mixes_two_assets():
    with pytest.raises(ValueError, match="different assets"):
        posting(EntryKind.DEPOSIT, A1, BANK, ledger.collateral(A1, "USD"), 1, "")


def test_what_collateral_does_not_cover_is_debt_and_a_credit_repays_it_first():
    draft = Balances().draft().post(deposit(A1, 300), deposit(A1, -1000))
    assert (draft.cash(A1), draft.debt(A1)) == (-700, 700)
    draft.post(deposit(A1, 900))
    assert (draft.cash(A1), draft.debt(A1)) == (200, 0)


def test_the_standing_follows_cash_charges_and_foreign_currency():
    balances = Balances([(ledger.collateral(A1), 1000)])
    assert balances.standing(A1) == (1000, False)
    balances.apply(posting(EntryKind.CHARGE, A1, ledger.charges(A1), FEES, 30, ""))
    assert (balances.standing(A1), balances.unpaid(A1)) == ((970, False), 30)
    balances.apply(deposit(A1, 5, "USD"))
    assert (balances.standing(A1), balances.currencies(A1)) == ((970, True), {"USD": 5})


def test_money_between_members_passes_through_transit_so_that_neither_entry_names_the_other():
    paid, received = ledger.passed_on(EntryKind.PORTING, A1, B1, 70, Explanation("quoted", text="why"), "USD")
    transit = LedgerAccount(BalanceKind.TRANSIT, "", "USD")
    assert paid[1:6] == ("A", "A1", ledger.collateral(A1, "USD"), transit, 70)
    assert received[1:6] == ("B", "B1", transit, ledger.collateral(B1, "USD"), 70)


@seed(1)
@given(st.lists(st.tuples(st.sampled_from([A1, B1]), st.integers(-999, 999), st.sampled_from(["RUB", "USD"]))))
def test_a_draft_tells_what_entering_would_do_changes_nothing_and_each_asset_sums_to_zero(deposits):
    start = {ledger.collateral(A1, "USD"): 40, BANK.in_asset("USD"): -40}
    balances = Balances(start.items())
    draft = balances.draft().post(*(deposit(*each) for each in deposits))
    foreseen = [(draft.cash(each), draft.currencies(each)) for each in (A1, B1)]
    assert balances.all() == start
    for each in draft.postings:
        balances.apply(each)
    assert [(balances.cash(each), balances.currencies(each)) for each in (A1, B1)] == foreseen
    sums = Counter()
    for ledger_account, amount in balances.all().items():
        sums[ledger_account.asset] += amount
    assert not any(sums.values())
