"""Lists the clearing house's balancing trades among their parties' trades. No book and no event knows of them."""

from dataclasses import dataclass
from datetime import date, datetime

from cornex.api.clearing.v1.events_pb2 import BalancingTradeMade
from cornex.api.common.v1.common_pb2 import SIDE_BUY
from cornex.api.matching.v1.order_book_pb2 import DeliveryTerms, Trade, TradeParty
from cornex_core.commodities import quantity_text
from cornex_matching.accounts import Accounts
from cornex_matching.trade_register import register
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import moment


@dataclass
class BalancingTrades:
    _directory: Directory
    _accounts: Accounts

    def trade_made(self, tx: Transaction, event: BalancingTradeMade, _: datetime) -> None:
        made, schedule = event.trade, self._directory.schedule
        day = schedule.phase_at(moment(made.made_at)).trading_day
        trade = Trade(
            trade_id=tx.next_number("trade"),
            contract=made.asset,
            price=made.price,
            quantity=made.quantity,
            active_side=event.defaulters_side,
            trading_day=day.isoformat(),
            made_at=made.made_at,
            buyer=self._party(made.buyer_account, event.buyer_trade_account),
            seller=self._party(made.seller_account, event.seller_trade_account),
            negotiated=True,
            balancing_id=made.balancing_id,
        )
        (trade.buyer if event.defaulters_side == SIDE_BUY else trade.seller).default_id = made.default_id
        if made.settlement_date:
            units = quantity_text(made.quantity * self._directory.cleared.goods_terms(made.asset).lot)
            trade.delivery.CopyFrom(
                DeliveryTerms(goods=made.asset, quantity=units, settlement_date=made.settlement_date)
            )
            trade.contract = self._forward(made.asset, date.fromisoformat(made.settlement_date), day)
        register(tx, trade, trade.trade_id)

    def _party(self, account: str, trade_account: str) -> TradeParty:
        member = self._accounts.by_code[account].member
        return TradeParty(member=member, account=account, trade_account=trade_account or None)

    def _forward(self, goods: str, settles_on: date, day: date) -> str:
        """The book that the trade would have been made in, or the goods' code if there is none."""
        calendar, books = self._directory.schedule.calendar, sorted(self._directory.cleared.contracts.items())
        fitting = (code for code, each in books if each.goods == goods and each.dates(day, calendar) == (settles_on,))
        return next(fitting, goods)
