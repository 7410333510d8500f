"""Charges for trades. A fee of zero is recorded too, so each trade has its charges."""

from collections.abc import Iterable
from datetime import date, datetime
from fractions import Fraction
from functools import lru_cache

from cornex.api.common.v1.common_pb2 import PERIOD_EVENING, PERIOD_LISTING, SIDE_BUY, SIDE_SELL
from cornex.api.fees.v1 import fees_pb2 as api
from cornex.api.fees.v1 import tariffs_pb2
from cornex.api.matching.v1.events_pb2 import TradeMade
from cornex.api.matching.v1.order_book_pb2 import Trade
from cornex.api.settlement.v1.events_pb2 import PriceSet, PricesFixed
from cornex.api.settlement.v1.settlement_pb2 import SettlementPrice
from cornex_core.commodities import CommodityContract, value_of
from cornex_core.exact import money_text, parse_kopecks
from cornex_fees.charges import Alike, raise_serialised
from cornex_fees.domain.fee_rules import trade_fee
from cornex_fees.store import evening_prices
from cornex_fees.tariff_rules import TRADE_RATES
from cornex_fees.tariffs import Tariffs
from cornex_reference.directory import Directory
from cornex_runtime.commit.serialised import counted, parts
from cornex_runtime.commit.transaction import Transaction

_KINDS = (api.CHARGE_KIND_EXCHANGE_FEE, api.CHARGE_KIND_CLEARING_FEE)
_trade_part, _BASES = counted(api.Charge, "trade_id"), parts(api.Charge, "contract", "day", "base", "quantity")
_PAYERS, _RATES = parts(api.Charge, "member", "account"), parts(api.Charge, "kind", "rate", "active")


@lru_cache(4096)
def _fee(value: int, rate: str, quantity: int) -> int:
    return trade_fee(value, Fraction(rate), quantity)


class TradeCharges:
    def __init__(self, directory: Directory, tariffs: Tariffs) -> None:
        self._directory = directory
        self._tariffs = tariffs

    def load(self, tx: Transaction) -> None:
        self._evening_values = {
            row.contract: self._directory.contracts[row.contract].at_rate(row.rate).value_kopecks(row.price)
            for row in tx.rows(evening_prices.select())
        }

    def prices_fixed(self, tx: Transaction, event: PricesFixed, _: datetime) -> None:
        """Events follow their causes, so a day's trades come before its evening price, and the next day's after."""
        if event.period == PERIOD_EVENING:
            self._keep(tx, event.prices)

    def price_set(self, tx: Transaction, event: PriceSet, _: datetime) -> None:
        if event.price.period == PERIOD_LISTING:
            self._keep(tx, [event.price])

    def trade_made(self, tx: Transaction, event: TradeMade, at: datetime) -> None:
        trade = event.trade
        market, commodity, value = self._base(trade)
        contract, day, quantity, active_side = trade.contract, trade.trading_day, trade.quantity, trade.active_side
        of_trade = _trade_part(trade.trade_id) + _BASES[contract, day, money_text(abs(value)), quantity]
        for side, party in ((SIDE_BUY, trade.buyer), (SIDE_SELL, trade.seller)):
            active, member, account = side == active_side, party.member, party.account
            part = tariffs_pb2.TARIFF_SIDE_ACTIVE if active else tariffs_pb2.TARIFF_SIDE_PASSIVE
            for kind, rate in zip(_KINDS, self._tariffs.rates(at, TRADE_RATES, market, commodity, part), strict=True):
                terms = of_trade + _PAYERS[member, account] + _RATES[kind, rate, active]
                alike = Alike(member, kind, contract, date.fromisoformat(day), bool(account))
                raise_serialised(tx, terms, alike, _fee(value, rate, quantity))

    def _keep(self, tx: Transaction, prices: Iterable[SettlementPrice]) -> None:
        for each in prices:
            contract = self._directory.contracts[each.contract].at_rate(each.rate)
            ticks = contract.grid.ticks(each.price)
            self._evening_values[contract.code] = contract.value_kopecks(ticks)
            tx.put(evening_prices, contract=contract.code, price=ticks, rate=each.rate or None)

    def _base(self, trade: Trade) -> tuple[int, str, int]:
        """The market, the commodity, and the value that the rates apply to.

        That is a future's at the last evening price, or a lot's without VAT in a forward or a swap's first part.
        """
        contract = self._directory.instrument(trade.contract)
        if isinstance(contract, CommodityContract):
            market = tariffs_pb2.TARIFF_MARKET_SWAPS if contract.is_swap else tariffs_pb2.TARIFF_MARKET_FORWARDS
            price = parse_kopecks(trade.delivery.base_price or trade.price)
            return market, contract.commodity, value_of(contract.lot, price)
        if (value := self._evening_values.get(contract.code)) is None:
            value = contract.value_kopecks(contract.listing_price)
        return tariffs_pb2.TARIFF_MARKET_FUTURES, contract.underlying, value
