"""Where a contract is in its life, and how its next price is to be fixed."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from enum import Enum, auto

from cornex_settlement.domain.contracts import PricedContract
from cornex_settlement.domain.state import PriceState


class Status(Enum):
    """Where a contract is in its life. A future that has expired is settled once it has its final price."""

    LISTED = auto()
    TRADING = auto()
    EXPIRED = auto()
    SETTLED = auto()


@dataclass(frozen=True)
class Standing:
    """One contract's status, its latest price and the instructions for its next.

    `month` is 1 for a commodity's nearest future that trades, 2 for the next, and so on.
    """

    contract: str
    commodity: str
    status: Status
    month: int | None
    price: Decimal
    main_contract: str
    corridor: Decimal | None
    price_source: bool
    next_price: Decimal | None
    final_price: Decimal | None
    settled: bool

    def for_members(self) -> "Standing":
        """Until a price is used, only staff may know it."""
        return replace(self, next_price=None, final_price=self.final_price if self.settled else None)


def status_of(state: PriceState, contract: PricedContract, day: date) -> Status:
    if contract.has_expired(day):
        return Status.SETTLED if state.instructions_for(contract.code).settled else Status.EXPIRED
    return Status.LISTED if contract.is_ahead(day) else Status.TRADING


def standing_of(state: PriceState, contract: PricedContract, day: date, month_numbers: Mapping[str, int]) -> Standing:
    given, decimal = state.instructions_for(contract.code), contract.grid.decimal
    final_price = given.final_price.value if given.final_price else None
    corridor = given.corridor if given.main else None
    return Standing(
        contract=contract.code,
        commodity=contract.commodity,
        status=status_of(state, contract, day),
        month=month_numbers.get(contract.code),
        price=final_price if given.settled and final_price is not None else decimal(state.previous_of(contract).latest),
        main_contract=given.main,
        corridor=None if corridor is None else decimal(corridor),
        price_source=given.price_source,
        next_price=given.next_price.value if given.next_price else None,
        final_price=final_price,
        settled=given.settled,
    )
