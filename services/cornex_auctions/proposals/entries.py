"""The stored entries of the Consolidated List, and every version of each day's list."""

from collections.abc import Sequence
from datetime import date
from functools import lru_cache

from sqlalchemy import bindparam, func, select

from cornex.api.auctions.v1.auctions_pb2 import Auction, Publication
from cornex.api.auctions.v1.events_pb2 import ListPublished
from cornex_auctions.domain.proposals.entry import Entry
from cornex_auctions.proposals.messages import entry_from, entry_record, worded_publication
from cornex_auctions.store import auction_versions, auctions, publications
from cornex_core.explanation import Explanation
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.explanations import explanation_message
from cornex_runtime.wire import timestamp

_RECORDS = select(auctions.c.record)
_BY_NUMBER = _RECORDS.where(auctions.c.auction_id == bindparam("auction_id"))
_ON_DAY = _RECORDS.where(auctions.c.date == bindparam("day")).order_by(auctions.c.auction_id)
_OF_PROPOSAL = _RECORDS.where(auctions.c.proposal_id == bindparam("proposal_id"), auctions.c.date > bindparam("after"))
_LAST_VERSION = select(func.max(publications.c.version)).where(publications.c.date == bindparam("day"))
# Each order of an auction asks for its entry, and each close for all of the day's.
_CACHED_ENTRIES = 1024


@lru_cache(_CACHED_ENTRIES)
def _entry(record: bytes) -> Entry:
    return entry_from(Auction.FromString(record))


def find_entry(tx: Transaction, auction_id: int) -> Entry:
    (row,) = tx.rows(_BY_NUMBER, {"auction_id": auction_id})
    return _entry(row.record)


def entries_on(tx: Transaction, day: date) -> list[Entry]:
    return [_entry(row.record) for row in tx.rows(_ON_DAY, {"day": day})]


def entries_of(tx: Transaction, proposal_id: int, after: date) -> list[Entry]:
    rows = tx.rows(_OF_PROPOSAL, {"proposal_id": proposal_id, "after": after})
    return sorted((_entry(row.record) for row in rows), key=lambda entry: entry.auction_id)


def save_entry(tx: Transaction, entry: Entry) -> None:
    _save(tx, entry.day, entry_record(entry))


def _save(tx: Transaction, day: date, record: Auction) -> bytes:
    stored = record.SerializeToString()
    tx.put(auctions, auction_id=record.auction_id, date=day, proposal_id=record.proposal_id, record=stored)
    return stored


def publish_version(tx: Transaction, records: Sequence[Auction], reason: Explanation) -> None:
    """Publish one day's list with these entries added or changed. It gives them their new `version`."""
    day = date.fromisoformat(records[0].date)
    version = (tx.rows(_LAST_VERSION, {"day": day})[0][0] or 0) + 1
    for each in records:
        each.version = version
        tx.add(auction_versions, version=version, auction_id=each.auction_id, date=day, record=_save(tx, day, each))
    publication = Publication(
        publication_id=tx.next_number("publication"),
        date=day.isoformat(),
        version=version,
        published_at=timestamp(tx.actual_time),
        explanation=explanation_message(reason),
        auction_ids=[each.auction_id for each in records],
    )
    record = publication.SerializeToString()
    tx.add(publications, publication_id=publication.publication_id, date=day, version=version, record=record)
    tx.emit(ListPublished(publication=worded_publication(publication)))
