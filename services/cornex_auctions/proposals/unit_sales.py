"""What has been sold under each register extract, by whichever proposal and on whichever date (NAMEX 3.1.1)."""

from collections.abc import Sequence
from datetime import date, datetime
from fractions import Fraction

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.matching.v1.events_pb2 import AgreementAnnulled, AgreementMade
from cornex_auctions.proposals.consolidated_list import ConsolidatedList
from cornex_auctions.proposals.list_versions import entry
from cornex_auctions.proposals.proposal_book import ProposalBook
from cornex_auctions.store import unit_sales
from cornex_core.exact import decimal_text
from cornex_reference.auction_terms import NOT_ENOUGH_UNITS, extracts_of
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed


def with_units_sold(tx: Transaction, proposal: api.Proposal) -> api.Proposal:
    sold = []
    for client, extract in extracts_of(proposal).items():
        sales = tx.rows(unit_sales.select().where(unit_sales.c.extract == extract.key))
        units = decimal_text(sum((Fraction(sale.units) for sale in sales), Fraction(0)))
        last_date = max((sale.date.isoformat() for sale in sales), default=None)
        sold.append(api.UnitsSold(client=client, units=units, last_date=last_date))
    return changed(proposal, units_sold=sold)


class UnitSales:
    """Takes auctions that are no longer covered off the List. Matching checks again as each one opens."""

    def __init__(self, book: ProposalBook, consolidated_list: ConsolidatedList) -> None:
        self._book = book
        self._list = consolidated_list

    def agreement_made(self, tx: Transaction, event: AgreementMade, _: datetime) -> None:
        agreement, auction = event.agreement, entry(tx, event.agreement.auction_id)
        proposal = self._book.find(tx, auction.proposal_id)
        if extract := extracts_of(proposal).get(agreement.client):
            sale = {"extract": extract.key, "date": date.fromisoformat(auction.date), "units": agreement.quantity}
            tx.add(unit_sales, agreement_id=agreement.agreement_id, **sale)
            self._recount(tx, self._book.open_under(extract.key), NOT_ENOUGH_UNITS)

    def agreement_annulled(self, tx: Transaction, event: AgreementAnnulled, _: datetime) -> None:
        if sale := tx.row(unit_sales.select().where(unit_sales.c.agreement_id == event.agreement.agreement_id)):
            tx.delete(unit_sales, sale.agreement_id)
            self._recount(tx, self._book.open_under(sale.extract), "An annulment left units under a register extract")

    def recount_all(self, tx: Transaction) -> None:
        """At each start, for the sales that a migration has entered."""
        self._recount(tx, self._book.open(), NOT_ENOUGH_UNITS)

    def _recount(self, tx: Transaction, proposals: Sequence[api.Proposal], reason: str) -> None:
        if outdated := [new for old in proposals if (new := with_units_sold(tx, old)) != old]:
            self._list.revise(tx, outdated, reason, with_notice=True)
