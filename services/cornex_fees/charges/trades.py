"""Charges for trades. Every trade makes four, so their records are joined from parts that are serialised already."""

from collections.abc import Callable, Iterable, Mapping
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache

from cornex.api.common.v1.common_pb2 import PERIOD_EVENING, PERIOD_LISTING, SIDE_BUY, SIDE_SELL
from cornex.api.fees.v1 import fees_pb2 as api
from cornex.api.fees.v1.events_pb2 import ChargeRaised
from cornex.api.matching.v1.events_pb2 import TradeMade
from cornex.api.matching.v1.order_book_pb2 import Trade
from cornex.api.settlement.v1.events_pb2 import PriceSet, PricesFixed
from cornex.api.settlement.v1.settlement_pb2 import SettlementPrice
from cornex_core.exact import money_text, parse_kopecks
from cornex_core.instrument import Market
from cornex_fees.charges.register import NEEDS_NO_INVOICE
from cornex_fees.charges.sums import MemberSums
from cornex_fees.domain.charges.trades import EveningValues, FeeBase, lot_fee_base, trade_fee, trade_rates
from cornex_fees.domain.tariffs.history import Edition, TariffHistory
from cornex_fees.domain.tariffs.tariff import TariffMarket
from cornex_fees.store import charges, evening_prices
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.serialised import Parts, counted, headers, parts
from cornex_runtime.commit.transaction import Transaction

_charge_id_part, _trade_id_part = counted(api.Charge, "charge_id"), counted(api.Charge, "trade_id")
_AMOUNT_PARTS: Parts[int] = Parts(lambda amount: api.Charge(amount=money_text(amount)).SerializeToString())
_BASE_PARTS = parts(api.Charge, "contract", "day", "base", "quantity")
_PAYER_PARTS = parts(api.Charge, "member", "account")
_EVENT_HEADERS = headers(ChargeRaised, "charge")
_fee = lru_cache(4096)(trade_fee)


@lru_cache(4096)
def _rates(edition: Edition, market: TariffMarket, commodity: str, active: bool) -> list[tuple[int, Decimal, bytes]]:
    """For each of a side's charges: its kind, its rate, and the part of its record that states them."""
    found = []
    for kind, rate in trade_rates(edition.tariff, market, commodity, active).items():
        stated = api.Charge(kind=api.ChargeKind.ValueType(kind), rate=format(rate, "f"), active=active)
        found.append((int(kind), rate, stated.SerializeToString()))
    return found


def load_evening_values(tx: Transaction, directory: Directory) -> EveningValues:
    values = EveningValues()
    for row in tx.rows(evening_prices.select()):
        values.note(directory.contracts[row.contract], row.price, row.rate)
    return values


class TradeCharges:
    def __init__(
        self, directory: Directory, tariffs: Kept[TariffHistory], evening: Kept[EveningValues], sums: Kept[MemberSums]
    ) -> None:
        self._directory = directory
        self._tariffs = tariffs
        self._evening = evening
        self._sums = sums
        self._fee_bases: Mapping[Market, Callable[[Trade], FeeBase]] = {
            Market.FUTURES: self._base_of_future,
            Market.COMMODITIES: self._base_of_lot,
        }

    def prices_fixed(self, tx: Transaction, event: PricesFixed, _: datetime) -> None:
        """Events follow their causes, so a day's trades come before its evening price, and the next day's after."""
        if event.period == PERIOD_EVENING:
            self._keep(tx, event.prices)

    def price_set(self, tx: Transaction, event: PriceSet, _: datetime) -> None:
        if event.price.period == PERIOD_LISTING:
            self._keep(tx, [event.price])

    def trade_made(self, tx: Transaction, event: TradeMade, at: datetime) -> None:
        trade, edition = event.trade, self._tariffs.state.edition_at(at)
        contract, written_day, quantity = trade.contract, trade.trading_day, trade.quantity
        market, commodity, value = self._fee_bases[self._directory.instrument(contract).market](trade)
        of_trade = _trade_id_part(trade.trade_id) + _BASE_PARTS[contract, written_day, money_text(value), quantity]
        day, active_side = date.fromisoformat(written_day), trade.active_side
        for side, party in ((SIDE_BUY, trade.buyer), (SIDE_SELL, trade.seller)):
            member, account = party.member, party.account
            of_side, sums = of_trade + _PAYER_PARTS[member, account], self._sums.state.to_change(member)
            for kind, rate, of_rate in _rates(edition, market, commodity, side == active_side):
                charge_id, amount = tx.next_number("charge"), _fee(value, rate, quantity)
                record = _charge_id_part(charge_id) + _AMOUNT_PARTS[amount] + of_side + of_rate
                tx.add(
                    charges,
                    charge_id=charge_id,
                    member=member,
                    day=day,
                    amount=amount,
                    record=record,
                    kind=kind,
                    item=contract,
                    cleared=bool(account),
                    invoice_id=None if amount else NEEDS_NO_INVOICE,
                )
                if amount:
                    sums.add_charges(amount, bool(account))
                tx.emit_serialised(ChargeRaised, _EVENT_HEADERS[len(record)] + record)

    def _base_of_future(self, trade: Trade) -> FeeBase:
        return self._evening.state.fee_base(self._directory.contracts[trade.contract])

    def _base_of_lot(self, trade: Trade) -> FeeBase:
        """A swap's own price is a rate, and its goods are at the base price."""
        goods_price = parse_kopecks(trade.delivery.base_price or trade.price)
        return lot_fee_base(self._directory.cleared.contracts[trade.contract], goods_price)

    def _keep(self, tx: Transaction, prices: Iterable[SettlementPrice]) -> None:
        for each in prices:
            contract = self._directory.contracts[each.contract]
            ticks = contract.grid.ticks(each.price)
            self._evening.state.note(contract, ticks, each.rate)
            tx.put(evening_prices, contract=contract.code, price=ticks, rate=each.rate or None)
