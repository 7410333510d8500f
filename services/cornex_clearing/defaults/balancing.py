"""The balancing trade that the operator enters with another member, where the book is too thin (NCC 16.3, 17.5)."""

from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from math import ceil

from cornex.api.clearing.v1 import defaults_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import OrderCheck
from cornex.api.clearing.v1.events_pb2 import BalancingTradeMade
from cornex.api.clearing.v1.obligations_pb2 import ORIGIN_BALANCING, ORIGIN_CLOSING, ORIGIN_CLOSING_SALE
from cornex.api.registry.v1.registry_pb2 import ADMISSION_FUTURES
from cornex_clearing.accounts import Accounts, check_outside_regime
from cornex_clearing.deals import Deals
from cornex_clearing.defaults.closing_plans import ClosingPlans
from cornex_clearing.defaults.closings import Closings
from cornex_clearing.defaults.decisions import Decisions
from cornex_clearing.defaults.register import Defaults
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.obligations import Obligations, Source
from cornex_clearing.positions import Positions
from cornex_clearing.risk.order_checks import OrderChecks
from cornex_clearing.store import balancing_trades
from cornex_core.commodities import value_of
from cornex_core.exact import check_count
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules, invalid, unavailable
from cornex_core.side import Side
from cornex_reference.conversions import SIDES, WIRE_SIDES
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import timestamp


@dataclass
class Balancing:
    """The other member is checked as for an order of its own."""

    _directory: Directory
    _accounts: Accounts
    _positions: Positions
    _deals: Deals
    _obligations: Obligations
    _checks: OrderChecks
    _defaults: Defaults
    _decisions: Decisions
    _plans: ClosingPlans
    _closings: Closings

    def enter(self, tx: Transaction, caller: Caller, request: api.EnterBalancingTradeRequest) -> api.BalancingTrade:
        default, order = self._find_order(tx, request)
        trade_with = self._trade_goods if order.trade_account else self._trade_future
        other, price, lots = trade_with(tx, caller, default, order, request)
        defaulter, side = self._defaults.account_of(default), SIDES[order.side]
        buyer, seller = (defaulter, other) if side is Side.BUY else (other, defaulter)
        trade = api.BalancingTrade(
            balancing_id=tx.next_number("balancing_id"),
            default_id=default.default_id,
            asset=order.asset,
            price=price,
            quantity=lots,
            settlement_date=order.settlement_date or None,
            buyer_account=buyer.code,
            seller_account=seller.code,
            made_at=timestamp(tx.now),
        )
        record = trade.SerializeToString()
        tx.add(
            balancing_trades, balancing_id=trade.balancing_id, buyer=buyer.member, seller=seller.member, record=record
        )
        event = BalancingTradeMade(trade=trade, defaulters_side=order.side)
        if order.trade_account:
            places = order.trade_account, self._accounts.find_trade_account(caller, request.counterparty).code
            event.buyer_trade_account, event.seller_trade_account = places if side is Side.BUY else places[::-1]
        tx.emit(event)
        detail = f"{'Bought' if side is Side.BUY else 'Sold'} {lots:,} x {order.asset} at {price}"
        self._closings.traded(tx, default.default_id, api.MEASURE_BALANCING_TRADE, lots, detail)
        return trade

    def _find_order(
        self, tx: Transaction, request: api.EnterBalancingTradeRequest
    ) -> tuple[api.Default, api.ClosingOrder]:
        default = self._defaults.open.get(request.default_id)
        if not default or not default.closing:
            raise unknown("default", request.default_id, "closing")
        if self._defaults.awaits_matching(self._defaults.account_of(default)):
            raise unavailable("MATCHING_UNAVAILABLE", "The account's closing orders are with matching; retry shortly.")
        if self._decisions.bars_contracts(tx, self._defaults.account_of(default)):
            message = f"The operator has decided that no contract is forced on {default.account} today."
            raise against_rules("NOTHING_TO_CLOSE", message, "NCC 16.16")
        orders = [] if self._decisions.bars_buy_in(default) else self._plans.orders(default)
        if not orders:
            raise against_rules("NOTHING_TO_CLOSE", f"Default {default.default_id} has nothing left to close.")
        if not (fitting := [order for order in orders if request.asset in ("", order.asset)]):
            left = ", ".join(sorted({order.asset for order in orders}))
            raise invalid(
                "BAD_ASSET", f"The asset is {request.asset!r}; default {default.default_id} has {left} to close."
            )
        return default, fitting[0]

    def _trade_future(
        self,
        tx: Transaction,
        caller: Caller,
        default: api.Default,
        order: api.ClosingOrder,
        request: api.EnterBalancingTradeRequest,
    ) -> tuple[Account, str, int]:
        if self._directory.shards.clearing > 1 and request.counterparty not in self._accounts.by_code:
            message = (
                f"{request.counterparty!r} is no account on shard {self._accounts.shard} of clearing, where the "
                "defaulter is. Name one that is, or let the other member place an order in the book."
            )
            raise against_rules("OTHER_SHARD", message)
        other, grid = (
            _another(default, self._accounts.find(caller, request.counterparty)),
            self._directory.contracts[order.asset].grid,
        )
        ticks = grid.check_inside(grid.ticks(request.price), self._positions.price_limits(order.asset))
        side, lots = Side(-SIDES[order.side]), _lots(request, order.quantity)
        self._directory.check_admitted(other.member, ADMISSION_FUTURES)
        self._checks.check(
            OrderCheck(
                account=other.code, contract=order.asset, side=WIRE_SIDES[side], price_ticks=ticks, quantity=lots
            )
        )
        buyer, seller = (other.code, default.account) if side is Side.BUY else (default.account, other.code)
        self._positions.trade(tx, order.asset, request.price, lots, buyer, seller)
        return other, grid.text(ticks), lots

    def _trade_goods(
        self,
        tx: Transaction,
        caller: Caller,
        default: api.Default,
        order: api.ClosingOrder,
        request: api.EnterBalancingTradeRequest,
    ) -> tuple[Account, str, int]:
        goods, terms = order.asset, self._directory.cleared.goods_terms(order.asset)
        own, theirs = (
            self._accounts.trade_accounts[order.trade_account],
            self._accounts.find_trade_account(caller, request.counterparty),
        )
        other = _another(default, self._accounts.by_code[theirs.account])
        ticks = terms.grid.check_inside(
            terms.grid.ticks(request.price), terms.price_limits(self._deals.price_of(goods))
        )
        needed, is_sale = order.quantity, order.HasField("vat_rate")
        if is_sale:
            each = max(1, value_of(terms.lot, ticks * terms.tick)) * (1 + Fraction(order.vat_rate))
            needed = min(needed, ceil(self._plans.money_wanted(default) / each))
        side, lots = SIDES[order.side], _lots(request, needed)
        forward = self._deals.forward(goods, date.fromisoformat(order.settlement_date), ticks * terms.tick)
        their_legs = self._deals.legs(theirs, goods, Side(-side), lots * terms.lot, forward)
        self._directory.check_may_trade(other.member)
        check_outside_regime(other)
        self._checks.check_may_deal(theirs, goods, is_swap=False)
        self._checks.check_carries(theirs, their_legs)
        number, origin = tx.next_number("contract"), ORIGIN_CLOSING_SALE if is_sale else ORIGIN_CLOSING
        own_legs = self._deals.legs(own, goods, side, lots * terms.lot, forward, secured=is_sale)
        self._obligations.accept(tx, own, own_legs, Source(number, origin, default_id=default.default_id))
        self._obligations.accept(tx, theirs, their_legs, Source(number, ORIGIN_BALANCING))
        return other, terms.grid.text(ticks), lots


def _another(default: api.Default, account: Account) -> Account:
    if account.member == default.member:
        raise against_rules("OWN_ACCOUNT", f"{account.code} is the defaulter's too; name another member's account.")
    return account


def _lots(request: api.EnterBalancingTradeRequest, needed: int) -> int:
    return (
        check_count(request.quantity, "quantity", 1, needed, "BAD_QUANTITY") if request.HasField("quantity") else needed
    )
