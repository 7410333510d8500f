from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cornex_clearing.domain.defaults.default import Measure, MeasureKind
from cornex_clearing.domain.defaults.liquidation import Assets, HeldCurrency
from cornex_clearing.domain.defaults.recourse import (
    HOUSE_CREDITOR,
    OwedToFunds,
    collect_repayment,
    pro_rata,
    repay_funds,
)
from cornex_clearing.domain.defaults.steps import OweFund, TakeGoods
from cornex_clearing.domain.defaults.waterfall import (
    Defaulter,
    cover_from_funds,
    draw_on_funds,
    loss_for_the_funds,
    share_loss,
    use_own_means,
)
from cornex_clearing.domain.ledger import CAPITAL, TRANSIT, Balances, collateral, fund, stress
from tests.unit.defaults.scene import ROUBLE, account, default, measures, particulars, postings, wheat

KINDS = {"MAIN": "own", "OWN": "own", "CLIENTS": "client", "SEG": "segregated", "SEG-2": "segregated"}
ACCOUNTS = {code: account(code, kind, member="BAD") for code, kind in KINDS.items()}
MEMBERS = ["BAD", "BIG", "SMALL"]
IN_TURN = [
    MeasureKind.OWN_ACCOUNTS,
    MeasureKind.STRESS_COLLATERAL,
    MeasureKind.FUND_CONTRIBUTION,
    MeasureKind.HOUSE_CAPITAL,
    MeasureKind.OTHER_MEMBERS,
    MeasureKind.UNCOVERED,
]


def bear(code, balances, tonnes=None, cents=None):
    """The whole waterfall for an account's Debt. Returns its steps, and the ledger after them."""
    failed, record, ledger = ACCOUNTS[code], default(account=code, member="BAD"), Balances(balances.items())

    def assets_of(each):
        dollars = HeldCurrency("USD", (cents or {}).get(each.code, 0), Decimal(80))
        return Assets(each, (dollars,), (wheat((tonnes or {}).get(each.code, 0), each.code),))

    means = use_own_means(record, Defaulter(failed, ACCOUNTS.values(), assets_of, ledger), ledger.debt(failed))
    after = ledger.draft().post(*postings(means.steps))
    assert means.used_contributions == any(after.of(each) < ledger.of(each) for each in (stress("BAD"), fund("BAD")))
    shared = cover_from_funds(record, failed, means.left, share_loss(means.left, "BAD", MEMBERS, after), drawn=False)
    return means.steps + shared, after.post(*postings(shared))


def in_kopecks(balances):
    return {where: roubles * ROUBLE for where, roubles in balances.items()}


def cash(code):
    return collateral(ACCOUNTS[code])


def test_a_loss_falls_on_each_resource_in_turn():
    balances = {cash("MAIN"): -2_435_000, cash("OWN"): 200_000, cash("CLIENTS"): 5_000_000, cash("SEG"): 5_000_000}
    balances |= {stress("BAD"): 50_000, fund("BAD"): 10**6, fund("BIG"): 3 * 10**6, fund("SMALL"): 10**6}
    tonnes = {"MAIN": 10, "OWN": 20, "CLIENTS": 100, "SEG": 100}
    steps, after = bear("MAIN", in_kopecks(balances | {CAPITAL: 300_000}), tonnes, cents={"OWN": 100_000})
    assert measures(steps) == [
        ("goods_taken", 135_000),
        ("currency_sold", 80_000),
        ("goods_taken", 270_000),
        ("own_accounts", 550_000),
        ("stress_collateral", 50_000),
        ("fund_contribution", 1_000_000),
        ("house_capital", 300_000),
        ("other_members", 400_000),
    ]
    assert particulars(steps)[3:7] == ["From collateral:OWN.", "From stress:BAD.", "From fund:BAD.", "To be repaid."]
    assert [after.of(fund(code)) // ROUBLE for code in MEMBERS] == [0, 2_700_000, 900_000]


def test_a_clients_loss_falls_on_its_member_and_what_no_fund_covers_stays_debt():
    steps, after = bear("SEG", in_kopecks({cash("SEG"): -500_000, cash("MAIN"): 400_000, cash("SEG-2"): 900_000}))
    assert measures(steps) == [("own_accounts", 400_000), ("uncovered", 100_000)]
    assert [after.of(cash(code)) // ROUBLE for code in ("MAIN", "SEG", "SEG-2")] == [0, -100_000, 900_000]


def test_another_own_account_that_has_debt_sells_enough_to_cover_that_too():
    _, after = bear("MAIN", in_kopecks({cash("MAIN"): -10_000, cash("OWN"): -100_000}), {"OWN": 9})
    assert (after.of(cash("MAIN")), after.of(cash("OWN"))) == (0, 1150)


amounts = st.one_of(st.just(0), st.integers(0, 10**8))
by_account = st.fixed_dictionaries(dict.fromkeys(ACCOUNTS, st.integers(0, 20)))
RESOURCES = [*map(cash, ACCOUNTS), stress("BAD"), *map(fund, MEMBERS), CAPITAL]


@settings(derandomize=True, max_examples=300)
@given(
    st.sampled_from(sorted(ACCOUNTS)),
    st.integers(1, 5 * 10**8),
    st.fixed_dictionaries(dict.fromkeys(RESOURCES, amounts)),
    by_account,
    by_account,
)
def test_the_shares_sum_to_the_loss_in_order_and_never_fall_on_a_client(code, loss, balances, tonnes, cents):
    balances |= {cash(code): -loss}
    steps, after = bear(code, balances, tonnes, cents)
    shares = [each for each in steps if isinstance(each, Measure) and each.kind in IN_TURN]
    paid = {kind: sum(each.amount for each in shares if each.kind is kind) for kind in IN_TURN}
    own_goods = sum(each.amount for each in postings(steps) if each.credit == cash(code) and each.debit != TRANSIT)
    # Goods are taken in thousandths of a tonne, so they may bring up to 13.50 too much.
    assert own_goods + sum(paid.values()) == loss or (not shares and 0 < own_goods - loss < 1350)
    assert (after.debt(ACCOUNTS[code]), after.of(TRANSIT)) == (paid[MeasureKind.UNCOVERED], 0)

    assert [each.kind for each in shares] == sorted((each.kind for each in shares), key=IN_TURN.index)
    own = [cash(each) for each in ("MAIN", "OWN") if each != code]
    resources = [own, [stress("BAD")], [fund("BAD")], [CAPITAL], [fund("BIG"), fund("SMALL")]]
    for place, held in enumerate(resources):
        assert all(after.of(each) >= 0 for each in held)
        if any(paid[later] for later in IN_TURN[place + 1 :]):
            assert not any(map(after.of, held))

    touched = {each.account for each in postings(steps)}
    touched |= {each.sub_account for each in steps if isinstance(each, TakeGoods)}
    assert touched & {"CLIENTS", "SEG", "SEG-2"} <= {code}
    owed = sum(each.amount for each in steps if isinstance(each, OweFund))
    assert owed == paid[MeasureKind.HOUSE_CAPITAL] + paid[MeasureKind.OTHER_MEMBERS]


@pytest.mark.parametrize(
    ("cash_left", "limit", "loss", "waits"),
    [
        (-500, -900, 500, []),
        (-500, -200, 200, [("debt", 3)]),
        (-500, 1, 0, [("debt", 5)]),
        (-100, -900, 100, []),
        (1, -9, 0, []),
    ],
)
def test_the_funds_bear_no_more_than_is_unpaid_and_than_the_limit_is_short(cash_left, limit, loss, waits):
    borne, steps = loss_for_the_funds(500, cash_left, limit)
    assert (borne, measures(steps)) == (loss, waits)


def test_funds_on_another_shard_pay_the_same_through_transit():
    ledger, failed = Balances([(CAPITAL, 300), (fund("BIG"), 500), (cash("MAIN"), -1000)]), ACCOUNTS["MAIN"]
    shares = share_loss(1000, "BAD", MEMBERS, ledger)
    here, there = (cover_from_funds(default(), failed, 1000, shares, drawn=drawn) for drawn in (False, True))
    assert measures(here) == measures(there) == [("house_capital", 3), ("other_members", 5), ("uncovered", 2)]
    assert sorted(postings(here), key=repr) == sorted(draw_on_funds(shares) + postings(there), key=repr)


@settings(derandomize=True)
@given(st.integers(0, 10**6), st.dictionaries(st.sampled_from("ABCDE"), st.integers(0, 10**6)))
def test_shares_of_a_loss_add_up_and_none_is_a_kopeck_from_its_proportion(loss, holdings):
    shares, total = pro_rata(loss, holdings), sum(holdings.values())
    assert sum(shares.values()) == min(loss, total)
    for name, held in holdings.items():
        assert 0 <= shares[name] <= held
        assert abs(shares[name] * total - min(loss, total) * held) < max(total, 1)


def debts():
    return OwedToFunds([("MAIN", HOUSE_CREDITOR, 300), ("MAIN", "BIG", 300), ("MAIN", "SMALL", 100), ("SEG", "BIG", 7)])


@pytest.mark.parametrize(
    ("spare", "shares"),
    [
        (0, {}),
        (200, {"BIG": 150, "SMALL": 50}),
        (500, {"BIG": 300, "SMALL": 100, HOUSE_CREDITOR: 100}),
        (900, {"BIG": 300, "SMALL": 100, HOUSE_CREDITOR: 300}),
    ],
)
def test_the_other_members_are_repaid_before_the_house(spare, shares):
    assert debts().repayment("MAIN", spare) == shares
    after = Balances().draft().post(collect_repayment(ACCOUNTS["OWN"], shares), *repay_funds(shares))
    assert (after.of(cash("OWN")), after.of(TRANSIT)) == (-sum(shares.values()), 0)
    assert (after.of(CAPITAL), after.of(fund("BIG"))) == (shares.get(HOUSE_CREDITOR, 0), shares.get("BIG", 0))


def test_an_own_account_answers_for_all_of_its_members_and_a_clients_only_for_itself():
    owed, debtors = debts(), [ACCOUNTS["MAIN"], ACCOUNTS["SEG"]]
    assert [owed.charged_on(ACCOUNTS[code], debtors) for code in ("OWN", "SEG", "SEG-2")] == [707, 7, 0]
    assert owed.charged_on(account("BIG"), debtors) == 0
    assert (owed.add("SEG", "BIG", -7), owed.debtors()) == (0, ["MAIN"])
