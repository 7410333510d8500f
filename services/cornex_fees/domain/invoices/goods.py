"""VAT invoices for the goods that a day's pool delivered (NCC 24.1). The clearing house is each one's other party."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from fractions import Fraction

from cornex_core.explanation import Explanation
from cornex_core.side import Side
from cornex_fees.domain.invoices.invoice import Draft, InvoiceKind, InvoiceLine, Parties, PartyOf, Subject


@dataclass(frozen=True)
class GoodsDescription:
    """How an invoice describes one kind of goods."""

    code: str
    commodity_name: str
    characteristics: str
    basis: str
    unit: str


@dataclass(frozen=True)
class DeliveredGoods:
    """One kind of goods at one price. Clearing has rounded the VAT, since its pool pays exactly what is invoiced."""

    goods: GoodsDescription
    quantity: Decimal
    price: int
    net: int
    vat: int
    vat_rate: Fraction | None


@dataclass(frozen=True)
class PoolDelivery:
    """What one settlement account bought, or what it sold, in a day's pool."""

    member: str
    account: str
    day: date
    side: Side
    items: Iterable[DeliveredGoods]

    def invoice(self, party_of: PartyOf) -> Draft | None:
        """What a seller sold while exempt from VAT is left out, so it may have no invoice at all."""
        if not (lines := tuple(_line(each) for each in self.items if each.vat_rate is not None)):
            return None
        kind = InvoiceKind.SALE if self.side is Side.SELL else InvoiceKind.PURCHASE
        subject = Subject(kind, self.member, self.day, account=self.account)
        return Draft(subject, Parties.of(kind, self.member, party_of), lines)


def _line(item: DeliveredGoods) -> InvoiceLine:
    goods = item.goods
    named = tuple(each for each in (goods.commodity_name, goods.characteristics) if each)
    return InvoiceLine(
        description=Explanation("invoice_line.goods", name=named, basis=goods.basis),
        code=goods.code,
        quantity=item.quantity,
        total=item.net + item.vat,
        vat=item.vat,
        vat_rate=item.vat_rate,
        unit=goods.unit,
        price=item.price,
    )
