"""The parts of marketmakers, and what each is given. Handlers of one event run in the order in which they are wired."""

from collections.abc import Awaitable, Callable
from functools import partial

from cornex.api.clearing.v1.events_pb2 import AccountOpened
from cornex.api.fees.v1.events_pb2 import ChargeRaised
from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex.api.matching.v1.events_pb2 import HaltChanged, OrderChanged, PhaseChanged, TradeMade
from cornex.api.registry.v1.events_pb2 import ContractCreated, MonthEnded
from cornex.api.settlement.v1.events_pb2 import PriceSet, PricesFixed
from cornex_marketmakers.agreements.arrangements import KeptArrangements
from cornex_marketmakers.agreements.register import AgreementRegister, account_opened, load_agreements
from cornex_marketmakers.agreements.rpc import AgreementRpcs
from cornex_marketmakers.domain.maker_fees import AwaitedFees
from cornex_marketmakers.domain.trading_days import TradingDays
from cornex_marketmakers.presence.committed import CommittedDuties
from cornex_marketmakers.presence.conditions import MarketConditions, price_set, prices_fixed
from cornex_marketmakers.presence.fees import FeeMatcher, load_awaited_fees
from cornex_marketmakers.presence.monitor import QUANTUM_TIMER, Monitor
from cornex_marketmakers.presence.roster import contract_created, load_roster
from cornex_marketmakers.presence.rpc import PresenceRpcs
from cornex_marketmakers.programmes.register import ProgrammeRegister, load_programmes
from cornex_marketmakers.statements.issuer import STATEMENTS_TIMER, StatementIssuer, load_ended_months
from cornex_marketmakers.statements.rpc import StatementRpcs
from cornex_marketmakers.trading_days.rows import load_trading_days
from cornex_reference.directory import Directory
from cornex_reference.wiring import wire_directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service, Write


def wire(runtime: Runtime, service: Service) -> None:
    directory = wire_directory(runtime, service)
    days = service.keep(load_trading_days)
    arrangements = _wire_programmes_and_agreements(runtime, service, directory, days)
    fees = _wire_presence(runtime, service, directory, days, arrangements)
    _wire_statements(runtime, service, directory, arrangements, fees)


def _catch_up(runtime: Runtime, *services: str) -> Callable[[object], Awaitable[None]]:
    """For a command that must know which day has opened, or which accounts there are."""
    return lambda _: runtime.reads.refresh(*services)


def _wire_programmes_and_agreements(
    runtime: Runtime, service: Service, directory: Directory, days: Kept[TradingDays]
) -> KeptArrangements:
    programmes, agreements = service.keep(load_programmes), service.keep(load_agreements)
    arrangements = KeptArrangements(days, programmes, agreements)
    service.read_models.append(arrangements)

    editions = ProgrammeRegister(directory, days, programmes)
    service.starters.append(editions.store_shipped)
    service.prepared_write(api.SetProgrammeRequest, Write(editions.set_programme, _catch_up(runtime, "matching")))

    register = AgreementRegister(directory, days, programmes, agreements)
    rpcs = AgreementRpcs(runtime.reader, arrangements)
    service.on(AccountOpened, account_opened)
    service.only_mentioning(OrderChanged, register.accounts)
    create = Write(register.create, _catch_up(runtime, "clearing", "matching"))
    service.prepared_write(api.CreateMakerAgreementRequest, create)
    service.prepared_write(api.EndMakerAgreementRequest, Write(register.end, _catch_up(runtime, "matching")))
    service.call(api.ListMakerAgreementsRequest, rpcs.list_agreements)
    service.call(api.ListProgrammesRequest, rpcs.list_programmes)
    return arrangements


def _wire_presence(
    runtime: Runtime, service: Service, directory: Directory, days: Kept[TradingDays], arrangements: KeptArrangements
) -> Kept[AwaitedFees]:
    market = service.keep(partial(MarketConditions, directory=directory))
    service.on(PricesFixed, partial(prices_fixed, market))
    service.on(PriceSet, partial(price_set, market))

    roster = service.keep(lambda tx: load_roster(tx, arrangements.current, directory))
    committed = CommittedDuties(roster, market)
    service.read_models.append(committed)
    for change in (PricesFixed, PriceSet, HaltChanged, PhaseChanged):
        service.on(change, committed.all_changed)

    monitor = Monitor(directory, days, arrangements, roster, market, committed)
    service.on(ContractCreated, contract_created)
    service.on(OrderChanged, monitor.order_changed)
    service.on(HaltChanged, monitor.halt_changed)
    service.on(PhaseChanged, monitor.phase_changed)
    service.timers[QUANTUM_TIMER] = monitor.quantum_begins

    fees = service.keep(lambda tx: load_awaited_fees(tx, roster.state, arrangements.current, directory))
    matcher = FeeMatcher(roster, fees)
    service.on(TradeMade, matcher.trade_made)
    service.on(ChargeRaised, matcher.charge_raised)

    rpcs = PresenceRpcs(runtime.reads, lambda: runtime.consumers.catch_up_with("matching"), arrangements, committed)
    service.call(api.ListPresenceRequest, rpcs.list_presence)
    service.call(api.GetMakerStatusRequest, rpcs.get_status)
    return fees


def _wire_statements(
    runtime: Runtime, service: Service, directory: Directory, arrangements: KeptArrangements, fees: Kept[AwaitedFees]
) -> None:
    issuer = StatementIssuer(directory, arrangements, fees, service.keep(load_ended_months))
    service.on(MonthEnded, issuer.month_ended)
    service.timers[STATEMENTS_TIMER] = issuer.issue_slice
    service.sliced_timers.add(STATEMENTS_TIMER)
    for awaited in (MonthEnded, PhaseChanged, ChargeRaised):
        service.on(awaited, issuer.issue_due)

    rpcs = StatementRpcs(runtime.reads, directory, arrangements)
    service.call(api.GetMakerStatementRequest, rpcs.get_statement)
    service.call(api.DownloadMakerStatementRequest, rpcs.download_statement)
    service.call(api.ListMakerStatementsRequest, rpcs.list_statements)
