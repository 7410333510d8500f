from functools import partial

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.matching.v1 import events_pb2 as matching
from cornex.api.registry.v1 import events_pb2 as registry
from cornex_auctions.commands.crowded_timers import register_crowded_timer
from cornex_auctions.commands.pacing import Pacing
from cornex_auctions.imports.long_import import register_long_import
from cornex_auctions.proposals.auction_directory import AuctionDirectory
from cornex_auctions.proposals.authorizations import SELECTION_TIMER, Authorizations
from cornex_auctions.proposals.consolidated_list import LISTING_TIMER, ConsolidatedList
from cornex_auctions.proposals.desk import ProposalDesk
from cornex_auctions.proposals.list_revisions import ListRevisions
from cornex_auctions.proposals.outcomes import SessionOutcomes
from cornex_auctions.proposals.proposal_book import ProposalBook, load_open_proposals
from cornex_auctions.proposals.proposal_import import ProposalImport
from cornex_auctions.proposals.rpc import ProposalReads
from cornex_auctions.proposals.unit_sales import UnitSales
from cornex_auctions.proposals.upkeep import KnownDays, ProposalUpkeep
from cornex_reference.directory import Directory
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service

_SELECTION_TIMERS_A_COMMIT = 10


def wire_proposals(runtime: Runtime, service: Service, directory: Directory, pacing: Pacing) -> None:
    known = AuctionDirectory(directory, runtime.settings.venue)
    book = ProposalBook(service.keep(partial(load_open_proposals, directory.schedule.date_of)), pacing.long_commands)
    the_list = ConsolidatedList(known, book)
    revisions = ListRevisions(known, book, the_list, pacing.backlog)
    desk = ProposalDesk(known, book, the_list, revisions, pacing.daily_use)
    authorizations = Authorizations(known, book, the_list, revisions, pacing)
    upkeep = ProposalUpkeep(known, revisions, service.keep(lambda _: KnownDays(directory.schedule.calendar)))
    outcomes = SessionOutcomes(known, book, the_list, revisions)
    unit_sales = UnitSales(book, revisions, pacing.long_commands)
    reads = ProposalReads(runtime.reads, known, pacing.backlog)

    service.starters.append(unit_sales.recount_all)
    service.timers[LISTING_TIMER] = upkeep.list_due
    register_crowded_timer(service, SELECTION_TIMER, authorizations.time_ran_out, _SELECTION_TIMERS_A_COMMIT)
    service.on(registry.CalendarChanged, upkeep.calendar_changed)
    service.on(registry.CalendarYearConfirmed, upkeep.calendar_changed)
    service.on(registry.CommodityChanged, upkeep.commodity_changed)
    service.on(registry.MemberChanged, upkeep.member_changed)
    service.on(matching.AgreementMade, unit_sales.agreement_made)
    service.on(matching.AgreementAnnulled, unit_sales.agreement_annulled)
    service.on(matching.MiniSessionChanged, outcomes.mini_session_changed)
    service.on(matching.OpeningPriceChanged, outcomes.opening_price_changed)
    service.on(matching.NoticePublished, outcomes.notice_published)

    service.write(api.SubmitProposalRequest, desk.submit)
    register_long_import(
        service, pacing.long_commands, api.ImportProposalsRequest, partial(ProposalImport, known, desk)
    )
    # Any of these can change the List, and matching has the change before the caller hears of it.
    service.write(api.AmendProposalRequest, desk.amend, reach=["matching"])
    service.write(api.WithdrawProposalRequest, desk.withdraw, reach=["matching"])
    service.write(api.DeclineProposalRequest, desk.decline, reach=["matching"])
    service.write(api.SelectAuthorizedClientRequest, authorizations.select, reach=["matching"])
    service.write(api.RecallAuthorizedClientRequest, authorizations.recall, reach=["matching"])
    service.cancels |= {api.WithdrawProposalRequest, api.RecallAuthorizedClientRequest}

    service.call(api.GetDeadlinesRequest, reads.get_deadlines)
    service.call(api.ListAuthorizationsRequest, reads.list_authorizations)
    service.call(api.ListProposalsRequest, reads.list_proposals)
    service.call(api.ListAuctionsRequest, reads.list_auctions)
    service.call(api.ListPublicationsRequest, reads.list_publications)
