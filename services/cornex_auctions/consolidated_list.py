"""From a proposal to an entry in the Consolidated List, and on to its outcome."""

from datetime import date, datetime

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.auctions.v1.events_pb2 import AuctionListed, ProposalSubmitted
from cornex.api.matching.v1 import mini_session_pb2
from cornex.api.matching.v1.events_pb2 import MiniSessionChanged
from cornex.api.registry.v1.registry_pb2 import ADMISSION_AUCTION_CLIENT
from cornex_auctions.domain.proposal import Deadlines, check_goods
from cornex_auctions.store import auctions, proposals
from cornex_core.exact import check_count
from cornex_core.refusal import invalid
from cornex_core.text import required
from cornex_runtime.directory import Directory
from cornex_runtime.settings import Venue
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import moment, parse_moment, timestamp

LISTING_TIMER = "list_auction"
_OUTCOMES = {
    mini_session_pb2.MINI_SESSION_STATUS_ACCOMPLISHED: api.AUCTION_STATUS_ACCOMPLISHED,
    mini_session_pb2.MINI_SESSION_STATUS_NOT_ACCOMPLISHED: api.AUCTION_STATUS_NOT_ACCOMPLISHED,
}


class ConsolidatedList:
    def __init__(self, directory: Directory, venue: Venue) -> None:
        self._directory = directory
        self._min_participants = venue.min_participants
        self._deadlines = Deadlines(
            venue.proposal_business_days, venue.proposal_deadline, venue.listing_business_days, venue.listing_time
        )

    def submit(self, tx: Transaction, client: str, terms: api.AuctionTerms) -> api.Proposal:
        self._directory.check_admitted(client, ADMISSION_AUCTION_CLIENT)
        if terms.side not in (api.AUCTION_SIDE_SALE, api.AUCTION_SIDE_PURCHASE):
            raise invalid("BAD_SIDE", "The side must be sale or purchase.")
        self._directory.commodity(terms.commodity)
        required(terms.basis, "basis of delivery")
        check_goods(terms.lots, terms.lot_size, terms.opening_price, terms.price_step)
        quorum = terms.min_participants if terms.HasField("min_participants") else self._min_participants
        check_count(quorum, "least number of participants", 1, 1000)
        schedule, starts_at = self._directory.schedule, parse_moment(terms.starts_at, "start")
        self._deadlines.check_in_time(schedule, tx.now, starts_at, parse_moment(terms.ends_at, "end"))

        listing_at = max(self._deadlines.listing_at(schedule, starts_at), tx.now)
        proposal = api.Proposal(
            proposal_id=tx.next_number("proposal"),
            client=client,
            terms=terms,
            submitted_at=timestamp(tx.now),
            listing_at=timestamp(listing_at),
        )
        proposal.terms.min_participants = quorum
        _save_proposal(tx, proposal)
        # Zeros in front make auctions that are listed together take their numbers in order of proposal.
        tx.timers.set(LISTING_TIMER, f"{proposal.proposal_id:012}", listing_at)
        tx.emit(ProposalSubmitted(proposal=proposal))
        return proposal

    def publish(self, tx: Transaction, proposal_id: str) -> None:
        row = tx.rows(proposals.select().where(proposals.c.proposal_id == int(proposal_id)))[0]
        proposal = api.Proposal.FromString(row.record)
        auction = api.Auction(
            auction_id=tx.next_number("auction"),
            date=self._directory.schedule.date_of(moment(proposal.terms.starts_at)).isoformat(),
            client=proposal.client,
            terms=proposal.terms,
            status=api.AUCTION_STATUS_LISTED,
            listed_at=timestamp(tx.now),
        )
        proposal.auction_ids.append(auction.auction_id)
        _save_proposal(tx, proposal)
        _save_auction(tx, auction)
        tx.emit(AuctionListed(auction=auction))

    def mini_session_changed(self, tx: Transaction, event: MiniSessionChanged, _: datetime) -> None:
        if event.status in _OUTCOMES:
            row = tx.rows(auctions.select().where(auctions.c.auction_id == event.auction_id))[0]
            auction = api.Auction.FromString(row.record)
            auction.status = _OUTCOMES[event.status]
            _save_auction(tx, auction)


def _save_proposal(tx: Transaction, proposal: api.Proposal) -> None:
    tx.put(proposals, proposal_id=proposal.proposal_id, client=proposal.client, record=proposal.SerializeToString())


def _save_auction(tx: Transaction, auction: api.Auction) -> None:
    day = date.fromisoformat(auction.date)
    tx.put(auctions, auction_id=auction.auction_id, date=day, record=auction.SerializeToString())
