"""What an order or a withdrawal would do to a Single Limit, by the same rules as the real one."""

from collections.abc import Callable, Container
from dataclasses import dataclass
from typing import NamedTuple

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex.api.matching.v1.order_book_pb2 import ORDER_TYPE_FOK, ORDER_TYPE_IOC, OrderType
from cornex_clearing.collateral.withdrawals import suspension_of
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.collateral.payments import parse_amount
from cornex_clearing.domain.collateral.withdrawals import Withdrawable
from cornex_clearing.domain.dealer import Dealer
from cornex_clearing.domain.limit.changes import CashChange, GoodsChange
from cornex_clearing.domain.limit.orders import CommodityOrder, CommodityOrderTerms, FuturesOrder, Immediacy, Order
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_clearing.domain.limit.verdicts import judge, limit_once_filled
from cornex_clearing.domain.positions import FuturesPositions
from cornex_clearing.domain.settlement_day.timetable import DayPlanner
from cornex_clearing.risk.market import dealing_day
from cornex_clearing.statements.committed import AccountsView
from cornex_clearing.statements.messages import line_message
from cornex_core.commodities import RUB, is_currency, parse_quantity
from cornex_core.exact import check_count, money_text
from cornex_core.futures import MAX_ORDER_QUANTITY, MAX_PRICE_TICKS
from cornex_core.instrument import Instrument, Market
from cornex_core.refusal import Refusal, against_rules, invalid, unknown
from cornex_core.side import Side
from cornex_core.venue import Venue
from cornex_reference.conversions import parse_side
from cornex_reference.directory import Directory
from cornex_runtime.explanations import refusal_message

_IMMEDIACIES = {ORDER_TYPE_IOC: Immediacy.IOC, ORDER_TYPE_FOK: Immediacy.FOK}


class _Price(NamedTuple):
    """One of an order's prices, and the range that it must be in, in ticks."""

    contract: Instrument
    ticks: int
    limits: tuple[int, int]


class _Asked(NamedTuple):
    """An order's request, with what all markets share of it read already. `asker` is empty for staff."""

    asker: str
    request: api.PreviewOrderRequest
    side: Side
    price: int
    quantity: int


_ReadOrder = tuple[Account, Order, list[_Price]]


@dataclass
class Previews:
    _directory: Directory
    _venue: Venue

    def order(self, view: AccountsView, asker: str, request: api.PreviewOrderRequest) -> api.LimitPreview:
        contract, side = self._directory.instrument(request.contract), parse_side(request.side)
        price = _ticks(contract, request.price)
        quantity = check_count(request.quantity, "quantity", 1, MAX_ORDER_QUANTITY, "BAD_QUANTITY")
        if request.type not in OrderType.values():
            raise invalid("BAD_TYPE.preview")
        read = {Market.FUTURES: self._futures_order, Market.COMMODITIES: self._commodity_order}[contract.market]
        account, order, prices = read(view, _Asked(asker, request, side, price, quantity))
        portfolio = view.portfolio(account)
        # A Combined order makes both of its contracts at once, or neither.
        immediacy = Immediacy.FOK if request.swap else _IMMEDIACIES.get(request.type, Immediacy.MAY_REST)

        def check() -> None:
            for each in prices:
                each.contract.grid.check_inside(each.ticks, each.limits)
            judge(portfolio, order, immediacy)

        preview = _preview(portfolio, portfolio.after(*order.opened()), check)
        preview.after_fill = money_text(limit_once_filled(portfolio, order))
        return preview

    def withdrawal(self, view: AccountsView, asker: str, request: api.PreviewWithdrawalRequest) -> api.LimitPreview:
        preview = self._cash_withdrawal if is_currency(request.asset or RUB) else self._goods_withdrawal
        return preview(view, asker, request)

    def _futures_order(self, view: AccountsView, asked: _Asked) -> _ReadOrder:
        request, contract = asked.request, self._directory.contracts[asked.request.contract]
        if request.trade_account or request.secured or request.swap:
            raise invalid("BAD_OPTION.preview_of_future", contract=contract.code)
        future = FuturesPositions(view.terms.futures).priced(contract)
        order = FuturesOrder(future, asked.side, asked.price, asked.quantity)
        price = _Price(contract, asked.price, contract.price_limits(future.price))
        return view.book.find(asked.asker, request.account), order, [price]

    def _commodity_order(self, view: AccountsView, asked: _Asked) -> _ReadOrder:
        request, cleared = asked.request, self._directory.cleared
        day = dealing_day(self._directory, self._venue.clearing, view.terms.market, view.today)
        contract, calendar = cleared.contracts[request.contract], day.calendar
        _check_committed(contract.goods, day.market.goods, "contract", contract.code)
        if not contract.trades_on(day.today, calendar):
            last_day = contract.ends_on(day.today, calendar)
            raise against_rules("NOT_OPEN.preview_of_forward", contract=contract.code, last_day=last_day)
        contract.check_options(asked.side, request.secured, forwarding=False)
        trade_account = view.book.find_trade_account(asked.asker, request.trade_account, request.account)
        terms = CommodityOrderTerms(contract, asked.side, asked.price, asked.quantity, request.secured)
        if request.swap or request.rate:
            if asked.side is not Side.BUY or not (request.swap and request.rate):
                raise invalid("BAD_COMBINATION.preview")
            swap = cleared.contract(request.swap)
            contract.check_financed_by(swap, calendar.on_or_after(day.today), calendar)
            terms = terms._replace(swap=swap, swap_rate=_ticks(swap, request.rate))
        account, commodity = view.book.account_of(trade_account), day.market.commodity_of(contract.goods)
        order = CommodityOrder(terms, Dealer(view.snapshot(account).member, account, trade_account), day)
        return account, order, [_Price(each, ticks, each.price_limits(*commodity)) for each, ticks in terms.prices]

    def _cash_withdrawal(
        self, view: AccountsView, asker: str, request: api.PreviewWithdrawalRequest
    ) -> api.LimitPreview:
        account, amount = view.book.find(asker, request.account), parse_amount(request.amount)
        currency = RUB if request.asset in ("", RUB) else self._directory.cleared.currency(request.asset).code
        _check_committed(currency, (RUB, *view.terms.market.currencies), "currency", currency)
        funds, planner = self._withdrawable(view, account), DayPlanner(self._directory.schedule, self._venue)

        def check() -> None:
            planner.check_takes_returns(view.terms.settlement_day, view.today)
            funds.check_cash(currency, amount)

        return _preview(funds.portfolio, funds.portfolio.after(CashChange(-amount, currency)), check)

    def _goods_withdrawal(
        self, view: AccountsView, asker: str, request: api.PreviewWithdrawalRequest
    ) -> api.LimitPreview:
        goods = self._directory.cleared.find_goods(request.asset).code
        _check_committed(goods, view.terms.market.goods, "goods", goods)
        trade_account = view.book.find_trade_account(asker, request.trade_account, request.account)
        account, quantity = view.book.account_of(trade_account), parse_quantity(request.amount, "amount")
        funds, stock = self._withdrawable(view, account), view.stocks(account)[trade_account.code]
        without = funds.portfolio.after(GoodsChange(trade_account.code, goods, -quantity))
        return _preview(funds.portfolio, without, lambda: funds.check_goods(stock, goods, quantity))

    def _withdrawable(self, view: AccountsView, account: Account) -> Withdrawable:
        loss_unpaid, suspension = view.snapshot(account).loss_unpaid, suspension_of(self._directory, account.member)
        return Withdrawable(view.portfolio(account), view.kept_back(account), loss_unpaid, suspension)


def _check_committed(asset: str, committed: Container[str], noun: str, code: str) -> None:
    """The directory has an asset as soon as the writer applies its event, but the view only once that is committed."""
    if asset not in committed:
        raise unknown(noun, code)


def _ticks(contract: Instrument, price: str) -> int:
    """Any price can be previewed that the check's own numbers hold."""
    if abs(ticks := contract.grid.ticks(price)) > MAX_PRICE_TICKS:
        raise invalid("OUT_OF_BOUNDS.previewed_price", price=price, contract=contract.code)
    return ticks


def _preview(before: Portfolio, after: Portfolio, check: Callable[[], None]) -> api.LimitPreview:
    lines = map(line_message, after.lines())
    preview = api.LimitPreview(before=money_text(before.limit), after=money_text(after.limit), lines=lines)
    try:
        check()
    except Refusal as refusal:
        preview.refusal.CopyFrom(refusal_message(refusal))
    else:
        preview.passes = True
    return preview
