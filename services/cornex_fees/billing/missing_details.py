"""Tells staff of parties whose invoices would lack a detail, from the moment that they can get one."""

from dataclasses import dataclass

from sqlalchemy import select

from cornex.api.fees.v1 import invoices_pb2 as api
from cornex.api.fees.v1.events_pb2 import BillingDetailsMissed
from cornex.api.registry.v1.registry_pb2 import ADMISSION_AUCTION_CLIENT, ADMISSION_AUCTION_PARTICIPANT
from cornex_core.letters import unprintable_letter
from cornex_fees.accounts import Accounts
from cornex_fees.billing.parties import EXCHANGE, Parties
from cornex_fees.charges import NOT_INVOICED
from cornex_fees.store import charges, missing_details
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction

_SUBSCRIBING = {ADMISSION_AUCTION_CLIENT, ADMISSION_AUCTION_PARTICIPANT}


@dataclass
class MissingDetails:
    _directory: Directory
    _accounts: Accounts
    _parties: Parties

    def __post_init__(self) -> None:
        self.by_party: dict[str, api.MissingBillingDetails] = {}

    def load(self, tx: Transaction) -> None:
        self.by_party = {each.member: each for each in tx.records(missing_details, api.MissingBillingDetails)}

    def count(self) -> int:
        """Any thread may ask."""
        return len(self.by_party)

    def review(self, tx: Transaction, *parties: str) -> None:
        """The exchange is the other party to every member's invoices."""
        for party in dict.fromkeys((*parties, EXCHANGE)):
            lacking = self._lacking(tx, party)
            if lacking == self.by_party.get(party):
                continue
            if lacking:
                self.by_party[party] = lacking
                tx.put(missing_details, member=party, record=lacking.SerializeToString())
                tx.emit(BillingDetailsMissed(party=lacking))
            else:
                del self.by_party[party]
                tx.delete(missing_details, party)

    def review_all(self, tx: Transaction) -> None:
        self.review(tx, *sorted(self._directory.members))

    def _lacking(self, tx: Transaction, party: str) -> api.MissingBillingDetails | None:
        details = self._parties.of(tx, party)
        is_missing = {
            api.BILLING_DETAIL_PRINTABLE_NAME: bool(unprintable_letter(details.name)),
            api.BILLING_DETAIL_TAX_ID: not details.tax_id.strip(),
            api.BILLING_DETAIL_BANK_ACCOUNT: not details.bank_account.strip(),
        }
        missing = [detail for detail, lacks in is_missing.items() if lacks]
        members = [party] if party else self._directory.members
        if not (missing and any(self._can_be_invoiced(tx, each) for each in members)):
            return None
        return api.MissingBillingDetails(member=party or None, name=details.name, missing=missing)

    def _can_be_invoiced(self, tx: Transaction, code: str) -> bool:
        """Goods are invoiced on the day of a trade, so a member with an account counts before it has any charge."""
        member = self._directory.members[code]
        if not member.terminated and (code in self._accounts.members or _SUBSCRIBING.intersection(member.admissions)):
            return True
        return bool(tx.rows(select(charges.c.charge_id).where(NOT_INVOICED, charges.c.member == code).limit(1)))
