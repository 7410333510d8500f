from cornex.api.clearing.v1.events_pb2 import AccountOpened
from cornex.api.fees.v1.events_pb2 import ChargeRaised
from cornex.api.matching.v1.events_pb2 import HaltChanged, OrderChanged, PhaseChanged, TradeMade
from cornex.api.registry.v1.events_pb2 import ContractCreated, MonthEnded
from cornex.api.settlement.v1.events_pb2 import PriceSet, PricesFixed
from cornex_marketmakers.agreements import Agreements, account_opened
from cornex_marketmakers.maker_fees import MakerFees
from cornex_marketmakers.monitor import QUANTUM_TIMER, Monitor
from cornex_marketmakers.programmes import Programmes
from cornex_marketmakers.roster import Roster
from cornex_marketmakers.rpc import MarketMakersRpcs
from cornex_marketmakers.statements import Statements
from cornex_marketmakers.status import Status
from cornex_marketmakers.trading_days import TradingDays
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    directory = runtime.directory
    days = TradingDays(directory)
    programmes = Programmes(directory, days)
    agreements = Agreements(directory, days, programmes)
    roster = Roster(directory, days, programmes, agreements)
    monitor = Monitor(directory, days, roster)
    fees = MakerFees(roster)
    statements = Statements(directory, days, programmes, agreements, fees)
    status = Status(days, programmes, roster, monitor)

    service.loaders += [part.load for part in (days, programmes, agreements, roster, monitor, fees, statements)]
    service.starters.append(programmes.store_shipped)
    service.timers[QUANTUM_TIMER] = monitor.quantum_begins
    service.on(AccountOpened, account_opened)
    service.on(ContractCreated, roster.contract_created)
    service.on(PricesFixed, monitor.prices_fixed)
    service.on(PriceSet, monitor.price_set)
    service.on(OrderChanged, monitor.order_changed)
    service.only_mentioning(OrderChanged, agreements.accounts)
    service.on(HaltChanged, monitor.halt_changed)
    service.on(PhaseChanged, monitor.phase_changed)
    service.on(TradeMade, fees.trade_made)
    service.on(ChargeRaised, fees.charge_raised)
    service.on(MonthEnded, statements.month_ended)
    for awaited in (MonthEnded, PhaseChanged, ChargeRaised):
        service.on(awaited, lambda tx, *_: statements.issue_due(tx))
    service.rpcs.append(MarketMakersRpcs(runtime, programmes, agreements, status, statements))
