"""Tells staff of parties whose invoices would lack a detail, from the moment that they can get one."""

from dataclasses import dataclass
from datetime import datetime

from google.protobuf.message import Message

from cornex.api.auctions.v1.events_pb2 import DeliveryReported
from cornex.api.clearing.v1.events_pb2 import AccountOpened
from cornex.api.fees.v1.events_pb2 import BillingDetailsMissed
from cornex.api.fees.v1.invoices_pb2 import MissingBillingDetails
from cornex.api.registry.v1.events_pb2 import MemberChanged, SanctionImposed
from cornex_fees.charges.accounts import AccountHolders
from cornex_fees.charges.members import AUCTION_ADMISSIONS
from cornex_fees.charges.register import awaits_invoice
from cornex_fees.domain.parties import EXCHANGE, Shortcoming, expects_charges
from cornex_fees.parties.records import shortcoming_from, shortcoming_message
from cornex_fees.parties.register import PartyRegister
from cornex_fees.store import missing_details
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


def load_shortcomings(tx: Transaction) -> dict[str, Shortcoming]:
    """By party, as staff were last told."""
    return {each.member: shortcoming_from(each) for each in tx.records(missing_details, MissingBillingDetails)}


@dataclass
class MissingDetails:
    """Keeps the list of parties whose invoices would lack a billing detail.

    It looks again after each event that can give a member its first charge, or invoice its last.
    """

    _directory: Directory
    _holders: Kept[AccountHolders]
    _parties: PartyRegister
    _told: Kept[dict[str, Shortcoming]]

    def count(self) -> int:
        """Any thread may ask."""
        return len(self._told.state)

    def member_changed(self, tx: Transaction, event: MemberChanged, _: datetime) -> None:
        self.review(tx, event.member.code)

    def sanction_imposed(self, tx: Transaction, event: SanctionImposed, _: datetime) -> None:
        self.review(tx, event.sanction.member)

    def account_opened(self, tx: Transaction, event: AccountOpened, _: datetime) -> None:
        self.review(tx, event.member)

    def delivery_reported(self, tx: Transaction, event: DeliveryReported, _: datetime) -> None:
        self.review(tx, event.delivery.winner, event.delivery.client)

    def month_marked(self, tx: Transaction, _: Message, __: datetime) -> None:
        self.review_all(tx)

    def review_all(self, tx: Transaction) -> None:
        self.review(tx, *sorted(self._directory.members))

    def review(self, tx: Transaction, *members: str) -> None:
        """The exchange too, as the other party to their invoices."""
        told = self._told.state
        for member in dict.fromkeys((*members, EXCHANGE)):
            if (shortcoming := self._shortcoming(tx, member)) == told.get(member):
                continue
            if shortcoming:
                told[member], record = shortcoming, shortcoming_message(shortcoming)
                tx.put(missing_details, member=member, record=record.SerializeToString())
                tx.emit(BillingDetailsMissed(party=record))
            else:
                del told[member]
                tx.delete(missing_details, member)

    def _shortcoming(self, tx: Transaction, member: str) -> Shortcoming | None:
        party = self._parties.find(tx, member)
        on_its_invoices = self._directory.members if member == EXCHANGE else [member]
        if party.missing_details and any(self._can_be_invoiced(tx, each) for each in on_its_invoices):
            return Shortcoming(member, party.name, party.missing_details)
        return None

    def _can_be_invoiced(self, tx: Transaction, code: str) -> bool:
        member = self._directory.members[code]
        return expects_charges(
            is_terminated=member.terminated,
            has_account=code in self._holders.state.members,
            is_in_auctions=any(each in member.admissions for each in AUCTION_ADMISSIONS),
        ) or awaits_invoice(tx, code)
