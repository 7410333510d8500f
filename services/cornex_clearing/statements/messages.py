"""How an account stands, as the API shows it (NCC 22.1)."""

from collections import Counter
from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex.api.clearing.v1.members_pb2 import AccountKind
from cornex.api.clearing.v1.obligations_pb2 import LimitLine, LimitTerm, NetObligation, SingleLimit
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.limit import lines
from cornex_clearing.domain.limit.holding import Holding
from cornex_clearing.domain.limit.lines import Line
from cornex_clearing.domain.limit.portfolio import Portfolio
from cornex_clearing.domain.trade_account import net_cash
from cornex_clearing.statements.snapshots import AccountSnapshot
from cornex_core.commodities import RUB, quantity_text
from cornex_core.exact import decimal_text, money_text

_TERMS = {term: LimitTerm.Value(f"LIMIT_TERM_{term.name}") for term in lines.LimitTerm}
_CACHED_TEXTS = 8192


def account_message(portfolio: Portfolio, snapshot: AccountSnapshot) -> api.Account:
    account, limit = portfolio.account, portfolio.limit
    withheld: Counter[str] = Counter()
    for stock in snapshot.stocks.values():
        withheld.update(stock.withheld)
    return api.Account(
        code=account.code,
        member=account.member,
        owner=account.owner,
        cash=money_text(portfolio.cash),
        unpaid_charges=money_text(portfolio.unpaid),
        single_limit=money_text(limit),
        positions=map(_position, portfolio.holdings().values()),
        kind=AccountKind.ValueType(account.kind),
        main=account.main,
        vat_exempt=account.vat_exempt,
        closed=account.closed,
        settlement_regime=account.under_regime,
        debt=money_text(max(0, -portfolio.cash)),
        margin_call=money_text(max(0, -limit) if snapshot.under_margin_call else 0),
        owed_to_funds=money_text(snapshot.owed_to_funds),
        currencies=[
            api.AssetAmount(asset=code, amount=money_text(cents))
            for code, cents in sorted(portfolio.currencies.items())
            if cents
        ],
        commodities=_quantities({code: each.collateral for code, each in portfolio.commodity_holdings().items()}),
        withheld_goods=_quantities(withheld),
        standing_instructions=snapshot.standing_instructions,
    )


def single_limit_message(portfolio: Portfolio) -> SingleLimit:
    terms = map(line_message, portfolio.lines())
    return SingleLimit(account=portfolio.account.code, single_limit=money_text(portfolio.limit), lines=terms)


def line_message(line: Line) -> LimitLine:
    return LimitLine(
        term=_TERMS[line.term],
        asset=line.asset,
        settlement_date=line.day.isoformat() if line.day else None,
        quantity=_text(line.quantity),
        price=_text(line.price, 2),
        rate=_text(line.rate),
        amount=money_text(line.amount),
    )


class NetKey(NamedTuple):
    """What one net obligation is for, in the order of their list. Roubles have no `trade_account`."""

    account: str
    settlement_date: str
    trade_account: str
    asset: str


def nets_of(account: Account) -> Iterator[tuple[NetKey, int]]:
    """Roubles are netted over the settlement account, and goods for each Trade Account."""
    for day, amount in net_cash(account.trade_accounts).items():
        yield NetKey(account.code, day.isoformat(), "", RUB), amount
    for trade_account in account.trade_accounts:
        for (goods, day), net in trade_account.nets.items():
            yield NetKey(account.code, day.isoformat(), trade_account.code, goods), net.quantity


def net_message(key: NetKey, net: int) -> NetObligation:
    message = NetObligation(account=key.account, asset=key.asset, settlement_date=key.settlement_date)
    if key.asset == RUB:
        message.net = money_text(net)
    else:
        message.trade_account, message.net = key.trade_account, quantity_text(net)
    return message


def _position(holding: Holding) -> api.Position:
    future = holding.future
    return api.Position(
        contract=future.code,
        quantity=holding.position,
        open_buy=holding.open_buy,
        open_sell=holding.open_sell,
        settlement_price=future.contract.grid.text(future.price),
        mark=money_text(holding.mark),
        market_risk=money_text(holding.market_risk),
        order_loss=money_text(holding.order_loss),
    )


def _quantities(by_asset: Mapping[str, int]) -> list[api.AssetAmount]:
    return [api.AssetAmount(asset=code, amount=quantity_text(each)) for code, each in sorted(by_asset.items()) if each]


def _text(value: Fraction | None, min_places: int = 0) -> str | None:
    return None if value is None else _ratio_text(*value.as_integer_ratio(), min_places)


@lru_cache(_CACHED_TEXTS)
def _ratio_text(numerator: int, denominator: int, min_places: int) -> str:
    """The same prices, rates and sizes come up in line after line."""
    return decimal_text(Fraction(numerator, denominator), min_places)
