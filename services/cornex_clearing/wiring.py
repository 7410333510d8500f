from functools import partial

from cornex.api.fees.v1.events_pb2 import ChargeRaised
from cornex.api.matching.v1.events_pb2 import ChecksClosed, OrderChanged, TradeMade
from cornex.api.settlement.v1.events_pb2 import PricesFixed
from cornex_clearing.accounts import Accounts
from cornex_clearing.charges import COLLECTION_TIMER, Charges
from cornex_clearing.clearing_session import clear
from cornex_clearing.ledger import Ledger
from cornex_clearing.positions import Positions
from cornex_clearing.pre_trade import PreTrade
from cornex_clearing.rpc import ClearingRpcs
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    directory = runtime.directory
    ledger = Ledger()
    accounts = Accounts(directory, ledger)
    positions = Positions(directory, accounts, ledger)
    pre_trade = PreTrade(accounts, positions, ledger)
    charges = Charges(directory, accounts, ledger, runtime.settings.venue.charges_collected_at)

    service.loaders += [ledger.load, accounts.load, positions.load, pre_trade.load, charges.load]
    service.timers[COLLECTION_TIMER] = charges.collect
    service.on(TradeMade, positions.trade_made)
    service.on(OrderChanged, pre_trade.order_changed)
    service.on(ChecksClosed, pre_trade.checks_closed)
    service.on(PricesFixed, partial(clear, positions, pre_trade))
    service.on(ChargeRaised, charges.charge_raised)
    service.rpcs.append(ClearingRpcs(runtime, accounts, pre_trade))
