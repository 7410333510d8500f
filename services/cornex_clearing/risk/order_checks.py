"""The clearing house's checks of one order: admission, cover and the Single Limit (NCC 11)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from cornex.api.clearing.v1.clearing_pb2 import OrderCheck
from cornex_clearing.accounts import Accounts, check_open, check_outside_regime
from cornex_clearing.deals import Deals
from cornex_clearing.domain.legs import Leg
from cornex_clearing.domain.single_limit import Account, CheckedOrder, Verdict, passes
from cornex_clearing.domain.trade_account import Effect, TradeAccount, order_effect
from cornex_clearing.membership.members import Members
from cornex_clearing.positions import Positions
from cornex_clearing.risk.holds import CommodityHold, FuturesHold, FuturesOrder, Hold, Reservation
from cornex_clearing.risk.valuation import Valuation
from cornex_core.commodities import quantity_text
from cornex_core.exact import money_text
from cornex_core.refusal import Refusal
from cornex_core.refusal_text import against_rules
from cornex_core.side import Side
from cornex_reference.conversions import SIDES
from cornex_reference.directory import Directory


class Outcome(NamedTuple):
    """An order that passes is held from then on."""

    verdict: Verdict
    hold: Hold | None = None
    refusal: Refusal | None = None


@dataclass
class OrderChecks:
    _directory: Directory
    _accounts: Accounts
    _members: Members
    _positions: Positions
    _deals: Deals
    _valuation: Valuation

    def reserve_if_covered(self, check: OrderCheck, reservation: Reservation) -> bool:
        """The short way to the usual verdict on a future. Whatever it does not reserve for is left to `decide`.

        A move with no more quantity, to a price that loses nothing, cannot lower the limit, so it passes at any limit.
        """
        account = self._accounts.by_code[check.account]
        if check.trade_account or account.closed or account.under_regime:
            return False
        contract = check.contract
        stake = account.stakes.get(contract) or self._positions.stake(account.code, contract)
        if check.quantity <= check.replaced_quantity and not stake.asset.loss(SIDES[check.side], check.price_ticks):
            reservation.free_moves.append(check)
            return True
        hold = FuturesHold(stake, _checked_order(check))
        if self._valuation.single_limit(account) < 0:
            hold.release()
            return False
        reservation.holds.append(hold)
        return True

    def decide(self, check: OrderCheck, replaced: Hold | None = None) -> Outcome:
        account = self._accounts.by_code[check.account]
        try:
            self.check_allowed(check)
            if check.trade_account:
                return self._decide_commodity(check, replaced.effect if isinstance(replaced, CommodityHold) else {})
        except Refusal as refusal:
            return Outcome(Verdict.REFUSED, refusal=refusal)
        stake, order = self._positions.stake(check.account, check.contract), _checked_order(check)
        decision = account.decide(self._valuation.funds(account), stake, order)
        if decision.verdict is Verdict.REFUSED:
            return Outcome(Verdict.REFUSED, refusal=_over_limit(account, decision.limit_without, decision.limit_with))
        return Outcome(decision.verdict, FuturesHold(stake, order))

    def check(self, check: OrderCheck) -> None:
        """Refuse as `decide` would, and hold nothing."""
        _, hold, refusal = self.decide(check)
        if hold:
            hold.release()
        if refusal:
            raise refusal

    def hold(self, check: OrderCheck) -> Hold:
        if check.trade_account:
            return CommodityHold(self._accounts.trade_accounts[check.trade_account], partial(self._effect, check))
        return FuturesHold(self._positions.stake(check.account, check.contract), _checked_order(check))

    def futures_order(self, account: str, contract: str, side: Side, price: int, quantity: int) -> FuturesOrder:
        return FuturesOrder(self._positions.stake(account, contract), side, price, quantity)

    def check_allowed(self, check: OrderCheck) -> None:
        """Whether the account may trade this at all."""
        check_outside_regime(check_open(self._accounts.by_code[check.account]))
        for code in (check.contract, check.swap) if check.trade_account else ():
            if contract := self._directory.cleared.contracts.get(code):
                self.check_may_deal(
                    self._accounts.trade_accounts[check.trade_account], contract.goods, contract.is_swap
                )

    def check_may_deal(self, trade_account: TradeAccount, goods: str, is_swap: bool) -> None:
        member, code = self._members.check_admitted(trade_account.member), trade_account.code
        if trade_account.closed:
            raise against_rules("ACCOUNT_CLOSED", f"The Trade Account {code} is closed.", "NCC 7.8")
        if trade_account.suspension_reason:
            message = f"The Trade Account {code} is suspended: {trade_account.suspension_reason}"
            raise against_rules("TRADE_ACCOUNT_SUSPENDED", message, "NCC 9.3")
        if not (member.swaps if is_swap else member.forwards):
            message = f"{member.member} is not admitted to {'swaps' if is_swap else 'forwards'}."
            raise against_rules("NOT_ADMITTED", message, "NCC 5.4")
        if (basis := self._directory.cleared.goods[goods].basis) in member.barred_bases:
            message = f"{member.member} may make no contracts at {basis}, with which it is affiliated."
            raise against_rules("BASIS_BARRED", message, "NCC 5.3.4")

    def check_carries(self, trade_account: TradeAccount, legs: Sequence[Leg]) -> None:
        """For a contract that is made outside the books."""
        effect = order_effect(legs, self._deals.price_of(legs[0].goods))
        self._check_with(trade_account, effect, self._valuation.single_limit(self._account_of(trade_account)))

    def _decide_commodity(self, check: OrderCheck, replaced: Effect) -> Outcome:
        """All of a replacing order is reserved beside the old one, which may yet trade."""
        trade_account, effect = self._accounts.trade_accounts[check.trade_account], self._effect(check)
        verdict = Verdict.COVERED
        try:
            self._check_with(trade_account, effect, limit_without=0)
        except Refusal:
            verdict, limit = Verdict.PASSES_NOW, self._valuation.single_limit(self._account_of(trade_account))
            with trade_account.supposing_order(replaced, times=-1):
                self._check_with(trade_account, effect, limit)
        return Outcome(verdict, CommodityHold(trade_account, partial(self._effect, check), effect))

    def _check_with(self, trade_account: TradeAccount, effect: Effect, limit_without: int) -> None:
        account = self._account_of(trade_account)
        with trade_account.supposing_order(effect):
            for (goods, day), ordered in effect.items():
                if ordered.goods_cover < 0 and (left := self._valuation.cover(trade_account, goods, day)) < 0:
                    message = (
                        f"The order is secured in goods. It needs {quantity_text(-ordered.goods_cover)} of {goods} "
                        f"on {day}, and {trade_account.code} is {quantity_text(-left)} short of that."
                    )
                    raise against_rules("NOT_ENOUGH_GOODS", message, "NCC 11.1.4")
                if ordered.cash_cover < 0 and (left := self._valuation.free_cash(account, day)) < 0:
                    message = (
                        f"The order is secured in cash. It needs {money_text(-ordered.cash_cover)} roubles on {day}, "
                        f"VAT included, and {account.code} is {money_text(-left)} short of that."
                    )
                    raise against_rules("NOT_ENOUGH_COLLATERAL", message, "NCC 11.2.4")
            if not passes(limit_without, limit_with := self._valuation.single_limit(account)):
                raise _over_limit(account, limit_without, limit_with)

    def _effect(self, check: OrderCheck) -> Effect:
        trade_account, legs = self._accounts.trade_accounts[check.trade_account], []
        for code, ticks in ((check.contract, check.price_ticks), (check.swap, check.swap_ticks)):
            if contract := self._directory.cleared.contracts.get(code):
                side: Side = SIDES[check.side]
                terms = contract.goods, side, check.quantity * contract.lot, self._deals.instalments(contract, ticks)
                legs += self._deals.legs(trade_account, *terms, secured=check.secured, combined=bool(check.swap))
        return order_effect(legs, self._deals.price_of(legs[0].goods))

    def _account_of(self, trade_account: TradeAccount) -> Account:
        return self._accounts.by_code[trade_account.account]


def _checked_order(check: OrderCheck) -> CheckedOrder:
    side = SIDES[check.side]
    return CheckedOrder(side, check.price_ticks, check.quantity, check.replaced_price_ticks, check.replaced_quantity)


def _over_limit(account: Account, limit_without: int, limit_with: int) -> Refusal:
    message = (
        f"The order would take the Single Limit of {account.code} from {money_text(limit_without)} "
        f"to {money_text(limit_with)} roubles. Post {money_text(-limit_with)} more, or trade less."
    )
    return against_rules("SINGLE_LIMIT", message, "NCC 11.5")
