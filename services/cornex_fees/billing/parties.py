"""What invoices say of the exchange and of each member."""

from dataclasses import dataclass

from cornex.api.fees.v1.invoices_pb2 import BillingDetails, SetBillingDetailsRequest
from cornex_core.letters import check_printable
from cornex_core.refusal_text import invalid
from cornex_core.text import required
from cornex_fees.store import billing_details
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, set_fields

EXCHANGE = ""


@dataclass
class Parties:
    _directory: Directory
    _exchange_name: str

    def of(self, tx: Transaction, member: str) -> BillingDetails:
        """The name is the registry's, or the venue's, until another is set."""
        name = self._directory.member(member).name if member else self._exchange_name
        stored = tx.record(billing_details, BillingDetails, member) or BillingDetails()
        return changed(stored, member=member or None, name=stored.name or name)

    def set(self, tx: Transaction, member: str, request: SetBillingDetailsRequest) -> BillingDetails:
        """An empty text takes a detail away."""
        if member == EXCHANGE and not request.exchange:
            raise invalid("MISSING_FIELD", "Name the member, or give exchange to set the exchange's own details.")
        given = {name: value or None for name, value in set_fields(request, "request_id", "member", "exchange").items()}
        for name, value in given.items():
            if isinstance(value, str):
                check_printable(value, name.replace("_", " "))
        details = changed(self.of(tx, member), **given)
        required(details.name, "name")
        tx.put(billing_details, member=member, record=details.SerializeToString())
        return details
