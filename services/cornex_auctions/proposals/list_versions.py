"""The entries of the Consolidated List, and every version of each day's list."""

from collections.abc import Sequence
from datetime import date

from sqlalchemy import ColumnElement, func, select

from cornex.api.auctions.v1.auctions_pb2 import Auction, Publication
from cornex.api.auctions.v1.events_pb2 import ListPublished
from cornex_auctions.store import auction_versions, auctions, publications
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, timestamp


def entry(tx: Transaction, auction_id: int) -> Auction:
    (found,) = tx.records(auctions, Auction, auctions.c.auction_id == auction_id)
    return found


def save_entry(tx: Transaction, auction: Auction) -> None:
    tx.put(
        auctions,
        auction_id=auction.auction_id,
        date=date.fromisoformat(auction.date),
        proposal_id=auction.proposal_id,
        record=auction.SerializeToString(),
    )


def publish_version(tx: Transaction, entries: Sequence[Auction], reason: str) -> list[Auction]:
    """Publish one day's list with these entries added or changed, and return them as published."""
    day = date.fromisoformat(entries[0].date)
    version = (tx.rows(select(func.max(publications.c.version)).where(publications.c.date == day))[0][0] or 0) + 1
    published = [changed(each, version=version) for each in entries]
    for each in published:
        save_entry(tx, each)
        tx.add(auction_versions, version=version, auction_id=each.auction_id, date=day, record=each.SerializeToString())
    publication = Publication(
        publication_id=tx.next_number("publication"),
        date=day.isoformat(),
        version=version,
        published_at=timestamp(tx.actual_time),
        reason=reason,
        auction_ids=[each.auction_id for each in entries],
    )
    record = publication.SerializeToString()
    tx.add(publications, publication_id=publication.publication_id, date=day, version=version, record=record)
    tx.emit(ListPublished(publication=publication))
    return published


def as_of_version(version: int) -> ColumnElement[bool]:
    """Picks, for each entry, its last row in `auction_versions` up to this version."""
    others = auction_versions.alias()
    same_entry = others.c.auction_id == auction_versions.c.auction_id
    latest = select(func.max(others.c.version)).where(same_entry, others.c.version <= version)
    return auction_versions.c.version == latest.scalar_subquery()
