"""What the delivery operator tells the clearing house about its sub-accounts (NCC 12.4, 19)."""

from dataclasses import dataclass

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex_clearing.domain.goods import statements
from cornex_clearing.domain.goods.stock import closed_pair
from cornex_clearing.domain.ledger import Posting
from cornex_clearing.stock.records import stock_message
from cornex_clearing.stock.stocks import Stocks
from cornex_core.commodities import parse_quantity
from cornex_core.exact import check_count
from cornex_core.explanation import Explanation
from cornex_core.refusal import invalid
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import check_stated

MAX_EXTRACT_LINES = 1000


@dataclass
class Warehouse:
    _directory: Directory
    _stocks: Stocks
    _usual: statements.UsualChange

    def register(self, tx: Transaction, command: Command[api.RegisterSubAccountRequest]) -> api.SubAccount:
        request = command.request
        member = self._directory.member(request.member).code
        for sub_account in self._stocks.sub_accounts.new_pair(
            request.code,
            member,
            member_shard=self._directory.clearing_shard(member),
            for_client=request.for_client,
            delivery_code=request.delivery_sub_account,
        ):
            self._stocks.save_sub_account(tx, sub_account)
        return self._shown(request.code)

    def close(self, tx: Transaction, command: Command[api.CloseSubAccountRequest]) -> api.SubAccount:
        trading = self._stocks.sub_accounts.find_trading(command.request.sub_account)
        for sub_account in closed_pair(self._stocks.of(trading.code), self._stocks.of(trading.delivery_sub_account)):
            self._stocks.save_sub_account(tx, sub_account)
        return self._shown(trading.code)

    def credit(self, tx: Transaction, command: Command[api.CreditGoodsRequest]) -> api.SubAccount:
        request = command.request
        stock, goods = self._stocks.find(request.sub_account), self._directory.cleared.find_goods(request.goods).code
        quantity, usual = parse_quantity(request.quantity), None if request.confirmed else self._usual
        self._stocks.ledger.enter(tx, statements.credit(stock, goods, quantity, request.reference, usual))
        return self._shown(stock.code)

    def submit_extract(self, tx: Transaction, command: Command[api.SubmitGoodsExtractRequest]) -> api.SubAccount:
        return self.take_extract(tx, command.request.sub_account, self.postings_for(command.request))

    def take_extract(self, tx: Transaction, sub_account: str, postings: list[Posting]) -> api.SubAccount:
        self._stocks.ledger.enter(tx, *postings)
        return self._shown(sub_account)

    def postings_for(self, extract: api.SubmitGoodsExtractRequest) -> list[Posting]:
        """The postings that an extract calls for. It makes all the extract's checks, and changes nothing."""
        stock = self._stocks.find(extract.sub_account)
        check_stated(extract, "lines", Explanation("extract.state_lines", sub_account=stock.code))
        check_count(len(extract.lines), "number of lines", 0, MAX_EXTRACT_LINES)
        stated: dict[str, int] = {}
        for line in extract.lines:
            if self._directory.cleared.find_goods(line.goods).code in stated:
                raise invalid("REPEATED_GOODS", goods=line.goods)
            if not line.quantity.strip():
                raise invalid("MISSING_FIELD.quantity_of_goods", subject="quantity", goods=line.goods)
            stated[line.goods] = parse_quantity(line.quantity, least="0")
        return statements.extract(stock, stated, extract.reference, None if extract.confirmed else self._usual)

    def _shown(self, code: str) -> api.SubAccount:
        return stock_message(self._stocks.of(code), self._directory.cleared)
