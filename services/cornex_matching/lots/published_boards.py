"""The boards as of the last commit. They belong to the event loop, so that watchers never hold up a bid."""

from dataclasses import dataclass, field
from itertools import takewhile

from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex_matching.lots import rows
from cornex_matching.lots.messages import worded_session
from cornex_matching.lots.views import lot_view
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller

Record = api.LiveLotSession | api.Lot | api.LotBid


@dataclass
class PublishedBoard:
    """One lot session as reads see it.

    `lots` are in order of their last change. `counter_bids` are the live ones, by lot and then by number.
    """

    session: api.LiveLotSession
    lots: dict[int, api.Lot] = field(default_factory=dict)
    counter_bids: dict[int, dict[int, api.LotBid]] = field(default_factory=dict)
    _anonymous_lots: dict[int, api.Lot] = field(default_factory=dict)

    def put_lot(self, lot: api.Lot) -> None:
        self.lots.pop(lot.lot, None)
        self.lots[lot.lot] = lot
        self._anonymous_lots.pop(lot.lot, None)

    def put_counter_bid(self, bid: api.LotBid) -> None:
        queue = self.counter_bids.setdefault(bid.lot, {})
        if bid.status == api.LOT_BID_STATUS_LIVE:
            queue[bid.bid_id] = bid
        else:
            del queue[bid.bid_id]

    def changed_after(self, caller: Caller, sequence: int, most: int) -> list[api.Lot]:
        """Oldest change first, as the caller may see them."""
        newest_first = [*takewhile(lambda lot: lot.sequence > sequence, reversed(self.lots.values()))]
        return [self._view(caller, lot) for lot in reversed(newest_first[-most:])]

    def _view(self, caller: Caller, lot: api.Lot) -> api.Lot:
        """All who have no part in a lot see the same, so it is worked out once."""
        if caller.sees(lot.owner, lot.leader):
            return lot_view(caller, lot)
        if lot.lot not in self._anonymous_lots:
            self._anonymous_lots[lot.lot] = lot_view(caller, lot)
        return self._anonymous_lots[lot.lot]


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

    def get(self, session_id: int) -> PublishedBoard | None:
        return self._boards.get(session_id)

    def note(self, record: Record) -> None:
        """On the writer's thread: a record that the coming commit changes, and that will not be touched again."""
        if not isinstance(record, api.LotBid) or record.kind == api.LOT_BID_KIND_COUNTER:
            self._unpublished.append(record)

    def note_stored_board(self, tx: Transaction, session_id: int) -> None:
        """On the writer's thread: all that is stored for a session which has just been noted."""
        for lot in sorted(rows.lots_of(tx, session_id), key=lambda lot: lot.sequence):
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
        for record in changes.records:
            if isinstance(record, api.Lot):
                self._boards[record.session_id].put_lot(record)
            elif isinstance(record, api.LotBid):
                self._boards[record.session_id].put_counter_bid(record)
            elif record.status == api.LIVE_LOT_SESSION_STATUS_ENDED:
                del self._boards[record.session_id]
            else:
                self._boards.setdefault(record.session_id, PublishedBoard(record)).session = record
