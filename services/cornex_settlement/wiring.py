from cornex.api.matching.v1.events_pb2 import ForwardsClosed, PeriodEnded, TradeMade, TradingDayReached
from cornex.api.registry.v1.events_pb2 import CommodityContractCreated, ContractCreated, CurrencyChanged
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service
from cornex_settlement.commodity_prices import CommodityPriceSetter
from cornex_settlement.fixing import PriceFixer
from cornex_settlement.given_prices import GivenPrices
from cornex_settlement.history import History
from cornex_settlement.main_contracts import MainContracts
from cornex_settlement.option_rpc import OptionRpcs
from cornex_settlement.options import Options
from cornex_settlement.rpc import SettlementRpcs
from cornex_settlement.standings import Standings


def wire(runtime: Runtime, service: Service) -> None:
    directory = runtime.directory
    history = History(directory)
    standings = Standings(directory, history)
    commodities = CommodityPriceSetter(directory, history)
    main_contracts = MainContracts(directory, standings, commodities)
    given = GivenPrices(directory, history, standings, main_contracts)
    options = Options(directory, history)
    fixer = PriceFixer(directory, history, standings, commodities, options)

    service.loaders += [history.load, standings.load, given.load]
    service.on(CurrencyChanged, history.currency_changed)
    service.on(ContractCreated, given.contract_created)
    service.on(CommodityContractCreated, commodities.contract_created)
    service.on(TradeMade, fixer.trade_made)
    service.on(PeriodEnded, fixer.period_ended)
    service.on(ForwardsClosed, fixer.forwards_closed)
    service.on(TradingDayReached, given.trading_day_reached)
    service.rpcs += [
        SettlementRpcs(runtime, standings, main_contracts, given, commodities),
        OptionRpcs(runtime, options),
    ]
