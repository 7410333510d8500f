"""TRANSITIONAL: the parts of one group of features, until each feature has its own wiring."""

from functools import cached_property
from typing import TYPE_CHECKING, cast

from cornex_clearing.charges import Charges
from cornex_clearing.collateral.payments import Payments
from cornex_clearing.collateral.returns import Returns
from cornex_clearing.collateral.seizures import Seizures
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.collateral.warehouse import Warehouse
from cornex_clearing.collateral.withdrawals import Withdrawals
from cornex_clearing.collateral.withholding import Withholding
from cornex_clearing.ledger import Ledger
from cornex_clearing.ledger.journal import load_balances
from cornex_clearing.membership.members import Members
from cornex_clearing.membership.porting import Portings
from cornex_clearing.membership.trade_accounts import TradeAccounts
from cornex_clearing.reports.issuing import Reports
from cornex_clearing.reports.summaries import Summaries
from cornex_clearing.settlement_day.forwarding import Forwardings
from cornex_runtime.runtime import Runtime

if TYPE_CHECKING:
    from cornex_clearing.house import ClearingHouse


class MoneyParts:
    @property
    def _house(self) -> "ClearingHouse":
        return cast("ClearingHouse", self)

    def register_money(self, runtime: Runtime) -> None:
        from cornex_clearing.collateral.rpc import CashRpcs, GoodsRpcs
        from cornex_clearing.membership.rpc import MembershipRpcs
        from cornex_clearing.reports.rpc import ReportRpcs

        house = self._house
        house.service.rpcs += [
            MembershipRpcs(runtime, house),
            CashRpcs(runtime, house),
            GoodsRpcs(runtime, house),
            ReportRpcs(runtime),
        ]

    @cached_property
    def ledger(self) -> Ledger:
        house = self._house
        return Ledger(house.service.keep(load_balances))

    @cached_property
    def members(self) -> Members:
        house = self._house
        return house.loaded(Members(house.directory, house.rules, house.accounts, house.ledger))

    @cached_property
    def stock(self) -> Stock:
        house = self._house
        return house.loaded(Stock(house.directory, house.today, house.accounts, house.members, house.ledger))

    @cached_property
    def trade_accounts(self) -> TradeAccounts:
        house = self._house
        return house.loaded(TradeAccounts(house.accounts, house.members, house.stock, house.ledger))

    @cached_property
    def charges(self) -> Charges:
        house = self._house
        return house.loaded(
            Charges(house.directory, house.rules, house.today, house.accounts, house.members, house.stock, house.ledger)
        )

    @cached_property
    def payments(self) -> Payments:
        house = self._house
        return house.loaded(Payments(house.directory, house.rules, house.accounts, house.ledger))

    @cached_property
    def withholding(self) -> Withholding:
        house = self._house
        return house.loaded(Withholding(house.accounts, house.ledger, house.stock, house.recourse))

    @cached_property
    def withdrawals(self) -> Withdrawals:
        house = self._house
        return house.loaded(
            Withdrawals(
                house.directory, house.today, house.accounts, house.ledger, house.stock, house.valuation, house.recourse
            )
        )

    @cached_property
    def returns(self) -> Returns:
        house = self._house
        return house.loaded(
            Returns(
                house.directory,
                house.accounts,
                house.members,
                house.ledger,
                house.timetable,
                house.withdrawals,
                house.payments,
            )
        )

    @cached_property
    def warehouse(self) -> Warehouse:
        house = self._house
        return house.loaded(
            Warehouse(
                house.directory,
                house.rules,
                house.today,
                house.prices,
                house.accounts,
                house.stock,
                house.valuation,
                house.withdrawals,
                house.forwardings,
            )
        )

    @cached_property
    def seizures(self) -> Seizures:
        house = self._house
        return house.loaded(Seizures(house.directory, house.today, house.accounts, house.stock))

    @cached_property
    def portings(self) -> Portings:
        house = self._house
        return house.loaded(
            Portings(
                house.directory,
                house.accounts,
                house.members,
                house.ledger,
                house.stock,
                house.trade_accounts,
                house.positions,
                house.obligations,
                house.valuation,
                house.charges,
                house.forwardings,
                house.defaults,
                house.recourse,
            )
        )

    @cached_property
    def summaries(self) -> Summaries:
        house = self._house
        return house.loaded(Summaries(house.accounts, house.ledger, house.stock, house.valuation, house.pool))

    @cached_property
    def reports(self) -> Reports:
        house = self._house
        return house.loaded(Reports(house.today, house.accounts, house.obligations, house.summaries))

    @cached_property
    def forwardings(self) -> Forwardings:
        house = self._house
        return house.loaded(
            Forwardings(
                house.directory,
                house.rules,
                house.today,
                house.accounts,
                house.ledger,
                house.stock,
                house.obligations,
                house.withdrawals,
            )
        )
