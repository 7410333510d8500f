from cornex.api.auctions.v1.events_pb2 import DeliveryReported
from cornex.api.matching.v1.events_pb2 import TradeMade
from cornex.api.settlement.v1.events_pb2 import PricesFixed
from cornex_fees.consumers import Charger
from cornex_fees.rpc import FeesRpcs
from cornex_fees.tariffs import Tariffs
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    tariffs = Tariffs(runtime.settings.venue)
    charger = Charger(runtime.directory, tariffs)
    service.loaders += [tariffs.load, charger.load]
    service.starters.append(tariffs.store_first)
    service.on(PricesFixed, charger.prices_fixed)
    service.on(TradeMade, charger.trade_made)
    service.on(DeliveryReported, charger.delivery_reported)
    service.rpcs = FeesRpcs(runtime, tariffs)
