"""Sub-accounts and clearing members are listed from read models, which follow each commit."""

import asyncio
import threading
from decimal import Decimal

from cornex_cli.launcher.background import run_in_background
from tests.grain import FUND, T0, T1, WHEAT, trade


def holding(firm, code):
    (found,) = (each.holdings for each in firm.clearing.list_sub_accounts() if each.code == code)
    return [(each.quantity, each.seized, each.collateral) for each in found]


def test_goods_members_and_the_ledger_are_listed_while_the_writer_is_busy(grain):
    farm = grain.firm("FARM", 500, 100)
    grain.market.settle()
    writer, busy, release = grain.market.runtime("clearing").writer, threading.Event(), threading.Event()

    async def occupy():
        return asyncio.create_task(writer.run(lambda _: (busy.set(), release.wait(30))))

    blocker = run_in_background(occupy())
    try:
        assert busy.wait(30)
        assert (holding(farm, "FARM"), farm.standing().fund) == ([(100, 0, 100)], FUND)
        assert [each.code for each in farm.clearing.list_trade_accounts()] == ["FARM"]
        assert len(list(farm.clearing.list_ledger_entries(account="FARM"))) == 2
        assert grain.balance("collateral:FARM") == 500
        assert not blocker.done()
    finally:
        release.set()


def test_a_sub_account_follows_its_trade_account_its_members_exclusions_and_the_contracts_under_a_writ(grain):
    farm, mill = grain.firm("FARM", 10**6, 100), grain.firm("MILL", 10**7, 100)
    grain.house.register_sub_account(code="LOOSE", member="FARM")
    grain.credit("LOOSE", 10)
    assert holding(farm, "LOOSE") == [(10, 0, 0)]
    farm.clearing.open_trade_account(code="LOOSE", account="FARM", sub_account="LOOSE")
    assert holding(farm, "LOOSE") == [(10, 0, 10)]
    for excluded, counts in ((True, 0), (False, 10)):
        grain.house.restrict_basis(member="FARM", basis="NORTH", excluded=excluded)
        assert holding(farm, "LOOSE") == [(10, 0, counts)]

    farm.sell(15_000, 3, contract=T1, trade_account="FARM")
    mill.buy(15_000, 3, contract=T1)
    grain.house.seize_goods(reference="Writ", sub_account="FARM", goods=WHEAT, quantity=Decimal(100))
    assert holding(farm, "FARM") == [(100, 70, 30)]
    trade(farm, mill, 1, T0, trade_account="FARM")
    assert holding(farm, "FARM") == [(100, 80, 20)]
