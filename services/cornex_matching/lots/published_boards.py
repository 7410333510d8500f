"""The boards as of the last commit. They belong to the event loop, so that watchers never hold up a bid."""

import asyncio
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice

from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_core.sorted_blocks import SortedBlocks
from cornex_matching.domain.lots.bidding import place_in_queue
from cornex_matching.lots import rows
from cornex_matching.lots.messages import BIDDERS_SIDES, worded_session
from cornex_matching.lots.views import ShownLot
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.commit.wakeups import Wakeups

Record = api.LiveLotSession | api.Lot | api.LotBid


class PublishedBoard:
    """One lot session as reads see it. `lots` are by number."""

    def __init__(self, session: api.LiveLotSession) -> None:
        self.session = session
        self.lots: dict[int, ShownLot] = {}
        self._by_sequence: SortedBlocks[tuple[int, ShownLot]] = SortedBlocks()
        # The live ones, by lot, each after its place in the queue and its member.
        self._counter_bids: dict[int, SortedBlocks[tuple[tuple[Fraction, int], str, api.LotBid]]] = {}

    def put_lot(self, lot: api.Lot) -> None:
        if before := self.lots.get(lot.lot):
            self._by_sequence.remove(before.sequence)
        shown = self.lots[lot.lot] = ShownLot(lot)
        self._by_sequence.put((shown.sequence, shown))

    def put_counter_bid(self, bid: api.LotBid) -> None:
        queue = self._counter_bids.setdefault(bid.lot, SortedBlocks())
        place = place_in_queue(BIDDERS_SIDES[self.session.direction], Fraction(bid.terms.price), bid.bid_id)
        if bid.status == api.LOT_BID_STATUS_LIVE:
            queue.put((place, bid.member, bid))
        else:
            queue.remove(place)

    def counter_bids(self, lot: int, member: str | None) -> Iterator[api.LotBid]:
        """In order of their queue: the member's, or all if it is None."""
        return (bid for _, bidder, bid in self._counter_bids.get(lot, ()) if member in (None, bidder))

    def changed_after(self, sequence: int, most: int) -> list[ShownLot]:
        """Oldest change first."""
        return [lot for _, lot in islice(self._by_sequence.after(sequence), most)]


@dataclass(frozen=True)
class BoardChanges:
    """The records that one commit changed, in the order in which they were made.

    If `whole`, they are all that there is.
    """

    records: list[Record]
    whole: bool


class PublishedBoards:
    """The read model of the sessions that have not ended. One that has is read from its rows."""

    def __init__(self) -> None:
        self._boards: dict[int, PublishedBoard] = {}
        self._unpublished: list[Record] = []
        self._wakeups: Wakeups[int] = Wakeups()

    def next_change(self, session_id: int) -> asyncio.Event:
        return self._wakeups.next_change(session_id)

    def get(self, session_id: int) -> PublishedBoard | None:
        return self._boards.get(session_id)

    def note(self, record: Record) -> None:
        """On the writer's thread: a record that the coming commit changes, and that will not be touched again."""
        if not isinstance(record, api.LotBid) or record.kind == api.LOT_BID_KIND_COUNTER:
            self._unpublished.append(record)

    def note_stored_board(self, tx: Transaction, session_id: int) -> None:
        """On the writer's thread: all that is stored for a session which has just been noted."""
        for lot in rows.lots_of(tx, session_id):
            self.note(lot)
        for bid in rows.live_bids_of(tx, session_id):
            self.note(bid)

    def take_changes(self, tx: Transaction, whole: bool) -> BoardChanges:
        if whole:
            self._unpublished = []
            for session in rows.live_sessions(tx):
                self.note(worded_session(session))
                self.note_stored_board(tx, session.session_id)
        records, self._unpublished = self._unpublished, []
        return BoardChanges(records, whole)

    def apply(self, changes: BoardChanges, sequence: int) -> None:
        if changes.whole:
            self._boards = {}
            self._wakeups.wake_all()
        for session_id in {record.session_id for record in changes.records}:
            self._wakeups.wake(session_id)
        for record in changes.records:
            if isinstance(record, api.Lot):
                self._boards[record.session_id].put_lot(record)
            elif isinstance(record, api.LotBid):
                self._boards[record.session_id].put_counter_bid(record)
            elif record.status == api.LIVE_LOT_SESSION_STATUS_ENDED:
                del self._boards[record.session_id]
            else:
                self._boards.setdefault(record.session_id, PublishedBoard(record)).session = record
