from functools import partial

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.matching.v1 import events_pb2 as matching
from cornex.api.registry.v1 import events_pb2 as registry
from cornex_auctions.proposals.auction_directory import AuctionDirectory
from cornex_auctions.proposals.authorizations import SELECTION_TIMER, Authorizations
from cornex_auctions.proposals.consolidated_list import LISTING_TIMER, ConsolidatedList
from cornex_auctions.proposals.desk import ProposalDesk
from cornex_auctions.proposals.outcomes import SessionOutcomes
from cornex_auctions.proposals.proposal_book import ProposalBook, load_open_proposals
from cornex_auctions.proposals.proposal_import import ProposalImport
from cornex_auctions.proposals.registry_changes import KnownDays, RegistryChanges
from cornex_auctions.proposals.rpc import ProposalReads
from cornex_auctions.proposals.unit_sales import UnitSales
from cornex_reference.directory import Directory
from cornex_runtime.rpc.imports import register_import
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire_proposals(runtime: Runtime, service: Service, directory: Directory) -> None:
    known = AuctionDirectory(directory, runtime.settings.venue)
    book = ProposalBook(service.keep(load_open_proposals))
    the_list = ConsolidatedList(known, book)
    desk, authorizations = ProposalDesk(known, book, the_list), Authorizations(known, book, the_list)
    changes = RegistryChanges(known, book, the_list, service.keep(lambda _: KnownDays(directory.schedule.calendar)))
    outcomes, unit_sales = SessionOutcomes(known, book, the_list), UnitSales(book, the_list)
    reads = ProposalReads(runtime.reads, known)

    service.starters.append(unit_sales.recount_all)
    service.timers |= {LISTING_TIMER: the_list.list_due, SELECTION_TIMER: authorizations.time_ran_out}
    service.on(registry.CalendarChanged, changes.calendar_changed)
    service.on(registry.CalendarYearConfirmed, changes.calendar_changed)
    service.on(registry.CommodityChanged, changes.commodity_changed)
    service.on(registry.MemberChanged, changes.member_changed)
    service.on(matching.AgreementMade, unit_sales.agreement_made)
    service.on(matching.AgreementAnnulled, unit_sales.agreement_annulled)
    service.on(matching.MiniSessionChanged, outcomes.mini_session_changed)
    service.on(matching.OpeningPriceChanged, outcomes.opening_price_changed)
    service.on(matching.NoticePublished, outcomes.notice_published)

    service.write(api.SubmitProposalRequest, desk.submit)
    register_import(service, api.ImportProposalsRequest, partial(ProposalImport, known, desk))
    # Any of these can change the List, and matching has the change before the caller hears of it.
    service.write(api.AmendProposalRequest, desk.amend, reach=["matching"])
    service.write(api.WithdrawProposalRequest, desk.withdraw, reach=["matching"])
    service.write(api.DeclineProposalRequest, desk.decline, reach=["matching"])
    service.write(api.SelectAuthorizedClientRequest, authorizations.select, reach=["matching"])
    service.write(api.RecallAuthorizedClientRequest, authorizations.recall, reach=["matching"])

    service.call(api.GetDeadlinesRequest, reads.get_deadlines)
    service.call(api.ListAuthorizationsRequest, reads.list_authorizations)
    service.call(api.ListProposalsRequest, reads.list_proposals)
    service.call(api.ListAuctionsRequest, reads.list_auctions)
    service.call(api.ListPublicationsRequest, reads.list_publications)
