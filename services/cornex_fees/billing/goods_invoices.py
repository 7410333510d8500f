"""VAT invoices for goods that a day's pool delivered (NCC 24.1). The clearing house is each member's other party."""

from dataclasses import dataclass
from datetime import datetime

from cornex.api.clearing.v1.events_pb2 import DeliveredLine, GoodsDelivered
from cornex.api.common.v1.common_pb2 import SIDE_SELL
from cornex.api.fees.v1 import invoices_pb2 as api
from cornex_core.exact import money_kopecks, money_text
from cornex_fees.billing.register import Register
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


@dataclass
class GoodsInvoices:
    _directory: Directory
    _register: Register

    def goods_delivered(self, tx: Transaction, event: GoodsDelivered, _: datetime) -> None:
        """A seller that is exempt from VAT issues none."""
        if lines := [self._line(line) for line in event.lines if line.HasField("vat_rate")]:
            kind = api.INVOICE_KIND_SALE if event.side == SIDE_SELL else api.INVOICE_KIND_PURCHASE
            invoice = self._register.draft(tx, kind, event.member, event.date)
            invoice.account = event.account
            invoice.lines.extend(lines)
            self._register.issue(tx, invoice)

    def _line(self, line: DeliveredLine) -> api.InvoiceLine:
        goods = self._directory.cleared.goods[line.goods]
        commodity = self._directory.commodities[goods.commodity]
        return api.InvoiceLine(
            description=", ".join(filter(None, (commodity.name, goods.characteristics, f"at {goods.basis}"))),
            code=goods.code,
            quantity=line.quantity,
            unit=commodity.unit,
            price=line.price,
            net=line.value,
            vat_rate=line.vat_rate,
            vat=line.vat,
            total=money_text(money_kopecks(line.value) + money_kopecks(line.vat)),
        )
