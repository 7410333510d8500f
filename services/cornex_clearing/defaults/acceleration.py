"""All of an account's forwards and swaps fall due today, and its futures are closed (NCC 17.9)."""

from collections import Counter
from dataclasses import dataclass, replace

from cornex.api.clearing.v1.obligations_pb2 import ORIGIN_ACCELERATION
from cornex_clearing.accounts import Accounts, stop_orders
from cornex_clearing.deals import Deals
from cornex_clearing.defaults.closings import Closings
from cornex_clearing.domain.legs import Cover, Leg
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.membership.members import Members
from cornex_clearing.obligations import Obligations, Source, leg_of
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.settlement_day.forwarding import Forwardings
from cornex_clearing.today import Today
from cornex_core.refusal_text import against_rules
from cornex_core.side import Side
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Acceleration:
    """The other sides keep their dates, so the clearing house carries each contract from today until then."""

    _today: Today
    _accounts: Accounts
    _deals: Deals
    _obligations: Obligations
    _valuation: Valuation
    _members: Members
    _forwardings: Forwardings
    _closings: Closings

    def check(self, account: Account) -> None:
        member = self._members.get(account.member)
        if not (member.insolvent or member.suspension_expected or self._members.is_suspended(account.member)):
            message = (
                f"{account.member} is neither suspended nor expected to be; record that with UpdateClearingMember."
            )
            raise against_rules("NOT_SUSPENDED", message, "NCC 17.9")

    def accelerate(self, tx: Transaction, account: Account) -> None:
        today, house = self._today(), self._accounts.house
        for trade_account in account.trade_accounts:
            stop_orders(tx, trade_account)
            self._forwardings.end_pending(tx, trade_account, "The contract was made due early.")
            bought: Counter[str] = Counter()
            for row in self._obligations.take_away(tx, trade_account, after=today):
                leg, source = leg_of(row), Source(row.contract_id, ORIGIN_ACCELERATION, row.trade_id, row.default_id)
                now = replace(leg, settles_on=today, cover=Cover.NOW)
                self._obligations.accept(tx, trade_account, [now], source, failed=row.failed)
                carried = Leg(leg.goods, leg.part, leg.settles_on, leg.quantity, leg.price, vat=0)
                self._obligations.accept(tx, house, [now.opposite(), carried], source)
                bought[leg.goods] += max(0, leg.quantity)
            for goods, quantity in sorted(bought.items()):
                self._buy_back(tx, trade_account, goods, quantity)
        self._closings.close_futures(tx, account)

    def _buy_back(self, tx: Transaction, trade_account: TradeAccount, goods: str, bought: int) -> None:
        """Goods that reach the clearing house only later are settled in cash, at the settlement price."""
        today = self._today()
        lacking = -self._valuation.free_goods(self._accounts.house, goods, today)
        if (quantity := min(bought, lacking, self._valuation.free_goods(trade_account, goods, today))) > 0:
            sale = self._deals.forward(goods, today, self._deals.price_of(goods))
            legs = self._deals.legs(trade_account, goods, Side.SELL, quantity, sale)
            source = Source(tx.next_number("contract"), ORIGIN_ACCELERATION)
            self._obligations.accept_with_house(tx, trade_account, legs, source)
