"""How an account stands, as the API shows it (NCC 22.1)."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex.api.clearing.v1 import obligations_pb2 as limits
from cornex.api.clearing.v1.members_pb2 import AccountKind
from cornex_clearing.accounts import Accounts
from cornex_clearing.collateral.returns import Returns
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.defaults.recourse import Recourse
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.limit.holding import Holding
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.ledger import Ledger, collateral
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.settlement_day.margin_calls import MarginCalls
from cornex_core.commodities import RUB, quantity_text
from cornex_core.exact import money_text
from cornex_runtime.identity.caller import Caller
from cornex_runtime.storage.reader import page_of


@dataclass
class Statements:
    _accounts: Accounts
    _ledger: Ledger
    _stock: Stock
    _valuation: Valuation
    _returns: Returns
    _margin_calls: MarginCalls
    _recourse: Recourse

    def account(self, account: Account) -> api.Account:
        cash, limit = self._ledger.cash(account), self._valuation.single_limit(account)
        currencies = sorted(self._ledger.other_assets(collateral(account)).items())
        stakes = sorted(self._valuation.commodity_stakes(account).items())
        withheld: Counter[str] = Counter()
        for trade_account in account.trade_accounts:
            withheld.update(self._stock.all_withheld(trade_account.sub_account))
        return api.Account(
            code=account.code,
            member=account.member,
            owner=account.owner,
            cash=money_text(cash),
            unpaid_charges=money_text(self._ledger.unpaid(account)),
            single_limit=money_text(limit),
            positions=[_position(stake) for stake in account.futures.all().values()],
            kind=AccountKind.ValueType(account.kind),
            main=account.main,
            vat_exempt=account.vat_exempt,
            closed=account.closed,
            settlement_regime=account.under_regime,
            debt=money_text(max(0, -cash)),
            margin_call=money_text(max(0, -limit) if self._margin_calls.is_called(account) else 0),
            owed_to_funds=money_text(self._recourse.owed_by(account)),
            currencies=[api.AssetAmount(asset=code, amount=money_text(cents)) for code, cents in currencies if cents],
            commodities=[
                api.AssetAmount(asset=code, amount=quantity_text(each.collateral))
                for code, each in stakes
                if each.collateral
            ],
            withheld_goods=[
                api.AssetAmount(asset=code, amount=quantity_text(kept)) for code, kept in sorted(withheld.items())
            ],
            standing_instructions=self._returns.instructions_of(account),
        )

    def net_obligations(
        self, caller: Caller, request: limits.ListNetObligationsRequest
    ) -> limits.ListNetObligationsResponse:
        """The operator, asking for all, gets the clearing house's own too."""
        member = caller.scope(request.member)
        accounts = [self._accounts.find(caller, request.account)] if request.account else self._accounts.in_order()
        groups = [(each.code, each.trade_accounts) for each in accounts if member in ("", each.member)]
        if not (member or request.account):
            groups.append(("", [self._accounts.house]))
        nets = {
            f"{net.account} {net.settlement_date} {net.trade_account} {net.asset}": net
            for account, trade_accounts in groups
            for net in self._nets(account, trade_accounts)
        }
        page, token = page_of(nets, request, nets.__getitem__)
        return limits.ListNetObligationsResponse(nets=page, next_page_token=token)

    def _nets(self, account: str, trade_accounts: list[TradeAccount]) -> Iterator[limits.NetObligation]:
        for day, amount in self._valuation.net_cash(trade_accounts).items():
            yield limits.NetObligation(
                account=account, asset=RUB, settlement_date=day.isoformat(), net=money_text(amount)
            )
        for trade_account in trade_accounts:
            for (goods, day), net in trade_account.nets.items():
                yield limits.NetObligation(
                    account=account,
                    trade_account=trade_account.code,
                    asset=goods,
                    settlement_date=day.isoformat(),
                    net=quantity_text(net.quantity),
                )


def _position(stake: Holding) -> api.Position:
    return api.Position(
        contract=stake.future.contract.code,
        quantity=stake.position,
        open_buy=stake.open_buy,
        open_sell=stake.open_sell,
        settlement_price=stake.future.contract.grid.text(stake.future.price),
        mark=money_text(stake.mark),
        market_risk=money_text(stake.market_risk),
        order_loss=money_text(stake.order_loss),
    )
