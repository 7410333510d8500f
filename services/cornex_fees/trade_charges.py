"""Charges for trades in the books. A fee of zero is recorded too, so each trade has its charges."""

from datetime import datetime
from fractions import Fraction
from functools import lru_cache

from cornex.api.common.v1.common_pb2 import PERIOD_EVENING, SIDE_BUY, SIDE_SELL
from cornex.api.fees.v1 import fees_pb2 as api
from cornex.api.matching.v1.events_pb2 import TradeMade
from cornex.api.matching.v1.order_book_pb2 import Trade
from cornex.api.settlement.v1.events_pb2 import PricesFixed
from cornex_core.commodities import CommodityContract, value_of
from cornex_core.exact import money_text, parse_kopecks
from cornex_fees.charges import raise_charge
from cornex_fees.domain.fee_rules import trade_fee
from cornex_fees.store import evening_prices
from cornex_fees.tariffs import Tariffs
from cornex_runtime.directory import Directory
from cornex_runtime.kept_prices import KeptPrices
from cornex_runtime.transaction import Transaction

_rate = lru_cache(64)(Fraction)


class TradeCharges:
    def __init__(self, directory: Directory, tariffs: Tariffs) -> None:
        self._directory = directory
        self._tariffs = tariffs

    def load(self, tx: Transaction) -> None:
        self._evening_prices = KeptPrices(tx, evening_prices, self._directory)

    def prices_fixed(self, tx: Transaction, event: PricesFixed, _: datetime) -> None:
        """Events follow their causes, so a day's trades come before its evening price, and the next day's after."""
        if event.period == PERIOD_EVENING:
            self._evening_prices.keep(tx, event.prices)

    def trade_made(self, tx: Transaction, event: TradeMade, at: datetime) -> None:
        trade, tariff = event.trade, self._tariffs.at(at)
        value = self._base(trade)
        rates = {api.CHARGE_KIND_EXCHANGE_FEE: tariff.exchange_rate, api.CHARGE_KIND_CLEARING_FEE: tariff.clearing_rate}
        for side, party in ((SIDE_BUY, trade.buyer), (SIDE_SELL, trade.seller)):
            for kind, rate in rates.items():
                charge = api.Charge(
                    kind=kind,
                    member=party.member,
                    account=party.account,
                    base=money_text(abs(value)),
                    rate=rate,
                    quantity=trade.quantity,
                    day=trade.trading_day,
                    trade_id=trade.trade_id,
                    contract=trade.contract,
                    active=side == trade.active_side,
                )
                raise_charge(tx, charge, trade_fee(value, _rate(rate), trade.quantity))

    def _base(self, trade: Trade) -> int:
        """A future's value at the last evening price, or a lot's without VAT in a forward or a swap's first part."""
        contract = self._directory.instrument(trade.contract)
        if isinstance(contract, CommodityContract):
            return value_of(contract.lot, parse_kopecks(trade.delivery.base_price or trade.price))
        return contract.value_kopecks(self._evening_prices.of(contract))
