"""A charge: one sum that a member owes the exchange, or below zero is owed by it."""

from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction

from cornex_core.explanation import Explanation


class ChargeKind(IntEnum):
    """What a charge is for. The numbers are the API's. They are stored, and give the order of an invoice's lines."""

    EXCHANGE_FEE = 1
    CLEARING_FEE = 2
    AUCTION_WINNER_FEE = 3
    AUCTION_CLIENT_FEE = 4
    SUBSCRIPTION = 5
    FINE = 6
    TECHNICAL_CENTRE_FEE = 7
    DELIVERY_OPERATOR_MONTHLY_FEE = 8
    DELIVERY_OPERATOR_FEE = 9
    DELIVERY_OPERATOR_FINE = 10
    FORWARDING_FEE = 11
    FORWARDING_PENALTY = 12
    PENALTY = 13
    MAKER_COMPENSATION = 14

    @property
    def is_sanction(self) -> bool:
        """A fine or a penalty is for no service."""
        return self in (
            ChargeKind.FINE,
            ChargeKind.PENALTY,
            ChargeKind.DELIVERY_OPERATOR_FINE,
            ChargeKind.FORWARDING_PENALTY,
        )


@dataclass(frozen=True, slots=True)
class Workings:
    """How an amount was reached. `base` is in kopecks, and only an agreement's value may hold a part of one."""

    base: int | Fraction
    rate: Decimal = Decimal(1)
    quantity: int = 1


@dataclass(frozen=True, slots=True)
class Charge:
    """One sum that a member owes the exchange, or below zero is owed by it.

    Trades' charges come too fast for a record each; see `trades`. With an `account`, clearing collects or pays it.
    Without one, it is paid by bank transfer. A plain sum has no `workings`. A `note` is a month, another's reference,
    or an explanation.
    """

    kind: ChargeKind
    member: str
    day: date
    amount: int
    workings: Workings | None = None
    account: str = ""
    note: str | Explanation = ""
    agreement_id: int | None = None
    year: int | None = None
    fixed_fee: int | None = None
    sanction_id: int | None = None
    client: str = ""
    from_clearing: bool = False
    reverses: int | None = None

    def reversal(self, charge_id: int, day: date) -> "Charge":
        """What takes this charge back. `charge_id` is this one's number."""
        return replace(self, day=day, amount=-self.amount, reverses=charge_id)


@dataclass(frozen=True, order=True)
class ChargeTotal:
    """One day's charges of a member that are alike, added up. `item` is the contract, or what a maker is paid for."""

    member: str
    kind: ChargeKind
    item: str
    day: date
    through_clearing: bool
    amount: int
    count: int

    def plus(self, other: "ChargeTotal") -> "ChargeTotal":
        """Both together, under the earlier day."""
        day, amount, count = min(self.day, other.day), self.amount + other.amount, self.count + other.count
        return ChargeTotal(self.member, self.kind, self.item, day, self.through_clearing, amount, count)
