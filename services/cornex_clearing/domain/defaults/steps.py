"""What a rule can have done to a defaulter. Steps are carried out in order, in one commit."""

from dataclasses import dataclass
from typing import TypeAlias

from cornex_clearing.domain.defaults.default import Measure
from cornex_clearing.domain.ledger import Posting
from cornex_clearing.domain.legs import Leg
from cornex_clearing.domain.obligations import Obligation
from cornex_core.explanation import Explanation


@dataclass(frozen=True, slots=True)
class Fine:
    """Charge the member a penalty. `contracts` are the sales that it is for, and are never fined again."""

    amount: int
    reference: Explanation
    contracts: tuple[Obligation, ...] = ()


@dataclass(frozen=True, slots=True)
class ForceSwap:
    """Make a swap between a Trade Account and the clearing house."""

    trade_account: str
    first: Leg
    second: Leg


@dataclass(frozen=True, slots=True)
class Terminate:
    """End this much of an obligation."""

    obligation: Obligation
    size: int

    @property
    def value(self) -> int:
        """What was to be paid for that much, without VAT."""
        return abs(self.obligation.leg.undoing(self.size).value)


@dataclass(frozen=True, slots=True)
class TakeGoods:
    """Move goods from a member's sub-account to the clearing house's."""

    sub_account: str
    goods: str
    quantity: int


@dataclass(frozen=True, slots=True)
class OweFund:
    """The defaulter must repay what a fund has paid for it."""

    creditor: str
    amount: int


# A `Posting` is entered in the ledger, and a `Measure` in the default's record.
Step: TypeAlias = Posting | Measure | Fine | ForceSwap | Terminate | TakeGoods | OweFund
