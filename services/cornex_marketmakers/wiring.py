from cornex.api.clearing.v1.events_pb2 import AccountOpened
from cornex.api.matching.v1.events_pb2 import OrderChanged, PhaseChanged
from cornex.api.settlement.v1.events_pb2 import PricesFixed
from cornex_marketmakers.agreements import Agreements, account_opened
from cornex_marketmakers.monitor import Monitor
from cornex_marketmakers.rpc import MarketMakersRpcs
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    monitor = Monitor(runtime.directory)
    service.loaders.append(monitor.load)
    service.on(AccountOpened, account_opened)
    service.on(PricesFixed, monitor.prices_fixed)
    service.on(OrderChanged, monitor.order_changed)
    service.on(PhaseChanged, monitor.phase_changed)
    service.rpcs.append(MarketMakersRpcs(runtime, Agreements(runtime.directory, monitor)))
