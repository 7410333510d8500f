from functools import partial

from cornex.api.auctions.v1.events_pb2 import (
    AnnulmentChanged,
    AuctionChanged,
    AuctionListed,
    ProposalChanged,
    ProposalSubmitted,
)
from cornex.api.registry.v1.events_pb2 import MemberChanged
from cornex_matching.mini_sessions.agreements import annul_agreement
from cornex_matching.mini_sessions.bidding import Bidding
from cornex_matching.mini_sessions.closing import Closing
from cornex_matching.mini_sessions.list_changes import ListChanges
from cornex_matching.mini_sessions.outages import PULSE_TIMER, Outages
from cornex_matching.mini_sessions.rpc import MiniSessionRpcs
from cornex_matching.mini_sessions.scheduling import Scheduling
from cornex_matching.mini_sessions.sessions import CLOSE_TIMER, IMPROVE_TIMER, LAPSE_TIMER, OPEN_TIMER, Sessions
from cornex_matching.mini_sessions.suspensions import Suspensions
from cornex_matching.mini_sessions.unit_cover import proposal_changed
from cornex_reference.directory import Directory
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire_mini_sessions(runtime: Runtime, service: Service, directory: Directory | None = None) -> None:
    directory = directory or runtime.directory  # TRANSITIONAL: the caller will always give it.
    settings = runtime.settings
    sessions = Sessions()
    scheduling = Scheduling(directory, sessions)
    closing = Closing(directory, sessions, scheduling, settings.limits.late_close_seconds)
    outages = Outages(sessions, closing, settings.limits.late_close_seconds, settings.clock == "real")
    bidding = Bidding(directory, sessions, closing, outages)
    suspensions = Suspensions(directory, sessions, scheduling, closing, settings.venue.resumption_minutes)

    service.loaders.append(sessions.load)
    service.starters.append(outages.watch)
    service.timers |= {
        OPEN_TIMER: bidding.open,
        IMPROVE_TIMER: bidding.improve_opening_price,
        CLOSE_TIMER: closing.close,
        LAPSE_TIMER: suspensions.lapse,
        PULSE_TIMER: outages.pulse,
    }
    service.on(ProposalSubmitted, proposal_changed)
    service.on(ProposalChanged, proposal_changed)
    service.on(AuctionListed, scheduling.auction_listed)
    service.on(AuctionChanged, ListChanges(directory, sessions, scheduling, closing).auction_changed)
    service.on(AnnulmentChanged, partial(annul_agreement, sessions))
    service.on(MemberChanged, closing.member_changed)
    service.rpcs.append(MiniSessionRpcs(runtime, sessions, bidding, suspensions))
