"""The parties' present details."""

from dataclasses import dataclass, replace
from functools import partial

from cornex.api.fees.v1.invoices_pb2 import BillingDetails
from cornex_fees.domain.invoices.invoice import PartyOf
from cornex_fees.domain.parties import EXCHANGE, Party
from cornex_fees.parties.records import party_from, party_message
from cornex_fees.store import billing_details
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


@dataclass
class PartyRegister:
    _directory: Directory
    _exchange_name: str

    def find(self, tx: Transaction, member: str) -> Party:
        return self.completed(member, tx.record(billing_details, BillingDetails, member))

    def finder(self, tx: Transaction) -> PartyOf:
        """For a rule that looks up the parties that it needs."""
        return partial(self.find, tx)

    def completed(self, member: str, stored: BillingDetails | None) -> Party:
        """The name is the registry's, or the venue's, until another is set."""
        name = self._exchange_name if member == EXCHANGE else self._directory.member(member).name
        party = party_from(stored or BillingDetails())
        return replace(party, member=member, name=party.name or name)

    def save(self, tx: Transaction, party: Party) -> None:
        tx.put(billing_details, member=party.member, record=party_message(party).SerializeToString())
