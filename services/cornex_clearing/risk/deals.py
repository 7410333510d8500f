"""Gives the rules for forwards and swaps today's terms and each Trade Account's standing."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.dealer import Dealer
from cornex_clearing.domain.deals import DealingDay
from cornex_clearing.domain.legs import Instalment, Leg
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.membership.members import Members
from cornex_core.side import Side


@dataclass
class Deals:
    day: Callable[[], DealingDay]
    _accounts: AccountRegister
    _members: Members

    def dealer(self, trade_account: TradeAccount) -> Dealer:
        member, account = self._members.get(trade_account.member), self._accounts.by_code[trade_account.account]
        return Dealer(member, account, trade_account)

    def legs(
        self,
        trade_account: TradeAccount,
        goods: str,
        side: Side,
        quantity: int,
        instalments: Sequence[Instalment],
        *,
        secured: bool = False,
        combined: bool = False,
    ) -> list[Leg]:
        party = self.dealer(trade_account).party
        return self.day().legs(party, goods, side, quantity, instalments, secured=secured, combined=combined)
