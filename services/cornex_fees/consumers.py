"""Charges for trades and for delivered agreements. A fee of zero is recorded too, so each has its charges."""

from datetime import date, datetime
from fractions import Fraction
from functools import lru_cache

from cornex.api.auctions.v1.auctions_pb2 import DELIVERY_STATUS_DELIVERED
from cornex.api.auctions.v1.events_pb2 import DeliveryReported
from cornex.api.common.v1.common_pb2 import PERIOD_EVENING, SIDE_BUY, SIDE_SELL
from cornex.api.fees.v1 import fees_pb2 as api
from cornex.api.fees.v1.events_pb2 import ChargeRaised
from cornex.api.matching.v1.events_pb2 import TradeMade
from cornex.api.settlement.v1.events_pb2 import PricesFixed
from cornex_core.exact import money_text
from cornex_fees.domain.fee_rules import auction_fee, futures_fee
from cornex_fees.store import charges, evening_prices
from cornex_fees.tariffs import Tariffs
from cornex_runtime.directory import Directory
from cornex_runtime.kept_prices import KeptPrices
from cornex_runtime.transaction import Transaction

_rate = lru_cache(64)(Fraction)


class Charger:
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
        contract = self._directory.contracts[trade.contract]
        value = contract.value_kopecks(self._evening_prices.of(contract))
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
                _raise(tx, charge, futures_fee(value, _rate(rate), trade.quantity))

    def delivery_reported(self, tx: Transaction, event: DeliveryReported, at: datetime) -> None:
        """The variable fee is due only on agreements that end in delivery (NAMEX 1, Trading Exchange Fee)."""
        delivery, tariff = event.delivery, self._tariffs.at(at)
        if delivery.status != DELIVERY_STATUS_DELIVERED:
            return
        for kind, member, rate in (
            (api.CHARGE_KIND_AUCTION_WINNER_FEE, delivery.winner, tariff.auction_winner_rate),
            (api.CHARGE_KIND_AUCTION_CLIENT_FEE, delivery.client, tariff.auction_client_rate),
        ):
            charge = api.Charge(
                kind=kind,
                member=member,
                base=delivery.value,
                rate=rate,
                quantity=1,
                day=self._directory.schedule.date_of(at).isoformat(),
                agreement_id=delivery.agreement_id,
            )
            _raise(tx, charge, auction_fee(Fraction(delivery.value), _rate(rate)))


def _raise(tx: Transaction, charge: api.Charge, kopecks: int) -> None:
    charge.charge_id = tx.next_number("charge")
    charge.amount = money_text(kopecks)
    tx.add(
        charges,
        charge_id=charge.charge_id,
        member=charge.member,
        day=date.fromisoformat(charge.day),
        amount=kopecks,
        record=charge.SerializeToString(),
    )
    tx.emit(ChargeRaised(charge=charge))
