"""The parties' present details."""

from dataclasses import dataclass, replace

from cornex.api.fees.v1.invoices_pb2 import BillingDetails
from cornex_fees.domain.parties import EXCHANGE, Party
from cornex_fees.parties.records import party_from, party_message
from cornex_fees.store import billing_details
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


def load_billing_details(tx: Transaction) -> dict[str, BillingDetails]:
    return {row.member: BillingDetails.FromString(row.record) for row in tx.rows(billing_details.select())}


@dataclass
class PartyRegister:
    _directory: Directory
    _exchange_name: str
    _details: Kept[dict[str, BillingDetails]]

    def find(self, member: str) -> Party:
        """For the writer."""
        return self.completed(member, self._details.state.get(member))

    def completed(self, member: str, stored: BillingDetails | None) -> Party:
        """The name is the registry's, or the venue's, until another is set."""
        name = self._exchange_name if member == EXCHANGE else self._directory.member(member).name
        party = party_from(stored or BillingDetails())
        return replace(party, member=member, name=party.name or name)

    def save(self, tx: Transaction, party: Party) -> None:
        record = self._details.state[party.member] = party_message(party)
        tx.put(billing_details, member=party.member, record=record.SerializeToString())
