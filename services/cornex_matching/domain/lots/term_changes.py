"""The terms of a lot that may change during a session, and the splitting of a lot (BUCE 3.7.10 to 3.7.14)."""

from dataclasses import dataclass, replace
from decimal import Decimal

from cornex_core.lot_numbers import LEAST_QUANTITY, check_lot_price, check_lot_quantity
from cornex_core.lot_terms import LotTerms
from cornex_core.refusal import against_rules
from cornex_core.text import required
from cornex_core.venue import LotRules
from cornex_matching.domain.lots.board import Board
from cornex_matching.domain.lots.records import Lot, LotStatus


@dataclass(frozen=True)
class TermChanges:
    """What a counter-bid or an adjustment asks for. A term that is None stays as it is."""

    quantity: Decimal | None = None
    price: Decimal | None = None
    delivery_basis: str | None = None
    delivery_time: str | None = None
    payment_terms: str | None = None
    location: str | None = None

    def __bool__(self) -> bool:
        return self != TermChanges()

    def applied_to(self, terms: LotTerms, least_quantity: Decimal = LEAST_QUANTITY) -> LotTerms:
        quantity, price = self.quantity, self.price
        return replace(
            terms,
            delivery_basis=_text(self.delivery_basis, terms.delivery_basis, "delivery basis"),
            delivery_time=_text(self.delivery_time, terms.delivery_time, "delivery time"),
            payment_terms=_text(self.payment_terms, terms.payment_terms, "payment terms"),
            location=_text(self.location, terms.location, "location"),
            price=terms.price if price is None else check_lot_price(price),
            quantity=terms.quantity if quantity is None else check_lot_quantity(quantity, least_quantity),
        )


def _text(asked: str | None, present: str, name: str) -> str:
    return present if asked is None else required(asked, name)


def as_countered(own: LotTerms, counter_bid: LotTerms) -> LotTerms:
    """A lot's terms, with those that may change as a counter-bid has them."""
    return replace(
        own,
        quantity=counter_bid.quantity,
        price=counter_bid.price,
        delivery_basis=counter_bid.delivery_basis or own.delivery_basis,
        delivery_time=counter_bid.delivery_time or own.delivery_time,
        payment_terms=counter_bid.payment_terms or own.payment_terms,
        location=counter_bid.location or own.location,
    )


def check_not_grown(lot: Lot, terms: LotTerms) -> None:
    if terms.quantity > lot.terms.quantity:
        raise against_rules(
            "QUANTITY_INCREASED", "BUCE 3.7.11", quantity=terms.quantity, lot=lot.number, most=lot.terms.quantity
        )


def split_off(board: Board, rules: LotRules, lot: Lot, kept: LotTerms) -> Lot | None:
    """What is cut from a lot becomes a new lot, on the terms before the change (BUCE 3.7.14, 3.8.6)."""
    if not (rest := lot.terms.quantity - kept.quantity):
        return None
    if board.lots_owned[lot.owner] >= rules.lots_per_member or len(board.lots) >= rules.lots_per_session:
        raise against_rules(
            "NO_CAPACITY.rest_of_lot", per_session=rules.lots_per_session, per_member=rules.lots_per_member
        )
    number = board.session.last_lot + 1
    board.put_session(replace(board.session, last_lot=number))
    terms = replace(lot.terms, quantity=rest)
    return board.put_lot(replace(lot, number=number, terms=terms, status=LotStatus.OPEN, counter_bids=0, call=None))
