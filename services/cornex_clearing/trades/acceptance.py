"""Accepts the books' trades for clearing (NCC 11.9, 11.10)."""

from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction

from cornex.api.matching.v1.events_pb2 import TradeMade
from cornex.api.matching.v1.order_book_pb2 import Trade, TradeParty
from cornex_clearing.accounts.register import AccountRegister
from cornex_clearing.domain.legs import Instalment
from cornex_clearing.domain.obligations import Origin, Source
from cornex_clearing.forwarding.register import Forwardings
from cornex_clearing.obligations.register import Obligations
from cornex_clearing.positions.register import Positions
from cornex_clearing.risk.deals import Deals
from cornex_core.commodities import read_quantity
from cornex_core.exact import money_kopecks, parse_kopecks
from cornex_core.side import Side
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Trades:
    """Turns matching's trades into positions and obligations.

    Each shard takes its own members' sides of a trade in futures. Shard 0 has all trades that end in delivery.
    """

    _accounts: AccountRegister
    _positions: Positions
    _deals: Deals
    _obligations: Obligations
    _forwardings: Forwardings

    def trade_made(self, tx: Transaction, event: TradeMade, _: datetime) -> None:
        trade = event.trade
        if not trade.HasField("delivery"):
            buying, selling = self._account_if_here(trade.buyer), self._account_if_here(trade.seller)
            self._positions.trade(tx, trade.contract, trade.price, trade.quantity, buying, selling)
        elif not self._accounts.shard:
            self._accept_delivery(tx, trade)

    def _account_if_here(self, party: TradeParty) -> str:
        code = party.account
        return code if code in self._accounts.by_code or self._accounts.are_here(party.member) else ""

    def _accept_delivery(self, tx: Transaction, trade: Trade) -> None:
        number, instalments = tx.next_number("contract"), self._instalments(trade)
        goods, quantity = trade.delivery.goods, read_quantity(trade.delivery.quantity)
        for side, party in ((Side.BUY, trade.buyer), (Side.SELL, trade.seller)):
            trade_account = self._accounts.trade_accounts[party.trade_account]
            legs = self._deals.legs(
                trade_account, goods, side, quantity, instalments, secured=party.secured, combined=party.combined
            )
            source = Source(number, _origin(party), trade.trade_id, party.default_id)
            self._obligations.accept(tx, trade_account, legs, source)
            if party.forwarding:
                self._forwardings.arise(tx, trade_account, legs[0], trade.trade_id)

    def _instalments(self, trade: Trade) -> list[Instalment]:
        terms, day = trade.delivery, self._deals.day()
        first = date.fromisoformat(terms.settlement_date)
        if not terms.second_date:
            return day.forward(terms.goods, first, parse_kopecks(trade.price))
        dates = first, date.fromisoformat(terms.second_date)
        return day.swap(terms.goods, dates, money_kopecks(terms.base_price), Fraction(trade.price))


def _origin(party: TradeParty) -> Origin:
    if party.default_id:
        return Origin.CLOSING_SALE if party.secured else Origin.CLOSING
    return Origin.COMBINED_ORDER if party.combined else Origin.ORDER
