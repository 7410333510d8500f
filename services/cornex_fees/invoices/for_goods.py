"""Issues VAT invoices for the goods that clearing has delivered."""

from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from cornex.api.clearing.v1.events_pb2 import DeliveredLine, GoodsDelivered
from cornex_core.exact import money_kopecks
from cornex_fees.domain.invoices.goods import DeliveredGoods, GoodsDescription, PoolDelivery
from cornex_fees.invoices.register import InvoiceIssuer
from cornex_fees.parties.register import PartyRegister
from cornex_reference.conversions import SIDES
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


@dataclass
class GoodsInvoices:
    _directory: Directory
    _parties: PartyRegister
    _issuer: InvoiceIssuer

    def goods_delivered(self, tx: Transaction, event: GoodsDelivered, _: datetime) -> None:
        items = [self._item(line) for line in event.lines]
        delivery = PoolDelivery(event.member, event.account, date.fromisoformat(event.date), SIDES[event.side], items)
        if draft := delivery.invoice(self._parties.find):
            self._issuer.issue(tx, draft)

    def _item(self, line: DeliveredLine) -> DeliveredGoods:
        goods = self._directory.cleared.goods[line.goods]
        commodity = self._directory.commodities[goods.commodity]
        return DeliveredGoods(
            goods=GoodsDescription(goods.code, commodity.name, goods.characteristics, goods.basis, commodity.unit),
            quantity=Decimal(line.quantity),
            price=money_kopecks(line.price),
            net=money_kopecks(line.value),
            vat=money_kopecks(line.vat),
            vat_rate=Fraction(line.vat_rate) if line.HasField("vat_rate") else None,
        )
