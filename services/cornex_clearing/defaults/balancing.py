"""The balancing trade that the operator enters with another member, where the book is too thin (NCC 16.3, 17.5)."""

from collections.abc import Mapping
from dataclasses import dataclass

from cornex.api.clearing.v1 import defaults_pb2 as api
from cornex.api.clearing.v1.events_pb2 import BalancingTradeMade
from cornex_clearing.defaults.balancing_markets import BalancingMarket, Booked, Proposal
from cornex_clearing.defaults.closing_plans import ClosingPlans
from cornex_clearing.defaults.decisions import Decisions
from cornex_clearing.defaults.register import Defaults
from cornex_clearing.domain.defaults.balancing import order_to_balance
from cornex_clearing.domain.defaults.closing import trade_particulars
from cornex_clearing.domain.defaults.default import ClosingOrder, Default, MeasureKind
from cornex_clearing.store import balancing_trades
from cornex_core.instrument import Market
from cornex_core.refusal import unknown
from cornex_core.side import Side
from cornex_reference.conversions import WIRE_SIDES
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import timestamp


@dataclass
class Balancing:
    _defaults: Defaults
    _decisions: Decisions
    _plans: ClosingPlans
    _markets: Mapping[Market, BalancingMarket]

    def enter(self, tx: Transaction, command: Command[api.EnterBalancingTradeRequest]) -> api.BalancingTrade:
        request, register = command.request, self._defaults.register
        default = register.active.get(request.default_id)
        if not default or not default.closing:
            raise unknown("default", request.default_id, "closing")
        circumstances = self._decisions.circumstances(self._defaults.account_of(default))
        account = self._plans.of_default(tx, default)
        planned, awaits_matching = account.orders_for(default), register.awaits_matching(default.account)
        order = order_to_balance(default, planned, request.asset, circumstances, awaits_matching)
        asked = request.quantity if request.HasField("quantity") else None
        proposal = Proposal(default, order, request.counterparty, request.price, asked, account.to_raise)
        booked = self._markets[order.market].book(tx, command.actor, proposal)
        trade = _publish(tx, default, order, booked)
        made = trade_particulars(order.side, booked.lots, order.asset, booked.price)
        default.record_trade(tx.now, MeasureKind.BALANCING_TRADE, booked.lots, made)
        self._defaults.save(tx, default)
        return trade


def _publish(tx: Transaction, default: Default, order: ClosingOrder, booked: Booked) -> api.BalancingTrade:
    sides = [
        (default.member, default.account, order.delivery.trade_account if order.delivery else None),
        (booked.counterparty.member, booked.counterparty.code, booked.trade_account),
    ]
    (buyer, buyer_account, buyer_place), (seller, seller_account, seller_place) = (
        sides if order.side is Side.BUY else reversed(sides)
    )
    trade = api.BalancingTrade(
        balancing_id=tx.next_number("balancing_id"),
        default_id=default.default_id,
        asset=order.asset,
        price=format(booked.price, "f"),
        quantity=booked.lots,
        settlement_date=order.delivery.settles_on.isoformat() if order.delivery else None,
        buyer_account=buyer_account,
        seller_account=seller_account,
        made_at=timestamp(tx.actual_time),
    )
    tx.add(
        balancing_trades, balancing_id=trade.balancing_id, buyer=buyer, seller=seller, record=trade.SerializeToString()
    )
    tx.emit(
        BalancingTradeMade(
            trade=trade,
            defaulters_side=WIRE_SIDES[order.side],
            buyer_trade_account=buyer_place,
            seller_trade_account=seller_place,
        )
    )
    return trade
