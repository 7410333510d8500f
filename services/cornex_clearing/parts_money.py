"""TRANSITIONAL: the parts of one group of features, until each feature has its own wiring."""

from functools import cached_property, partial
from typing import TYPE_CHECKING, cast

from cornex.api.clearing.v1.collateral_pb2 import LevyChargeRequest, ListForwardingsRequest
from cornex_clearing.calls.desk import Desk
from cornex_clearing.calls.published import Published
from cornex_clearing.charges.collection import Charges
from cornex_clearing.charges.levies import Levies
from cornex_clearing.collateral.contributions import Contributions
from cornex_clearing.collateral.goods_returns import GoodsReturns
from cornex_clearing.collateral.payments import Payments
from cornex_clearing.collateral.registers import StandingInstructions, load_standing
from cornex_clearing.collateral.returns import Returns
from cornex_clearing.collateral.rpc import CashLists, register_collateral_commands
from cornex_clearing.collateral.withdrawals import Withdrawals
from cornex_clearing.domain.goods.statements import UsualChange
from cornex_clearing.domain.ledger import BalanceKind
from cornex_clearing.forwarding.fees import ForwardingFees
from cornex_clearing.forwarding.register import Forwardings
from cornex_clearing.forwarding.rpc import list_forwardings
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.ledger.rpc import LedgerRpcs
from cornex_clearing.membership.admissions import Admissions
from cornex_clearing.membership.members import Members, load_members
from cornex_clearing.membership.rpc import MembershipLists, register_membership_commands
from cornex_clearing.membership.trade_accounts import TradeAccounts
from cornex_clearing.porting.consents import Consents
from cornex_clearing.porting.moves import AccountMove, TradeAccountsMove
from cornex_clearing.porting.portings import Portings
from cornex_clearing.porting.rpc import PortingRpcs
from cornex_clearing.porting.survey import ClientSurvey
from cornex_clearing.reports.issuing import Reports
from cornex_clearing.reports.rpc import ReportRpcs
from cornex_clearing.reports.summaries import Summaries
from cornex_clearing.shards.claims import KeyKind
from cornex_clearing.shards.rpc import register_claims
from cornex_clearing.stock.rpc import GoodsLists, register_extract_import, register_goods_commands
from cornex_clearing.stock.seizures import Seizures
from cornex_clearing.stock.stocks import Stocks, load_goods
from cornex_clearing.stock.warehouse import Warehouse
from cornex_clearing.stock.withholding import Withholding
from cornex_core.exact import KOPECKS_PER_ROUBLE
from cornex_runtime.runtime import Runtime

if TYPE_CHECKING:
    from cornex_clearing.house import ClearingHouse


class MoneyParts:
    @property
    def _house(self) -> "ClearingHouse":
        return cast("ClearingHouse", self)

    def register_money(self, runtime: Runtime) -> None:
        house = self._house
        service, desk = house.service, Desk(runtime, house.service, house.review)
        LedgerRpcs(runtime.reader, house.directory).register(service)
        register_claims(runtime, service, partial(house.timetable.start, for_other_shards=True))
        self._register_membership(desk)
        self._register_stock(runtime, desk)
        self._register_collateral(desk)
        self._register_porting(runtime, desk)
        service.call(ListForwardingsRequest, partial(list_forwardings, desk))
        ReportRpcs(runtime.reader, house.venue.time_zone).register(service)

    def _register_membership(self, desk: Desk) -> None:
        house, members = self._house, self.members
        published = Published(lambda: members.by_code, members.shown)
        house.service.read_models.append(published)
        members.watchers.append(published.changed.add)
        house.ledger.watch(published.changed.add, BalanceKind.FUND, BalanceKind.STRESS)
        admissions = Admissions(house.directory, house.rules, house.accounts, house.ledger, members)
        register_membership_commands(desk, admissions, house.trade_accounts)
        MembershipLists(desk, published).register(house.service)

    def _register_stock(self, runtime: Runtime, desk: Desk) -> None:
        house, stocks = self._house, self.stock
        # What a seizure takes depends on the contracts that the goods must meet, and those change unannounced.
        published = Published(
            lambda: stocks.sub_accounts.by_code, lambda code: stocks.of(code).copy(), lambda: stocks.register.seizures
        )
        house.service.read_models.append(published)
        stocks.watchers.append(published.changed.add)
        house.ledger.watch(published.changed.add, BalanceKind.GOODS, BalanceKind.WITHHELD)
        house.members.watchers.append(lambda member: stocks.note_change(*stocks.sub_accounts.of_member(member)))
        usual = UsualChange(
            int(house.rules.usual_goods_credit * KOPECKS_PER_ROUBLE),
            lambda goods: house.prices.of(house.directory.cleared.goods[goods].commodity),
        )
        warehouse = Warehouse(house.directory, stocks, usual)
        register_goods_commands(desk, stocks, warehouse, house.seizures)
        register_extract_import(house.service, house.directory, stocks, warehouse, house.review)
        GoodsLists(runtime, desk, house.directory, published).register(house.service)

    def _register_collateral(self, desk: Desk) -> None:
        house = self._house
        usual_deposit = int(house.rules.usual_deposit * KOPECKS_PER_ROUBLE)
        register_collateral_commands(
            desk,
            Payments(house.directory, usual_deposit, house.accounts, house.ledger),
            house.returns,
            Contributions(house.directory, house.accounts, house.members, house.ledger, house.withdrawals),
            GoodsReturns(house.directory, house.stock, house.withdrawals, house.forwardings.awaiting_fee),
        )
        CashLists(desk).register(house.service)
        levies = Levies(house.directory, usual_deposit, house.accounts, house.stock, house.charges)
        desk.write_once(LevyChargeRequest, levies.levy, KeyKind.CLAIMANT)

    def _register_porting(self, runtime: Runtime, desk: Desk) -> None:
        house = self._house
        consents = Consents(house.directory, house.accounts, house.members, house.trade_accounts)
        survey = ClientSurvey(
            house.directory,
            house.valuation,
            house.stock,
            lambda account: bool(house.defaults.of(account) or house.recourse.owed_by(account)),
        )
        portings = Portings(
            house.accounts,
            consents,
            survey,
            TradeAccountsMove(house.trade_accounts, house.obligations, house.forwardings, house.stock),
            AccountMove(house.accounts, house.positions, house.charges, house.ledger),
        )
        PortingRpcs(runtime, desk, consents, portings).register(house.service)

    @cached_property
    def ledger(self) -> Ledger:
        house = self._house
        ledger, changed = Ledger(house.service), house.changed_accounts
        ledger.watch(changed.cash.add, BalanceKind.COLLATERAL, BalanceKind.CHARGES)
        ledger.watch(changed.sub_accounts.add, BalanceKind.GOODS, BalanceKind.WITHHELD)
        return ledger

    @cached_property
    def members(self) -> Members:
        house = self._house
        kept, watchers = house.service.keep(load_members), [house.changed_accounts.members.add]
        return Members(kept, house.directory, house.rules, house.accounts, house.ledger, watchers)

    @cached_property
    def stock(self) -> Stocks:
        house = self._house
        kept, watchers = house.service.keep(load_goods), [house.changed_accounts.sub_accounts.add]
        return Stocks(kept, house.ledger, house.accounts, house.today, house.members.excluded_goods, watchers)

    @cached_property
    def trade_accounts(self) -> TradeAccounts:
        house = self._house
        return TradeAccounts(house.accounts, house.members, house.stock, house.ledger)

    @cached_property
    def charges(self) -> Charges:
        house = self._house
        return Charges(house.service, house.today, house.accounts, house.members, house.ledger)

    @cached_property
    def withholding(self) -> Withholding:
        house = self._house
        return Withholding(house.accounts, house.stock, house.recourse.owed_by)

    @cached_property
    def withdrawals(self) -> Withdrawals:
        house = self._house
        return Withdrawals(house.directory, house.accounts, house.valuation, house.recourse.charged_on)

    @cached_property
    def standing_instructions(self) -> StandingInstructions:
        house = self._house
        return StandingInstructions(house.service.keep(load_standing), house.changed_accounts.accounts.add)

    @cached_property
    def returns(self) -> Returns:
        house = self._house
        return Returns(
            house.ledger, house.withdrawals, house.standing_instructions, house.timetable.check_takes_returns
        )

    @cached_property
    def seizures(self) -> Seizures:
        house = self._house
        return Seizures(house.directory, house.today, house.accounts, house.stock)

    @cached_property
    def reports(self) -> Reports:
        house = self._house
        summaries = Summaries(house.accounts, house.ledger, house.stock, house.valuation, house.pool)
        return Reports(house.today, house.accounts, house.ledger, house.obligations, summaries)

    @cached_property
    def forwardings(self) -> Forwardings:
        house = self._house
        return Forwardings(house.directory, house.today)

    @cached_property
    def forwarding_fees(self) -> ForwardingFees:
        house = self._house
        return ForwardingFees(
            house.directory, house.rules.forwarding_days, house.accounts, house.stock, house.withdrawals.of
        )
