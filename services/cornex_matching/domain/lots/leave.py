"""A seller gives the Makler leave to lower its lot's price or to divide it, or takes it back (BUCE 3.8.4, 3.8.6)."""

from dataclasses import dataclass, replace
from decimal import Decimal

from cornex_core.lot_terms import Leave
from cornex_core.refusal import invalid
from cornex_matching.domain.lots.board import Board, not_open
from cornex_matching.domain.lots.calls import CALLED_FORMS
from cornex_matching.domain.lots.context import Actor, LotContext
from cornex_matching.domain.lots.records import Form, Lot, LotStatus
from cornex_matching.domain.lots.registration import check_acts_for_owner, registered_trader


@dataclass(frozen=True)
class LeaveChanges:
    """A seller's request to change what the Makler may do with its lot.

    True gives leave, False takes it back, and None leaves it as it is.
    """

    may_lower: bool | None = None
    may_divide: bool | None = None
    lowest_price: Decimal | None = None
    drop_lowest_price: bool = False

    def only_takes_back(self, leave: Leave) -> bool:
        """Whether it withdraws leave that has been given, and gives none."""
        withdraws = (leave.may_lower and self.may_lower is False) or (leave.may_divide and self.may_divide is False)
        gives = self.may_lower or self.may_divide or self.lowest_price is not None or self.drop_lowest_price
        return bool(withdraws and not gives)

    def applied_to(self, leave: Leave) -> Leave:
        """The lowest price goes with the leave to lower."""
        kept_price = None if self.drop_lowest_price or self.may_lower is False else leave.lowest_price
        return Leave(
            may_lower=leave.may_lower if self.may_lower is None else self.may_lower or None,
            lowest_price=kept_price if self.lowest_price is None else self.lowest_price,
            may_divide=leave.may_divide if self.may_divide is None else self.may_divide or None,
        )


def give_leave(board: Board, context: LotContext, actor: Actor, number: int, changes: LeaveChanges) -> Lot:
    """In a vocal session the Makler enters what the seller says. A price that has been called already stands."""
    board.check_form(*([Form.VOCAL] if actor.is_staff else CALLED_FORMS))
    lot = board.lot(number)
    check_acts_for_owner(actor, lot)
    if not actor.is_staff:
        registered_trader(board, context, actor.login)
    if lot.status in (LotStatus.SOLD, LotStatus.REMOVED):
        raise not_open(lot)
    if changes == LeaveChanges():
        raise invalid("MISSING_FIELD.leave")
    terms = replace(lot.terms, leave=changes.applied_to(lot.terms.leave))
    terms.check_leave()
    return board.put_lot(replace(lot, terms=terms), actor.login)
