from dataclasses import replace

import pytest

from cornex_clearing.domain import reports as rules
from cornex_clearing.domain.ledger import (
    BANK,
    FEES,
    WAREHOUSE,
    Balances,
    charges,
    collateral,
    fund,
    goods_on,
    withheld_for,
)
from cornex_clearing.domain.settlement_day.pool import CashPosition
from cornex_clearing.reports.rows import line_row
from tests.unit.clearing_money.scene import TODAY, leg, portfolio, stock, trade_account

A = portfolio().account


def shown(lines, *names):
    return [tuple(getattr(line_row(line), name) for name in names) for line in lines]


@pytest.mark.parametrize(
    ("legs", "position", "sums"),
    [
        ([leg(1, days=1)], CashPosition(-5), []),
        (
            [leg(1)],
            CashPosition(0, 0, -700),
            [("contracts", "-7.00"), ("debt", "0.00"), ("total net obligation", "-7.00")],
        ),
        (
            [leg(-1)],
            CashPosition(-300, 300, 300),
            [("contracts", "3.00"), ("debt", "-3.00"), ("total net claim", "0.00")],
        ),
        ([], CashPosition(-300, 100), [("contracts", "0.00"), ("debt", "-1.00"), ("total net obligation", "-1.00")]),
    ],
)
def test_the_net_cash_of_an_account_that_is_in_the_pool_is_its_contracts_less_its_old_debt(legs, position, sums):
    assert shown(rules.net_cash_lines(portfolio(legs=legs).account, position, TODAY), "item", "amount") == sums


def test_a_balance_opens_at_what_its_turnover_leads_from_and_one_that_shows_nothing_is_left_out():
    balances = Balances([(collateral(A), -200), (collateral(A, "USD"), 0), (collateral(A, "EUR"), 0), (fund("M"), 900)])
    dollars = BANK.in_asset("USD"), collateral(A, "USD")
    entries = [(BANK, collateral(A), 300), (collateral(A), BANK, 1000), (*dollars, 7), (*reversed(dollars), 7)]
    turnover = rules.Turnover(balances, entries)
    lines = *turnover.cash_lines(A), *turnover.contribution_lines("M")
    assert shown(lines, "item", "asset", "opening", "credited", "debited", "closing") == [
        ("cash", "RUB", "5.00", "3.00", "10.00", "-2.00"),
        ("cash", "USD", "0.00", "0.07", "0.07", "0.00"),
        ("debt", "RUB", "", "", "", "2.00"),
        ("default fund", "RUB", "9.00", "0.00", "0.00", "9.00"),
    ]


def test_goods_are_shown_as_booked_withheld_in_transit_and_as_collateral():
    goods = stock(40, pending=[20], withheld=5, trade_account=trade_account())
    balances = Balances([(goods_on("S", "W"), 40_000), (withheld_for("S", "W"), 5000)])
    turnover = rules.Turnover(balances, [(WAREHOUSE.in_asset("W"), goods_on("S", "W"), 40_000)])
    lines = *turnover.goods_lines(goods), *rules.commodity_lines(portfolio(goods=goods))
    assert shown(lines, "account", "sub_account", "item", "asset", "opening", "closing") == [
        ("A", "S", "goods", "W", "0.000", "40.000"),
        ("A", "S", "goods withheld", "W", "5.000", "5.000"),
        ("A", "S", "goods in transit", "W", "", "20.000"),
        ("A", "", "commodity as collateral", "WHEAT", "", "65.000"),
    ]


def test_what_is_charged_or_taken_is_below_zero_for_the_member():
    assert [rules.signed_for_member(debit, 5) for debit in (collateral(A), charges(A), FEES)] == [-5, -5, 5]
    unpaid = rules.unpaid_fee_lines(A, Balances([(charges(A), -90_00)]))
    assert shown(unpaid, "item", "amount") == [("still to be collected", "-90.00")]
    assert not list(rules.unpaid_fee_lines(A, Balances()))


def test_a_trade_accounts_restrictions_are_its_note():
    restricted = replace(trade_account(), code="T2", short_sales_prohibited=True, suspension_reason="A VAT gap")
    lines = rules.trade_account_lines(replace(A, trade_accounts=[trade_account(), restricted]))
    assert shown(lines, "trade_account", "item", "note") == [
        ("T", "own", ""),
        ("T2", "own", "short sales prohibited; suspended: A VAT gap"),
    ]
