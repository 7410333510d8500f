"""The second layer: each account's Single Limit, and the orders that take a part of it."""

from dataclasses import dataclass

from cornex_clearing.domain.limit.deficits import Deficits
from cornex_clearing.risk.deals import Deals
from cornex_clearing.risk.market import KeptMarket, dealing_day
from cornex_clearing.risk.open_orders import OpenOrders
from cornex_clearing.risk.order_reader import OrderReader
from cornex_clearing.risk.pre_trade import PreTrade
from cornex_clearing.risk.reservations import Reservations
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.wiring.registers import Registers
from cornex_runtime.service import Service


@dataclass(frozen=True)
class Risk:
    market: KeptMarket
    valuation: Valuation
    deals: Deals
    open_orders: OpenOrders
    pre_trade: PreTrade


def wire_risk(service: Service, registers: Registers) -> Risk:
    directory, rules, today = registers.directory, registers.venue.clearing, registers.today
    accounts, positions, market = registers.accounts, registers.positions, registers.market
    deficits = service.keep(lambda _: Deficits())
    valuation = Valuation(today, market, accounts, registers.ledger, registers.stocks, registers.late_rates, deficits)
    registers.changed.watchers.append(valuation.accounts_changed)
    deals = Deals(lambda: dealing_day(directory, rules, market.present, today()), accounts, registers.members)
    reader = OrderReader(directory, accounts, positions, deals)
    open_orders = OpenOrders(service.keep, directory, accounts, positions, reader, registers.changed)
    reservations = Reservations(service.keep, accounts, reader, registers.changed)
    pre_trade = PreTrade(accounts, positions, valuation, reader, open_orders, reservations, market)
    return Risk(market, valuation, deals, open_orders, pre_trade)
