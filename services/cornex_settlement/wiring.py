from cornex.api.matching.v1.events_pb2 import PeriodEnded, TradeMade
from cornex.api.registry.v1.events_pb2 import ContractCreated
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service
from cornex_settlement.consumers import PriceFixer
from cornex_settlement.rpc import SettlementRpcs


def wire(runtime: Runtime, service: Service) -> None:
    fixer = PriceFixer(runtime.directory)
    service.on(ContractCreated, fixer.contract_created)
    service.on(TradeMade, fixer.trade_made)
    service.on(PeriodEnded, fixer.period_ended)
    service.rpcs.append(SettlementRpcs(runtime))
