"""The command by which the delivery operator asks whether goods may be taken away (NCC 13.6, 19.4)."""

from collections.abc import Callable
from dataclasses import dataclass

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex_clearing.collateral.after_the_pool import AfterThePool
from cornex_clearing.collateral.withdrawals import Withdrawals, suspension_of
from cornex_clearing.domain.collateral.withdrawals import check_house_goods, check_not_frozen, check_unpledged_goods
from cornex_clearing.domain.goods.stock import Stock
from cornex_clearing.domain.goods.sub_accounts import SubAccountKind
from cornex_clearing.stock.records import stock_message
from cornex_clearing.stock.stocks import Stocks
from cornex_core.commodities import parse_quantity
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction


@dataclass
class GoodsReturns:
    """Answers the delivery operator when it asks whether a member may take goods away.

    `_awaiting_fee` gives how much of some goods on a sub-account waits for its forwarding to be paid.
    """

    _directory: Directory
    _stocks: Stocks
    _withdrawals: Withdrawals
    _after_the_pool: AfterThePool
    _awaiting_fee: Callable[[Transaction, Stock, str], int]

    def consent(self, tx: Transaction, command: Command[api.RequestWithdrawalConsentRequest]) -> api.SubAccount:
        request, cleared = command.request, self._directory.cleared
        stock, goods = self._stocks.find(request.sub_account), cleared.find_goods(request.goods).code
        quantity, sub_account = parse_quantity(request.quantity), stock.sub_account
        self._after_the_pool.check_done(tx, sub_account.member)
        if stock.pledged_to:
            self._withdrawals.of(stock.pledged_to.account).check_goods(stock, goods, quantity)
        elif sub_account.kind is SubAccountKind.HOUSE:
            check_house_goods(stock, self._withdrawals.house(), goods, quantity)
        else:
            is_own = self._stocks.sub_accounts.holds_own_goods(sub_account)
            check_not_frozen(sub_account.member, suspension_of(self._directory, sub_account.member), is_own)
            check_unpledged_goods(stock, goods, quantity, self._awaiting_fee(tx, stock, goods))
        self._stocks.ledger.enter(tx, stock.from_outside(goods, -quantity, request.reference))
        return stock_message(self._stocks.of(stock.code), cleared)
