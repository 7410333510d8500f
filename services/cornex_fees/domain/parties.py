"""What invoices say of the exchange and of each member, and what they would lack."""

from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import TypedDict

from cornex_core.letters import check_printable, unprintable_letter
from cornex_core.refusal import denied
from cornex_core.text import required

# The exchange is a party too. This stands in place of a member's code.
EXCHANGE = ""


class NeededDetail(Enum):
    """What an invoice needs of each of its parties."""

    PRINTABLE_NAME = auto()
    TAX_ID = auto()
    BANK_ACCOUNT = auto()


class DetailsChange(TypedDict, total=False):
    """A request to change a party's billing details.

    What it leaves out stays as it is, and an empty text takes a detail away.
    """

    name: str
    postal_address: str
    tax_id: str
    tax_code: str
    bank: str
    bank_account: str
    vat_exempt: bool


@dataclass(frozen=True)
class Party:
    """A seller or a buyer, as an invoice states it."""

    member: str
    name: str
    postal_address: str = ""
    tax_id: str = ""
    tax_code: str = ""
    bank: str = ""
    bank_account: str = ""
    vat_exempt: bool = False

    @property
    def missing_details(self) -> tuple[NeededDetail, ...]:
        is_missing = {
            NeededDetail.PRINTABLE_NAME: bool(unprintable_letter(self.name)),
            NeededDetail.TAX_ID: not self.tax_id.strip(),
            NeededDetail.BANK_ACCOUNT: not self.bank_account.strip(),
        }
        return tuple(detail for detail in NeededDetail if is_missing[detail])

    def changed(self, change: DetailsChange, by_staff: bool) -> "Party":
        """A member may set its own details, but for an exemption from VAT."""
        if self.member == EXCHANGE and not by_staff:
            raise denied("NOT_ALLOWED.exchange_details")
        if "vat_exempt" in change and not by_staff:
            raise denied("NOT_ALLOWED.vat_exemption")
        for name, value in change.items():
            if isinstance(value, str):
                check_printable(value, name.replace("_", " "))
        party = replace(self, **change)
        required(party.name, "name")
        return party


@dataclass(frozen=True)
class Shortcoming:
    """What a party's next invoice would lack, as staff are told of it."""

    member: str
    name: str
    missing: tuple[NeededDetail, ...]


def expects_charges(*, is_terminated: bool, has_account: bool, is_in_auctions: bool) -> bool:
    """Goods are invoiced on the day of a trade, so a member with an account counts before it has any charge."""
    return not is_terminated and (has_account or is_in_auctions)
