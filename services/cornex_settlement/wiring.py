"""The parts of settlement, and what each is given."""

from functools import partial

from cornex.api.matching.v1.events_pb2 import ForwardsClosed, PeriodEnded, TradeMade, TradingDayReached
from cornex.api.registry.v1.events_pb2 import (
    CommodityContractCreated,
    ContractCreated,
    CurrencyChanged,
    CurrencyRateSet,
)
from cornex.api.settlement.v1.settlement_pb2 import ListMissingRatesRequest
from cornex_reference.wiring import wire_directory
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service
from cornex_settlement.options.keeper import PRICING_TIMER, OptionKeeper
from cornex_settlement.options.rpc import OptionRpcs
from cornex_settlement.prices.commands import PriceCommands
from cornex_settlement.prices.consumers import PriceConsumers
from cornex_settlement.prices.keeper import CommittedPrices, PriceKeeper
from cornex_settlement.prices.rpc import PriceReadRpcs, PriceWriteRpcs
from cornex_settlement.prices.stored import load_prices
from cornex_settlement.rates.keeper import RateKeeper, load_rates
from cornex_settlement.rates.rpc import list_missing_rates


def wire(runtime: Runtime, service: Service) -> None:
    directory = wire_directory(runtime, service)

    rates = RateKeeper(directory, service.keep(partial(load_rates, directory)))
    service.on(CurrencyRateSet, rates.rate_set)
    service.on(CurrencyChanged, rates.currency_changed)
    service.gauges["missing_rates"] = rates.awaited
    service.call(ListMissingRatesRequest, partial(list_missing_rates, runtime.reader))

    prices = PriceKeeper(directory, service.keep(load_prices))
    service.starters.append(prices.bring_within_bounds)
    committed = CommittedPrices(prices)
    service.read_models.append(committed)
    PriceWriteRpcs(runtime, PriceCommands(directory, prices, rates), committed).register(service)
    PriceReadRpcs(runtime.reads, directory, committed).register(service)

    options = OptionKeeper(prices)
    service.timers[PRICING_TIMER] = options.price_slice
    service.sliced_timers.add(PRICING_TIMER)
    OptionRpcs(runtime.reads, options).register(service)

    consumers = PriceConsumers(directory, prices, rates, options.price_at_clearing)
    service.on(ContractCreated, consumers.contract_created)
    service.on(CommodityContractCreated, consumers.commodity_contract_created)
    service.on(TradeMade, consumers.trade_made)
    service.on(PeriodEnded, consumers.period_ended)
    service.on(ForwardsClosed, consumers.forwards_closed)
    service.on(TradingDayReached, consumers.trading_day_reached)
