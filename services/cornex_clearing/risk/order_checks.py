"""Reads the orders that matching sends for checking, and puts each to the rules with its account (NCC 11)."""

from collections.abc import Sequence
from dataclasses import dataclass

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.account import Account, check_open, check_outside_regime
from cornex_clearing.domain.legs import Leg
from cornex_clearing.domain.limit.orders import CommodityOrder, CommodityOrderTerms, FuturesOrder, Immediacy
from cornex_clearing.domain.limit.verdicts import Verdict, check_carries_future, check_carries_legs, judge
from cornex_clearing.domain.trade_account import Effect, TradeAccount
from cornex_clearing.membership.members import Members
from cornex_clearing.positions.register import Positions
from cornex_clearing.risk.deals import Deals
from cornex_clearing.risk.valuation import Valuation
from cornex_core.explanation import Term
from cornex_core.refusal import against_rules
from cornex_reference.conversions import SIDES
from cornex_reference.directory import Directory

_IMMEDIACIES = {api.IMMEDIACY_IOC: Immediacy.IOC, api.IMMEDIACY_FOK: Immediacy.FOK}


@dataclass
class OrderChecks:
    _directory: Directory
    _accounts: AccountRegister
    _members: Members
    _positions: Positions
    _deals: Deals
    _valuation: Valuation

    def read(self, check: api.OrderCheck, replaced: Effect | None = None) -> FuturesOrder | CommodityOrder:
        """`replaced` is the effect of the order in a forward or a swap that it replaces."""
        if check.trade_account:
            return self.commodity_order(self.commodity_terms(check), replaced)
        return self.futures_order(check)

    def futures_order(self, check: api.OrderCheck) -> FuturesOrder:
        future, side = self._positions.future(check.contract), SIDES[check.side]
        return FuturesOrder(
            future, side, check.price_ticks, check.quantity, check.replaced_price_ticks, check.replaced_quantity
        )

    def commodity_terms(self, check: api.OrderCheck) -> CommodityOrderTerms:
        contracts = self._directory.cleared.contracts
        terms = contracts[check.contract], SIDES[check.side], check.price_ticks, check.quantity, check.secured
        return CommodityOrderTerms(check.trade_account, *terms, contracts.get(check.swap), check.swap_ticks)

    def commodity_order(self, terms: CommodityOrderTerms, replaced: Effect | None = None) -> CommodityOrder:
        party = self._deals.party(self._accounts.trade_accounts[terms.trade_account])
        return CommodityOrder(terms, party, self._deals.day(), replaced or {})

    def judge(self, check: api.OrderCheck, order: FuturesOrder | CommodityOrder) -> Verdict:
        account = self._accounts.by_code[check.account]
        self.check_allowed(account, order.terms if isinstance(order, CommodityOrder) else None)
        return judge(self._valuation.portfolio(account), order, _IMMEDIACIES.get(check.immediacy, Immediacy.MAY_REST))

    def check_allowed(self, account: Account, terms: CommodityOrderTerms | None) -> None:
        """Whether the account may trade at all, and, if the order is for a forward or a swap, in that."""
        check_outside_regime(check_open(account))
        for contract in terms.contracts if terms else ():
            assert terms
            self.check_may_deal(self._accounts.trade_accounts[terms.trade_account], contract.goods, contract.is_swap)

    def check_may_deal(self, trade_account: TradeAccount, goods: str, is_swap: bool) -> None:
        member, code = self._members.check_admitted(trade_account.member), trade_account.code
        if trade_account.closed:
            raise against_rules("ACCOUNT_CLOSED.trade_account_order", "NCC 7.8", trade_account=code)
        if reason := trade_account.suspension_reason:
            raise against_rules("TRADE_ACCOUNT_SUSPENDED", "NCC 9.3", trade_account=code, suspension_reason=reason)
        if not (member.swaps if is_swap else member.forwards):
            contracts = Term("swaps" if is_swap else "forwards")
            raise against_rules("NOT_ADMITTED.to_contracts", "NCC 5.4", member=member.code, contracts=contracts)
        if (basis := self._directory.cleared.goods[goods].basis) in member.barred_bases:
            raise against_rules("BASIS_BARRED", "NCC 5.3.4", member=member.code, basis=basis)

    def check(self, check: api.OrderCheck) -> None:  # TRANSITIONAL: use verdicts.check_carries_future.
        account = self._accounts.by_code[check.account]
        self.check_allowed(account, None)
        check_carries_future(self._valuation.portfolio(account), self.futures_order(check))

    def check_carries(self, trade_account: TradeAccount, legs: Sequence[Leg]) -> None:  # TRANSITIONAL: as above.
        check_carries_legs(self._valuation.portfolio_of(trade_account), trade_account.code, legs)
