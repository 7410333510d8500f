"""The import of the delivery operator's extracts: one for each sub-account that its rows name."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import ClassVar

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex_clearing.calls.references import first_answer, keep_answer, references_in_use
from cornex_clearing.domain.goods.sub_accounts import SubAccounts
from cornex_clearing.domain.ledger import Posting
from cornex_clearing.shards.claims import KeyKind, held_elsewhere, keys_claimed
from cornex_clearing.stock.warehouse import Warehouse
from cornex_core.commodities import parse_quantity
from cornex_core.explanation import Explanation
from cornex_core.refusal import Refusal, invalid
from cornex_core.text import plain_reference
from cornex_reference.commodity_directory import CommodityDirectory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import Codes, Import


class ExtractImport(Import[api.GoodsExtractRow]):
    """Imports a file of the delivery operator's extracts, which state what each sub-account holds.

    An extract's reference takes effect once, so an old file cannot set back stocks that have moved since.
    """

    FIELDS: ClassVar[Mapping[str, str]] = {
        "number of lines": "sub_account",
        "UNKNOWN_SUB_ACCOUNT": "sub_account",
        "WRONG_SUB_ACCOUNT": "sub_account",
        "TRANSFER_PENDING": "sub_account",
        "UNKNOWN_GOODS": "goods",
        "REFERENCE_USED": "reference",
    }

    def __init__(
        self,
        tx: Transaction,
        cleared: CommodityDirectory,
        registered: SubAccounts,
        warehouse: Warehouse,
        review: Callable[[Transaction], None],
        confirmed: bool,
    ) -> None:
        super().__init__(tx)
        self._cleared = cleared
        self._registered = registered
        self._warehouse = warehouse
        self._review = review
        self._confirmed = confirmed
        self._sub_account_codes = Codes(registered.by_code)
        self._goods_codes = Codes(cleared.goods)
        self._lines: dict[str, dict[str, api.GoodsQuantity]] = defaultdict(dict)
        self._references: dict[str, str] = {}
        self._sub_accounts: dict[str, str] = {}
        self._claimed: set[str] = set()
        self._used: set[str] = set()
        self._new: dict[str, tuple[api.SubmitGoodsExtractRequest, list[Posting]]] = {}

    def survey(self, rows: Sequence[api.GoodsExtractRow]) -> None:
        for row in rows:
            with suppress(Refusal):  # The row's own check reports it.
                line = self._line(row)
                self._lines[row.sub_account.upper()][line.goods] = line
        references = set()
        for row in rows:
            with suppress(Refusal):
                references.add(plain_reference(row.reference))
        self._claimed = keys_claimed(self._tx, KeyKind.DELIVERY_OPERATOR, references)
        self._used = references_in_use(self._tx, KeyKind.DELIVERY_OPERATOR, references)

    def check(self, row: api.GoodsExtractRow) -> bool:
        """What is wrong with a whole extract is told at its first good row."""
        code = self._sub_account_codes(row.sub_account, "sub_account")
        if code not in self._registered.by_code:
            self._registered.find(code)
        goods, reference = self._line(row).goods, plain_reference(row.reference)
        self._check_first((code, goods), Explanation("extract.line", goods=goods, sub_account=code), "goods")
        if (other := self._sub_accounts.setdefault(reference, code)) != code:
            raise invalid("REPEATED_REFERENCE.extract", subject="reference", sub_account=other, reference=row.reference)
        if code not in self._references:
            self._references[code] = row.reference
            lines = self._lines[code.upper()].values()
            self._note(
                api.SubmitGoodsExtractRequest(
                    reference=row.reference, sub_account=code, lines=lines, confirmed=self._confirmed
                )
            )
        elif plain_reference(self._references[code]) != reference:
            raise invalid("SEVERAL_EXTRACTS", subject="reference", sub_account=code, reference=self._references[code])
        return code in self._new

    def apply(self) -> None:
        """Each extract has a sub-account of its own, so none changes what another calls for."""
        for extract, postings in self._new.values():
            answer = self._warehouse.take_extract(self._tx, extract.sub_account, postings)
            keep_answer(self._tx, KeyKind.DELIVERY_OPERATOR, extract, answer)
        self._review(self._tx)

    def _line(self, row: api.GoodsExtractRow) -> api.GoodsQuantity:
        goods = self._cleared.find_goods(self._goods_codes(row.goods, "goods"))
        parse_quantity(row.quantity, least="0")
        return api.GoodsQuantity(goods=goods.code, quantity=row.quantity)

    def _note(self, extract: api.SubmitGoodsExtractRequest) -> None:
        reference = plain_reference(extract.reference)
        if reference in self._claimed:
            raise held_elsewhere(KeyKind.DELIVERY_OPERATOR, reference)
        if reference in self._used:
            first_answer(self._tx, KeyKind.DELIVERY_OPERATOR, extract, api.SubAccount)  # It refuses other content.
        else:
            self._new[extract.sub_account] = extract, self._warehouse.postings_for(extract)
