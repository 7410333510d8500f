"""Tells staff of parties whose invoices would lack a detail, from the moment that they can get one."""

from datetime import datetime

from google.protobuf.message import Message

from cornex.api.auctions.v1.events_pb2 import DeliveryReported
from cornex.api.clearing.v1.events_pb2 import AccountOpened
from cornex.api.fees.v1.events_pb2 import BillingDetailsMissed
from cornex.api.fees.v1.invoices_pb2 import MissingBillingDetails
from cornex.api.registry.v1.events_pb2 import MemberChanged, SanctionImposed
from cornex_fees.charges.accounts import AccountHolders
from cornex_fees.charges.members import AUCTION_ADMISSIONS
from cornex_fees.charges.sums import MemberSums
from cornex_fees.domain.parties import EXCHANGE, Shortcoming, expects_charges
from cornex_fees.parties.records import shortcoming_from, shortcoming_message
from cornex_fees.parties.register import PartyRegister
from cornex_fees.store import missing_details
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Service


def _load_shortcomings(tx: Transaction) -> dict[str, Shortcoming]:
    """By party, as staff were last told."""
    return {each.member: shortcoming_from(each) for each in tx.records(missing_details, MissingBillingDetails)}


class MissingDetails:
    """Keeps the list of parties whose invoices would lack a billing detail.

    It looks again after each event that can give a member its first charge, or invoice its last.
    """

    def __init__(
        self,
        service: Service,
        directory: Directory,
        holders: Kept[AccountHolders],
        parties: PartyRegister,
        sums: Kept[MemberSums],
    ) -> None:
        self._directory = directory
        self._holders = holders
        self._parties = parties
        self._sums = sums
        self._told = service.keep(_load_shortcomings)
        self._invoiceable = service.keep(self._load_invoiceable)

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
        self.review_charged(tx)

    def review_charged(self, tx: Transaction) -> None:
        """After a month's charges or its invoices, which matter only for a member that expects no charges."""
        concerned = {*self._sums.state.awaiting_invoice(), *self._invoiceable.state, *self._told.state} - {EXCHANGE}
        self.review(tx, *sorted(each for each in concerned if not self._expects_charges(each)))

    def review_all(self, tx: Transaction) -> None:
        self.review(tx, *sorted(self._directory.members))

    def review(self, tx: Transaction, *members: str) -> None:
        """The exchange too, as the other party to their invoices."""
        told = self._told.state
        self._invoiceable.state.difference_update(members)
        self._invoiceable.state.update(each for each in members if each != EXCHANGE and self._can_be_invoiced(each))
        for member in dict.fromkeys((*members, EXCHANGE)):
            if (shortcoming := self._shortcoming(member)) == told.get(member):
                continue
            if shortcoming:
                told[member], record = shortcoming, shortcoming_message(shortcoming)
                tx.put(missing_details, member=member, record=record.SerializeToString())
                tx.emit(BillingDetailsMissed(party=record))
            else:
                del told[member]
                tx.delete(missing_details, member)

    def _shortcoming(self, member: str) -> Shortcoming | None:
        if not (self._invoiceable.state if member == EXCHANGE else member in self._invoiceable.state):
            return None
        party = self._parties.find(member)
        return Shortcoming(member, party.name, missing) if (missing := party.missing_details) else None

    def _load_invoiceable(self, _: Transaction) -> set[str]:
        return set(filter(self._can_be_invoiced, self._directory.members))

    def _can_be_invoiced(self, code: str) -> bool:
        return self._expects_charges(code) or self._sums.state.awaits_invoice(code)

    def _expects_charges(self, code: str) -> bool:
        member = self._directory.members[code]
        return expects_charges(
            is_terminated=member.terminated,
            has_account=code in self._holders.state.members,
            is_in_auctions=any(each in member.admissions for each in AUCTION_ADMISSIONS),
        )
