"""Who makes a forward or a swap, and whether it may (NCC 5, 7, 9)."""

from typing import NamedTuple

from cornex_clearing.domain.account import Account
from cornex_clearing.domain.legs import Party
from cornex_clearing.domain.membership.members import ClearingMember
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_core.explanation import Term
from cornex_core.refusal import against_rules


class Dealer(NamedTuple):
    """A Trade Account, with the settlement account and the member that it is part of."""

    member: ClearingMember
    account: Account
    trade_account: TradeAccount

    @property
    def party(self) -> Party:
        """What decides how its contracts are secured and taxed."""
        return Party(
            self.member.is_category_b,
            self.trade_account.short_sales_prohibited,
            self.trade_account.uncovered_purchases_prohibited,
            self.account.vat_exempt,
        )

    def check_may_deal(self, basis: str, is_swap: bool) -> None:
        """In goods that are delivered at this basis."""
        member, code = self.member.check_admitted(), self.trade_account.code
        if self.trade_account.closed:
            raise against_rules("ACCOUNT_CLOSED.trade_account_order", "NCC 7.8", trade_account=code)
        if reason := self.trade_account.suspension_reason:
            raise against_rules("TRADE_ACCOUNT_SUSPENDED", "NCC 9.3", trade_account=code, suspension_reason=reason)
        if not (member.swaps if is_swap else member.forwards):
            contracts = Term("swaps" if is_swap else "forwards")
            raise against_rules("NOT_ADMITTED.to_contracts", "NCC 5.4", member=member.code, contracts=contracts)
        if basis in member.barred_bases:
            raise against_rules("BASIS_BARRED", "NCC 5.3.4", member=member.code, basis=basis)
