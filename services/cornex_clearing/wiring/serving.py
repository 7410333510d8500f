"""Registers clearing's RPCs, with the parts and the read models that only they use."""

from functools import partial

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex.api.clearing.v1.collateral_pb2 import LevyChargeRequest, ListForwardingsRequest
from cornex_clearing.accounts.rpc import AccountCommands
from cornex_clearing.calls.pipeline import RequestPipeline
from cornex_clearing.calls.read_model import ReadModelByCode
from cornex_clearing.charges.levies import Levies
from cornex_clearing.collateral.contributions import Contributions
from cornex_clearing.collateral.goods_returns import GoodsReturns
from cornex_clearing.collateral.payments import Payments
from cornex_clearing.collateral.rpc import CashLists, register_collateral_commands
from cornex_clearing.defaults.rpc import DefaultRpcs
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.goods.statements import UsualChange
from cornex_clearing.domain.ledger import BalanceKind
from cornex_clearing.forwarding.rpc import list_forwardings
from cornex_clearing.ledger.rpc import LedgerRpcs
from cornex_clearing.membership.admissions import Admissions
from cornex_clearing.membership.rpc import MembershipLists, register_membership_commands
from cornex_clearing.porting.consents import Consents
from cornex_clearing.porting.moves import AccountMove, TradeAccountsMove
from cornex_clearing.porting.portings import Portings
from cornex_clearing.porting.rpc import PortingRpcs
from cornex_clearing.porting.survey import ClientSurvey
from cornex_clearing.positions.rpc import VariationMarginList
from cornex_clearing.reports.rpc import ReportRpcs
from cornex_clearing.risk.rpc import CheckRpc
from cornex_clearing.settlement_day.rpc import SettlementDayRpcs
from cornex_clearing.shards.claims import KeyKind
from cornex_clearing.shards.rpc import register_claims
from cornex_clearing.statements.committed import CommittedAccounts, Terms
from cornex_clearing.statements.messages import account_message
from cornex_clearing.statements.previews import Previews
from cornex_clearing.statements.publisher import Publisher
from cornex_clearing.statements.rpc import StatementRpcs
from cornex_clearing.statements.snapshots import Snapshots
from cornex_clearing.stock.rpc import GoodsLists, PublishedStocks, register_extract_import, register_goods_commands
from cornex_clearing.stock.warehouse import Warehouse
from cornex_clearing.wiring.defaults import DefaultHandling
from cornex_clearing.wiring.dues import Dues
from cornex_clearing.wiring.registers import Registers
from cornex_clearing.wiring.risk import Risk
from cornex_clearing.wiring.settlement_day import Day
from cornex_clearing.wiring.upkeep import Upkeep
from cornex_core.exact import KOPECKS_PER_ROUBLE
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def serve_accounts(
    runtime: Runtime, pipeline: RequestPipeline, registers: Registers, risk: Risk, dues: Dues, day: Day
) -> None:
    service, directory, accounts = runtime.service, registers.directory, registers.accounts
    committed = CommittedAccounts()
    snapshots = Snapshots(
        registers.members,
        registers.stocks,
        day.standing_instructions,
        day.margin_calls,
        registers.late_rates,
        dues.recourse,
    )

    def terms() -> Terms:
        return Terms(registers.market.present, registers.positions.state.futures, day.timetable.day)

    def show(account: Account) -> api.Account:
        return account_message(risk.valuation.portfolio(account), snapshots.of(account))

    service.read_models.append(Publisher(registers.changed, accounts, registers.ledger, snapshots, terms, committed))
    StatementRpcs(runtime.reads, pipeline, directory, committed, Previews(directory, registers.venue)).register(service)
    AccountCommands(accounts, day.timetable.start, show).register(pipeline)
    register_claims(runtime, service, partial(day.timetable.start, for_other_shards=True))
    LedgerRpcs(runtime.reader, directory).register(service)
    service.call(api.ListVariationMarginsRequest, VariationMarginList(runtime.reader, lambda: committed.book).page)
    service.call(api.CheckOrdersRequest, CheckRpc(runtime, risk.pre_trade).check_orders)


def serve_membership(service: Service, pipeline: RequestPipeline, registers: Registers, day: Day) -> None:
    members, ledger = registers.members, registers.ledger
    published = ReadModelByCode(lambda: members.by_code, members.shown)
    service.read_models.append(published)
    members.record_watchers.append(published.changed.add)
    ledger.watch(published.changed.add, BalanceKind.FUND, BalanceKind.STRESS)
    admissions = Admissions(registers.directory, registers.venue.clearing, registers.accounts, ledger, members)
    register_membership_commands(
        pipeline, registers.quotas, admissions, registers.trade_accounts, day.timetable.check_no_step_runs
    )
    MembershipLists(pipeline, published).register(service)


def serve_stock(runtime: Runtime, pipeline: RequestPipeline, registers: Registers, upkeep: Upkeep) -> None:
    service, directory, stocks = runtime.service, registers.directory, registers.stocks
    published = PublishedStocks(lambda: stocks.sub_accounts.by_code, lambda code: stocks.of(code).copy())
    registers.changed.watchers.append(lambda accounts: published.changed.update(stocks.seized_among(accounts)))
    service.read_models.append(published)
    stocks.watchers.append(published.changed.add)
    registers.ledger.watch(published.changed.add, BalanceKind.GOODS, BalanceKind.WITHHELD)
    registers.members.watchers.append(lambda member: stocks.note_change(*stocks.sub_accounts.of_member(member)))
    usual = UsualChange(
        int(registers.venue.clearing.usual_goods_credit * KOPECKS_PER_ROUBLE),
        lambda goods: registers.prices.of(directory.cleared.goods[goods].commodity),
    )
    warehouse = Warehouse(directory, stocks, usual)
    register_goods_commands(pipeline, stocks, warehouse, registers.seizures)
    register_extract_import(service, directory, stocks, warehouse, upkeep.review)
    GoodsLists(runtime.reads, pipeline, directory, published).register(service)


def serve_collateral(runtime: Runtime, pipeline: RequestPipeline, registers: Registers, dues: Dues, day: Day) -> None:
    directory, accounts, ledger, stocks = registers.directory, registers.accounts, registers.ledger, registers.stocks
    usual_deposit = int(registers.venue.clearing.usual_deposit * KOPECKS_PER_ROUBLE)
    register_collateral_commands(
        pipeline,
        registers.quotas,
        Payments(directory, usual_deposit, accounts, ledger),
        day.returns,
        Contributions(directory, accounts, registers.members, ledger, dues.withdrawals, day.after_the_pool),
        GoodsReturns(directory, stocks, dues.withdrawals, day.after_the_pool, dues.forwardings.awaiting_fee),
    )
    CashLists(pipeline).register(runtime.service)
    levies = Levies(directory, usual_deposit, accounts, stocks, dues.charges)
    pipeline.write_once(LevyChargeRequest, levies.levy, KeyKind.CLAIMANT)
    runtime.service.call(ListForwardingsRequest, partial(list_forwardings, pipeline))


def serve_porting(
    runtime: Runtime,
    pipeline: RequestPipeline,
    registers: Registers,
    risk: Risk,
    dues: Dues,
    day: Day,
    handling: DefaultHandling,
) -> None:
    def is_in_default(account: Account) -> bool:
        return bool(handling.defaults.of(account) or dues.recourse.owed_by(account))

    directory, accounts, stocks = registers.directory, registers.accounts, registers.stocks
    consents = Consents(directory, accounts, registers.members, registers.trade_accounts)
    portings = Portings(
        accounts,
        consents,
        ClientSurvey(directory, risk.valuation, stocks, is_in_default),
        TradeAccountsMove(registers.trade_accounts, dues.obligations, dues.forwardings, stocks),
        AccountMove(accounts, registers.positions, dues.charges, registers.ledger),
        day.timetable,
    )
    PortingRpcs(runtime, pipeline, registers.quotas, consents, portings).register(runtime.service)


def serve_the_day(
    runtime: Runtime, pipeline: RequestPipeline, registers: Registers, day: Day, handling: DefaultHandling
) -> None:
    """The settlement day, its reports and its defaults."""
    service = runtime.service
    SettlementDayRpcs(runtime.reads, pipeline).register(service, day.timetable)
    ReportRpcs(runtime.reader, registers.venue.time_zone).register(service)
    DefaultRpcs(runtime, pipeline).register(service, handling.balancing, handling.deciding, handling.decisions)
