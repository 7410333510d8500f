"""Counts what has been sold under each register extract (NAMEX 3.1.1)."""

from collections.abc import Iterable
from datetime import datetime
from fractions import Fraction
from functools import partial

from cornex.api.matching.v1.events_pb2 import AgreementAnnulled, AgreementMade
from cornex_auctions.domain.proposals.proposal import Proposal
from cornex_auctions.domain.proposals.units import UnitSale, with_units_sold
from cornex_auctions.proposals.consolidated_list import ConsolidatedList
from cornex_auctions.proposals.entries import find_entry
from cornex_auctions.proposals.proposal_book import ProposalBook
from cornex_auctions.store import unit_sales
from cornex_core.auction_failures import Failure
from cornex_core.explanation import Explanation
from cornex_runtime.commit.transaction import Transaction


def sales_under(tx: Transaction, extract_key: str) -> list[UnitSale]:
    rows = tx.rows(unit_sales.select().where(unit_sales.c.extract == extract_key))
    return [UnitSale(row.date, Fraction(row.units)) for row in rows]


class UnitSales:
    """Counts the carbon or quota units that each client has sold.

    Takes auctions that are no longer covered off the List. Matching checks again as each one opens.
    """

    def __init__(self, book: ProposalBook, the_list: ConsolidatedList) -> None:
        self._book = book
        self._list = the_list

    def agreement_made(self, tx: Transaction, event: AgreementMade, _: datetime) -> None:
        agreement, entry = event.agreement, find_entry(tx, event.agreement.auction_id)
        if extract := self._book.find(tx, entry.proposal_id).extracts.get(agreement.client):
            sale = {"extract": extract.key, "date": entry.day, "units": agreement.quantity}
            tx.add(unit_sales, agreement_id=agreement.agreement_id, **sale)
            self._recount(tx, self._open_under(extract.key), Failure.NOT_ENOUGH_UNITS.explanation)

    def agreement_annulled(self, tx: Transaction, event: AgreementAnnulled, _: datetime) -> None:
        if sale := tx.row(unit_sales.select().where(unit_sales.c.agreement_id == event.agreement.agreement_id)):
            tx.delete(unit_sales, sale.agreement_id)
            self._recount(tx, self._open_under(sale.extract), Explanation("list_change.units_freed"))

    def recount_all(self, tx: Transaction) -> None:
        """At each start, for the sales that a migration has entered."""
        self._recount(tx, self._book.open(), Failure.NOT_ENOUGH_UNITS.explanation)

    def _open_under(self, extract_key: str) -> list[Proposal]:
        return [each for each in self._book.open() if each.sells_under(extract_key)]

    def _recount(self, tx: Transaction, proposals: Iterable[Proposal], reason: Explanation) -> None:
        if outdated := [new for old in proposals if (new := with_units_sold(old, partial(sales_under, tx))) != old]:
            self._list.revise(tx, outdated, reason, with_notice=True)
