"""The terms that may change during a session (BUCE 3.7.10, 3.7.11)."""

from fractions import Fraction
from typing import Any

from cornex.api.auctions.v1.lots_pb2 import LotTerms
from cornex.api.matching.v1.lot_session_pb2 import Lot
from cornex_core.exact import decimal_text
from cornex_core.lot_numbers import parse_lot_price, parse_lot_quantity, sum_text
from cornex_core.refusal_text import against_rules
from cornex_core.text import required
from cornex_runtime.wire import changed, set_fields

_TEXTS = ("delivery_basis", "delivery_time", "payment_terms", "location")


def asked_changes(source: Any) -> dict[str, str]:
    """From a request, or from a counter-bid's terms."""
    return {name: value for name, value in set_fields(source).items() if name in ("quantity", "price", *_TEXTS)}


def terms_after(lot: Lot, source: Any, least_quantity: str = "0.001", so_far: LotTerms | None = None) -> LotTerms:
    """A term that is left out stays as it is in `so_far`, a member's earlier counter-bid, or else in the lot."""
    changes = (asked_changes(so_far) if so_far else {}) | asked_changes(source)
    for name in changes.keys() & _TEXTS:
        required(changes[name], name.replace("_", " "))
    if "price" in changes:
        changes["price"] = sum_text(parse_lot_price(changes["price"]))
    if "quantity" in changes:
        quantity = parse_lot_quantity(changes["quantity"], least_quantity)
        changes["quantity"] = decimal_text(quantity)
        if quantity > Fraction(lot.terms.quantity):
            message = f"The quantity is {changes['quantity']}; lot {lot.lot} has {lot.terms.quantity}, and cannot grow."
            raise against_rules("QUANTITY_INCREASED", message, "BUCE 3.7.11")
    return changed(lot.terms, **changes)
