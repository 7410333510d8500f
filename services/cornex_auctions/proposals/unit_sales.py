"""Counts what has been sold under each register extract (NAMEX 3.1.1)."""

from datetime import datetime

from cornex.api.matching.v1.events_pb2 import AgreementAnnulled, AgreementMade
from cornex_auctions.commands.long_commands import LongCommands
from cornex_auctions.domain.proposals.open_proposals import ALL, Group
from cornex_auctions.proposals.entries import find_entry
from cornex_auctions.proposals.list_revisions import Cause, ListRevisions
from cornex_auctions.proposals.proposal_book import ProposalBook, extract_topic
from cornex_auctions.proposals.sales_records import add_sale, remove_sale
from cornex_runtime.commit.transaction import Transaction


class UnitSales:
    """Counts the carbon or quota units that each client has sold.

    Takes auctions that are no longer covered off the List. Matching checks again as each one opens.
    """

    def __init__(self, book: ProposalBook, revisions: ListRevisions, long_commands: LongCommands) -> None:
        self._book = book
        self._revisions = revisions
        self._long_commands = long_commands

    def agreement_made(self, tx: Transaction, event: AgreementMade, _: datetime) -> None:
        agreement, entry = event.agreement, find_entry(tx, event.agreement.auction_id)
        if extract := self._book.find(tx, entry.proposal_id).extracts.get(agreement.client):
            add_sale(tx, agreement.agreement_id, extract.key, entry.day, agreement.quantity)
            self._recount(tx, extract.key, Cause.UNITS_SOLD)

    def agreement_annulled(self, tx: Transaction, event: AgreementAnnulled, _: datetime) -> None:
        if key := remove_sale(tx, event.agreement.agreement_id):
            self._recount(tx, key, Cause.UNITS_FREED)

    def recount_all(self, tx: Transaction) -> None:
        """At each start, for the sales that a migration has entered."""
        self._revisions.begin(tx, Cause.UNITS_SOLD, ALL)

    def _recount(self, tx: Transaction, extract_key: str, cause: Cause) -> None:
        self._long_commands.note_change(extract_topic(extract_key))
        self._revisions.begin(tx, cause, Group("extract", extract_key))
