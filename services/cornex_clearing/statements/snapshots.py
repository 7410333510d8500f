"""Copies an account's standing on the writer's thread, as values that the writer will not touch again."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from cornex.api.clearing.v1.collateral_pb2 import StandingInstruction
from cornex_clearing.collateral.registers import StandingInstructions
from cornex_clearing.defaults.recourse import Recourse
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.goods.stock import Stock
from cornex_clearing.domain.limit.futures_holdings import FuturesHoldings
from cornex_clearing.domain.membership.members import ClearingMember
from cornex_clearing.membership.members import Members
from cornex_clearing.positions.late_rates import LateRates
from cornex_clearing.settlement_day.margin_calls import MarginCalls
from cornex_clearing.stock.stocks import Stocks


class AccountSnapshot(NamedTuple):
    """All about an account but its cash and its futures, which change far more often and are published apart.

    `stocks` has the goods of each of its Trade Accounts. `loss_unpaid` is what the funds have paid for the accounts
    that it answers for, and `owed_to_funds` what they have paid for it alone.
    """

    account: Account
    member: ClearingMember
    stocks: Mapping[str, Stock]
    standing_instructions: Sequence[StandingInstruction]
    under_margin_call: bool
    owed_for_late_rates: int
    owed_to_funds: int
    loss_unpaid: int


@dataclass
class Snapshots:
    _members: Members
    _stocks: Stocks
    _standing_instructions: StandingInstructions
    _margin_calls: MarginCalls
    _late_rates: LateRates
    _recourse: Recourse

    def of(self, account: Account) -> AccountSnapshot:
        trade_accounts = [each.copy() for each in account.trade_accounts]
        return AccountSnapshot(
            account=replace(account, futures=FuturesHoldings(), trade_accounts=trade_accounts),
            member=self._members.get(account.member).terms,
            stocks={
                each.code: replace(self._stocks.of(each.sub_account).copy(), trade_account=each)
                for each in trade_accounts
            },
            standing_instructions=self._standing_instructions.shown(account.code),
            under_margin_call=self._margin_calls.is_called(account),
            owed_for_late_rates=self._late_rates.owed_by(account),
            owed_to_funds=self._recourse.owed_by(account),
            loss_unpaid=self._recourse.charged_on(account),
        )
