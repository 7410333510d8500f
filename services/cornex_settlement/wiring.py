from datetime import date

from cornex.api.matching.v1.events_pb2 import ForwardsClosed, PeriodEnded, TradeMade, TradingDayReached
from cornex.api.registry.v1.events_pb2 import (
    CommodityContractCreated,
    ContractCreated,
    CurrencyChanged,
    CurrencyRateSet,
)
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service
from cornex_settlement.commodity_prices import CommodityPriceSetter
from cornex_settlement.currency_rates import CurrencyRates
from cornex_settlement.fixing import PriceFixer
from cornex_settlement.given_prices import GivenPrices
from cornex_settlement.history import History
from cornex_settlement.last_trades import LastTrades
from cornex_settlement.main_contracts import MainContracts
from cornex_settlement.option_rpc import OptionRpcs
from cornex_settlement.options import Options
from cornex_settlement.price_sources import PriceSources
from cornex_settlement.rpc import SettlementRpcs
from cornex_settlement.standings import Standings


def wire(runtime: Runtime, service: Service) -> None:
    directory = runtime.directory
    history = History(directory)
    standings = Standings(directory, history)
    trades, rates = LastTrades(directory), CurrencyRates(directory)
    commodities = CommodityPriceSetter(directory, history, trades)
    main_contracts = MainContracts(directory, standings)
    sources = PriceSources(directory, history, standings, commodities, main_contracts)
    given = GivenPrices(directory, history, standings, main_contracts, trades, rates)
    options = Options(directory, history)
    fixer = PriceFixer(directory, history, standings, commodities, options, trades, rates)

    service.loaders += [history.load, standings.load, given.load, trades.load, rates.load]
    service.gauges["missing_rates"] = rates.awaited
    service.on(CurrencyRateSet, rates.rate_set)
    service.on(CurrencyChanged, rates.currency_changed)
    service.on(ContractCreated, given.contract_created)
    service.on(CommodityContractCreated, commodities.contract_created)
    service.on(CommodityContractCreated, sources.contract_created)
    service.on(TradeMade, trades.trade_made)
    service.on(PeriodEnded, fixer.period_ended)
    service.on(ForwardsClosed, fixer.forwards_closed)
    # A source's heir is found among its secondaries, before the roll makes one of them main.
    service.on(TradingDayReached, lambda tx, event, _: sources.roll(tx, date.fromisoformat(event.trading_day)))
    service.on(TradingDayReached, given.trading_day_reached)
    service.rpcs += [
        SettlementRpcs(runtime, standings, main_contracts, given, commodities, sources),
        OptionRpcs(runtime, options),
    ]
