"""The stored entries of the Consolidated List, and every version of each day's list."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from sqlalchemy import ColumnElement, func, select

from cornex.api.auctions.v1.auctions_pb2 import Auction, Publication
from cornex.api.auctions.v1.events_pb2 import ListPublished
from cornex_auctions.domain.proposals.entry import Entry
from cornex_auctions.proposals.messages import entry_from, entry_record, worded_publication
from cornex_auctions.store import auction_versions, auctions, publications
from cornex_core.explanation import Explanation
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.explanations import explanation_message
from cornex_runtime.wire import timestamp


def find_entry(tx: Transaction, auction_id: int) -> Entry:
    (found,) = _entries(tx, auctions.c.auction_id == auction_id)
    return found


def entries_on(tx: Transaction, day: date) -> list[Entry]:
    return _entries(tx, auctions.c.date == day)


def entries_of(tx: Transaction, proposal_id: int, after: date) -> list[Entry]:
    return _entries(tx, auctions.c.proposal_id == proposal_id, auctions.c.date > after)


def _entries(tx: Transaction, *conditions: ColumnElement[bool]) -> list[Entry]:
    return [entry_from(each) for each in tx.records(auctions, Auction, *conditions)]


def save_entry(tx: Transaction, entry: Entry) -> bytes:
    """Returns the stored record."""
    record = entry_record(entry).SerializeToString()
    tx.put(auctions, auction_id=entry.auction_id, date=entry.day, proposal_id=entry.proposal_id, record=record)
    return record


def publish_version(tx: Transaction, entries: Sequence[Entry], reason: Explanation) -> list[Entry]:
    """Publish one day's list with these entries added or changed, and return them as published."""
    day = entries[0].day
    version = (tx.rows(select(func.max(publications.c.version)).where(publications.c.date == day))[0][0] or 0) + 1
    published = [replace(each, version=version) for each in entries]
    for each in published:
        tx.add(auction_versions, version=version, auction_id=each.auction_id, date=day, record=save_entry(tx, each))
    publication = Publication(
        publication_id=tx.next_number("publication"),
        date=day.isoformat(),
        version=version,
        published_at=timestamp(tx.actual_time),
        explanation=explanation_message(reason),
        auction_ids=[each.auction_id for each in entries],
    )
    record = publication.SerializeToString()
    tx.add(publications, publication_id=publication.publication_id, date=day, version=version, record=record)
    tx.emit(ListPublished(publication=worded_publication(publication)))
    return published


def as_of_version(version: int) -> ColumnElement[bool]:
    """Picks, for each entry, its last row in `auction_versions` up to this version."""
    others = auction_versions.alias()
    same_entry = others.c.auction_id == auction_versions.c.auction_id
    latest = select(func.max(others.c.version)).where(same_entry, others.c.version <= version)
    return auction_versions.c.version == latest.scalar_subquery()
