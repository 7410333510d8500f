"""A lot's terms between their message and their typed form."""

from decimal import Decimal
from fractions import Fraction

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex_core.exact import decimal_text
from cornex_core.lot_numbers import sum_text
from cornex_core.lot_terms import Leave, LotTerms
from cornex_runtime.wire import changed


def lot_terms_from(message: api.LotTerms) -> LotTerms:
    """For terms that have been accepted, whose numbers are known to be good."""
    return LotTerms(
        commodity=message.commodity,
        quantity=Fraction(message.quantity),
        price=Fraction(message.price),
        currency=message.currency,
        price_step=Fraction(message.price_step),
        delivery_basis=message.delivery_basis,
        delivery_time=message.delivery_time,
        payment_terms=message.payment_terms,
        location=message.location,
        quality=message.quality,
        producer=message.producer,
        origin_country=message.origin_country,
        conditions=message.conditions,
        vat_security=message.vat_security,
        leave=Leave(
            may_lower=message.may_lower if message.HasField("may_lower") else None,
            lowest_price=Decimal(message.lowest_price) if message.lowest_price else None,
            may_divide=message.may_divide if message.HasField("may_divide") else None,
        ),
    )


def lot_terms_message(terms: LotTerms) -> api.LotTerms:
    leave = terms.leave
    return api.LotTerms(
        commodity=terms.commodity,
        quantity=decimal_text(terms.quantity),
        price=sum_text(terms.price),
        currency=terms.currency,
        price_step=sum_text(terms.price_step),
        delivery_basis=terms.delivery_basis or None,
        delivery_time=terms.delivery_time or None,
        payment_terms=terms.payment_terms or None,
        location=terms.location or None,
        quality=terms.quality or None,
        producer=terms.producer or None,
        origin_country=terms.origin_country or None,
        conditions=terms.conditions or None,
        vat_security=terms.vat_security or None,
        may_lower=leave.may_lower,
        lowest_price=None if leave.lowest_price is None else format(leave.lowest_price, "f"),
        may_divide=leave.may_divide,
    )


# How far a seller would give way, which is for the Makler alone.
LEAVE_FIELDS = "may_lower", "lowest_price", "may_divide"


def without_leave(message: api.LotTerms) -> api.LotTerms:
    return changed(message, **dict.fromkeys(LEAVE_FIELDS))
