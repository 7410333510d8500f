"""The first layer: accounts and members, what they hold, and the prices at which it is valued."""

from dataclasses import dataclass
from functools import partial

from cornex_clearing.accounts.register import AccountRegister, load_accounts
from cornex_clearing.accounts.today import Today
from cornex_clearing.calls.quotas import Quotas
from cornex_clearing.domain.changed_accounts import ChangedAccounts
from cornex_clearing.domain.ledger import BalanceKind
from cornex_clearing.domain.membership.trade_accounts import TradeAccountHistory
from cornex_clearing.ledger.journal import Ledger
from cornex_clearing.membership.members import Members, load_members
from cornex_clearing.membership.trade_accounts import TradeAccounts
from cornex_clearing.positions.late_rates import LateRates, load_differences
from cornex_clearing.positions.register import Positions, load_positions
from cornex_clearing.risk.market import KeptMarket, commodity_market
from cornex_clearing.stock.seizures import Seizures
from cornex_clearing.stock.stocks import Stocks, load_goods
from cornex_clearing.store import commodity_prices, open_halts
from cornex_core.venue import Venue
from cornex_reference.directory import Directory
from cornex_reference.kept_halts import KeptHalts
from cornex_reference.kept_prices import CommodityPrices
from cornex_runtime.commit.daily_counts import DailyCounts
from cornex_runtime.service import Service


@dataclass(frozen=True)
class Registers:
    directory: Directory
    venue: Venue
    today: Today
    changed: ChangedAccounts
    prices: CommodityPrices
    halts: KeptHalts
    accounts: AccountRegister
    ledger: Ledger
    late_rates: LateRates
    positions: Positions
    market: KeptMarket
    members: Members
    stocks: Stocks
    trade_accounts: TradeAccounts
    seizures: Seizures
    quotas: Quotas


def wire_registers(service: Service, directory: Directory, venue: Venue, shard: int) -> Registers:
    today, changed = Today(directory, service.keep(lambda tx: tx)), ChangedAccounts()
    prices, halts = CommodityPrices(commodity_prices, directory), KeptHalts(open_halts)
    service.loaders += [prices.load, halts.load]
    accounts = AccountRegister(service.keep(partial(load_accounts, changed)), directory, changed, shard)
    differences = service.keep(partial(load_differences, directory))

    ledger = Ledger(service)
    ledger.watch(changed.cash.add, BalanceKind.COLLATERAL, BalanceKind.CHARGES)
    ledger.watch(changed.sub_accounts.add, BalanceKind.GOODS, BalanceKind.WITHHELD)

    late_rates = LateRates(differences, directory, accounts, ledger, changed)
    futures = service.keep(partial(load_positions, directory, accounts))
    market = KeptMarket(service.keep(lambda _: commodity_market(directory, prices)), directory, prices)
    goods = service.keep(load_goods)
    members = Members(service.keep(load_members), directory, venue.clearing, accounts, ledger, [changed.members.add])
    stocks = Stocks(goods, ledger, accounts, today, members.excluded_goods, [changed.sub_accounts.add])
    quotas = Quotas(service.keep(DailyCounts), today)
    history = service.keep(lambda _: TradeAccountHistory(accounts.trade_accounts.values()))
    return Registers(
        directory=directory,
        venue=venue,
        today=today,
        changed=changed,
        prices=prices,
        halts=halts,
        accounts=accounts,
        ledger=ledger,
        late_rates=late_rates,
        positions=Positions(futures, directory, accounts, ledger, late_rates),
        market=market,
        members=members,
        stocks=stocks,
        trade_accounts=TradeAccounts(accounts, members, stocks, ledger, quotas, history),
        quotas=quotas,
        seizures=Seizures(directory, today, accounts, stocks),
    )
