"""An unpaid Total Net Obligation: currency is sold, a swap is forced, and then goods are sold (NCC 16.6, 17)."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import NamedTuple

from cornex.api.clearing.v1 import defaults_pb2 as api
from cornex.api.clearing.v1.obligations_pb2 import ORIGIN_FORCED_SWAP
from cornex_clearing.accounts import Accounts
from cornex_clearing.deals import Deals
from cornex_clearing.defaults.base_prices import BasePrices
from cornex_clearing.defaults.closing_plans import SALE_SETTLEMENT_DAYS
from cornex_clearing.defaults.closings import Closings
from cornex_clearing.defaults.decisions import Decisions
from cornex_clearing.defaults.liquidation import Liquidation
from cornex_clearing.defaults.register import Defaults, has_taken, note
from cornex_clearing.domain.legs import Leg, Part
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.membership.members import Members
from cornex_clearing.obligations import COLUMNS, Obligations, Source
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.settlement_day.pool import Pool
from cornex_clearing.today import Today
from cornex_core.commodities import quantity_text
from cornex_core.exact import decimal_text, money_text
from cornex_core.side import Side
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


class Unpaid(NamedTuple):
    """What is still missing after the day's measures, and how much of that is Debt from before."""

    default: api.Default
    missing: int
    overdue: int


@dataclass
class FailedPayments:
    _directory: Directory
    _rules: ClearingRules
    _today: Today
    _accounts: Accounts
    _members: Members
    _deals: Deals
    _obligations: Obligations
    _valuation: Valuation
    _pool: Pool
    _defaults: Defaults
    _decisions: Decisions
    _closings: Closings
    _liquidation: Liquidation
    _base_prices: BasePrices

    def repaying_a_swap(self, tx: Transaction) -> list[Account]:
        """The accounts that have the second part of a forced swap due. Their deadline is early (Supplement 3.4)."""
        due = COLUMNS.origin == ORIGIN_FORCED_SWAP, COLUMNS.part == int(Part.SECOND), COLUMNS.member != ""
        rows = self._obligations.open_rows(tx, *due, COLUMNS.settlement_date <= self._today())
        return [self._accounts.by_code[code] for code in sorted({row.account for row in rows})]

    def check_early(self, tx: Transaction) -> None:
        for account in self.repaying_a_swap(tx):
            if not self._decisions.excuses_second_failure(tx, account) and (unpaid := self._act(tx, account, True)):
                self._defaults.save(tx, unpaid.default)

    def check(self, tx: Transaction) -> list[Unpaid]:
        """Just before the pool is settled. Each default that it returns is still to be saved."""
        for default in list(self._defaults.open.values()):
            has_lapsed = default.date <= self._today.plus(-SALE_SETTLEMENT_DAYS).isoformat()
            is_over = default.kind == api.DEFAULT_KIND_PAYMENT and default.closing and has_lapsed
            if is_over and not self._decisions.bars_contracts(tx, self._defaults.account_of(default)):
                self._closings.stop(tx, default, f"Nobody bought the goods in {SALE_SETTLEMENT_DAYS} settlement days.")
        again = {each.code for each in self.repaying_a_swap(tx) if not self._decisions.excuses_second_failure(tx, each)}
        return [unpaid for each in self._accounts.in_order() if (unpaid := self._act(tx, each, each.code in again))]

    def _act(self, tx: Transaction, account: Account, failed_before: bool) -> Unpaid | None:
        missing, debt = self._pool.shortfall(account), self._pool.debt(account)
        default = next(iter(self._defaults.of(account, api.DEFAULT_KIND_PAYMENT)), None)
        if not default:
            if missing <= 0:
                return None
            default = self._defaults.found(tx, account, api.DEFAULT_KIND_PAYMENT, shortfall=money_text(missing))
        obligation = -self._pool.total_net(account)
        missing -= self._liquidation.sell_currency(tx, default, account, missing)
        if missing > 0 and not has_taken(default, api.MEASURE_PENALTY):
            member = account.member
            if failed_before or self._members.is_suspended(member) or self._members.get(member).suspension_expected:
                self._defaults.penalise(
                    tx, default, obligation, Fraction(self._rules.penalty_rate), money_text(obligation)
                )
                if not default.closing:
                    self._closings.begin(tx, default)
            elif self._members.get(member).insolvent:
                # It gets no swap (17.1.1), so its goods are offered at once. Insolvency is no ground for a fine (17.3).
                if not has_taken(default, api.MEASURE_REGIME_SET):
                    self._closings.begin_if_possible(tx, default)
            elif not (default.closing or self._decisions.bars_contracts(tx, account)):
                missing -= self._force_swaps(tx, default, account, missing)
        return Unpaid(default, max(0, missing), max(0, min(missing, debt)))

    def _force_swaps(self, tx: Transaction, default: api.Default, account: Account, wanted: int) -> int:
        """The fewest whole lots that raise the sum, of the goods that the account has or receives today (17.2)."""
        raised = 0
        for trade_account, goods, free in list(self._valuation.spare_goods(account, self._today())):
            terms = self._directory.cleared.goods_terms(goods)
            if raised < wanted and (most := free // terms.lot):
                swap = partial(self._swap, trade_account, goods, self._base_prices.of(tx, terms.commodity))
                lots = _fewest_lots(swap, most, wanted - raised)
                rate = self._decisions.swap_rate(tx, account, terms.forced_swap_rate, swap(lots, Fraction(0))[0].value)
                first, second = swap(lots, rate)
                source = Source(tx.next_number("contract"), ORIGIN_FORCED_SWAP, default_id=default.default_id)
                self._obligations.accept_with_house(tx, trade_account, [first, second], source)
                detail = (
                    f"{quantity_text(second.quantity)} of {goods} sold at {money_text(first.price)}, to be bought back "
                    f"on {second.settles_on} at {money_text(second.price)}, a rate of {decimal_text(rate)}"
                )
                note(tx, default, api.MEASURE_FORCED_SWAP, "NCC 17.2", detail, first.amount)
                raised += first.amount
        return raised

    def _swap(self, trade_account: TradeAccount, goods: str, base_price: int, lots: int, rate: Fraction) -> list[Leg]:
        dates = self._today(), self._today.plus(self._rules.forced_swap_days)
        quantity = lots * self._directory.cleared.goods_terms(goods).lot
        return self._deals.legs(
            trade_account, goods, Side.BUY, quantity, self._deals.swap(goods, dates, base_price, rate)
        )


def _fewest_lots(swap: Callable[[int, Fraction], list[Leg]], most: int, wanted: int) -> int:
    return bisect_left(range(most), wanted, lo=1, key=lambda lots: swap(lots, Fraction(0))[0].amount)
