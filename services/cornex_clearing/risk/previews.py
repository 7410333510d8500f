"""What a Single Limit is made of, and what an order or a withdrawal would do to it. Nothing here changes anything."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from cornex.api.clearing.v1 import obligations_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import OrderCheck
from cornex_clearing.accounts import Accounts
from cornex_clearing.collateral.payments import parse_amount
from cornex_clearing.collateral.returns import Returns
from cornex_clearing.collateral.withdrawals import Withdrawals
from cornex_clearing.domain.limit.changes import Change
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.ledger import Ledger, collateral, goods_on
from cornex_clearing.positions import Positions
from cornex_clearing.risk.order_checks import OrderChecks
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.today import Today
from cornex_core.commodities import RUB, CommodityContract, is_currency, parse_quantity
from cornex_core.exact import check_count, decimal_text, money_text
from cornex_core.futures import MAX_ORDER_QUANTITY, MAX_PRICE_TICKS
from cornex_core.refusal import Refusal
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.side import Side
from cornex_reference.conversions import parse_side
from cornex_reference.directory import Directory, Instrument
from cornex_reference.kept_prices import CommodityPrices
from cornex_runtime.explanations import refusal_message
from cornex_runtime.identity.caller import Caller


@dataclass
class Previews:
    _directory: Directory
    _today: Today
    _prices: CommodityPrices
    _accounts: Accounts
    _ledger: Ledger
    _positions: Positions
    _valuation: Valuation
    _checks: OrderChecks
    _withdrawals: Withdrawals
    _returns: Returns

    def single_limit(self, account: Account, *changes: Change) -> api.SingleLimit:
        lines = self._valuation.portfolio(account).after(*changes).lines()
        messages = [
            api.LimitLine(
                term=api.LimitTerm.Value(f"LIMIT_TERM_{line.term.name}"),
                asset=line.asset,
                settlement_date=line.day.isoformat() if line.day else None,
                quantity=_text(line.quantity),
                price=_text(line.price, 2),
                rate=_text(line.rate),
                amount=money_text(line.amount),
            )
            for line in lines
        ]
        total = money_text(sum(line.amount for line in lines))
        return api.SingleLimit(account=account.code, single_limit=total, lines=messages)

    def order(self, caller: Caller, request: api.PreviewOrderRequest) -> api.LimitPreview:
        check = self._read_order(caller, request)
        account = self._accounts.by_code[check.account]

        def try_it() -> None:
            for code, ticks in ((check.contract, check.price_ticks), (check.swap, check.swap_ticks)):
                if code:
                    contract = self._directory.instrument(code)
                    contract.grid.check_inside(ticks, self._price_limits(contract))
            self._checks.judge(check, self._checks.read(check))

        before, refusal = self.single_limit(account), _refusal_of(try_it)
        return _preview(before, self.single_limit(account, *self._checks.read(check).opened()), refusal)

    def withdrawal(self, caller: Caller, request: api.PreviewWithdrawalRequest) -> api.LimitPreview:
        asset = request.asset or RUB
        if is_currency(asset):
            account, amount = self._accounts.find(caller, request.account), parse_amount(request.amount)
            place = collateral(account)
            self._withdrawals.check_known(asset)
            refusal = _refusal_of(lambda: self._returns.check_at_once(account, asset, amount))
        else:
            self._directory.cleared.find_goods(asset)
            trade_account = self._accounts.find_trade_account(caller, request.trade_account, request.account)
            account, amount = self._accounts.by_code[trade_account.account], parse_quantity(request.amount, "amount")
            place = goods_on(trade_account.sub_account)
            refusal = _refusal_of(lambda: self._withdrawals.check_goods_return(trade_account, asset, amount))
        before = self.single_limit(account)
        with self._ledger.supposing(place, asset, -amount):
            return _preview(before, self.single_limit(account), refusal)

    def _read_order(self, caller: Caller, request: api.PreviewOrderRequest) -> OrderCheck:
        contract, side = self._directory.instrument(request.contract), parse_side(request.side)
        check = OrderCheck(
            contract=contract.code,
            side=request.side,
            price_ticks=_ticks(contract, request.price),
            quantity=check_count(request.quantity, "quantity", 1, MAX_ORDER_QUANTITY, "BAD_QUANTITY"),
            secured=request.secured,
        )
        if not isinstance(contract, CommodityContract):
            if request.trade_account or request.secured or request.swap:
                message = f"{contract.code} is a future, which takes no Trade Account, security in goods or swap."
                raise invalid("BAD_OPTION", message)
            check.account = self._accounts.find(caller, request.account).code
            return check
        calendar = self._directory.schedule.calendar
        if not contract.trades_on(self._today(), calendar):
            settled_on = contract.dates(self._today(), calendar)[0]
            raise against_rules("NOT_OPEN", f"{contract.code} traded until {settled_on}.")
        contract.check_options(side, request.secured, forwarding=False)
        trade_account = self._accounts.find_trade_account(caller, request.trade_account, request.account)
        check.account, check.trade_account = trade_account.account, trade_account.code
        if request.swap or request.rate:
            if side is not Side.BUY or not (request.swap and request.rate):
                raise invalid("BAD_COMBINATION", "A Combined order is a purchase, with both a swap and its rate.")
            swap = self._directory.cleared.contract(request.swap)
            contract.check_financed_by(swap, calendar.on_or_after(self._today()), calendar)
            check.swap, check.swap_ticks = swap.code, _ticks(swap, request.rate)
        return check

    def _price_limits(self, contract: Instrument) -> tuple[int, int]:
        if isinstance(contract, CommodityContract):
            terms = self._directory.cleared.terms[contract.commodity]
            return contract.price_limits(terms, self._prices.of(contract.commodity))
        return self._positions.price_limits(contract.code)


def _ticks(contract: Instrument, price: str) -> int:
    """Any price can be previewed that the check's own numbers hold."""
    if abs(ticks := contract.grid.ticks(price)) > MAX_PRICE_TICKS:
        raise invalid("OUT_OF_BOUNDS", f"The price {price} is beyond any that {contract.code} can have.")
    return ticks


def _refusal_of(check: Callable[[], None]) -> Refusal | None:
    try:
        check()
    except Refusal as refusal:
        return refusal
    return None


def _preview(before: api.SingleLimit, after: api.SingleLimit, refusal: Refusal | None) -> api.LimitPreview:
    return api.LimitPreview(
        passes=not refusal,
        refusal=refusal_message(refusal) if refusal else None,
        before=before.single_limit,
        after=after.single_limit,
        lines=after.lines,
    )


def _text(value: Fraction | None, min_places: int = 0) -> str | None:
    return None if value is None else decimal_text(value, min_places)
