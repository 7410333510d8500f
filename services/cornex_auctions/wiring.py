from cornex.api.auctions.v1.events_pb2 import AuctionMonthEnded
from cornex.api.fees.v1.events_pb2 import AuctionFeesFixed
from cornex.api.matching.v1 import events_pb2 as matching
from cornex.api.registry.v1 import events_pb2 as registry
from cornex_auctions.lots.wiring import wire_contracts, wire_lots
from cornex_auctions.proposals.amendments import Amendments
from cornex_auctions.proposals.authorizations import SELECTION_TIMER, Authorizations
from cornex_auctions.proposals.checks import Checks
from cornex_auctions.proposals.consolidated_list import LISTING_TIMER, ConsolidatedList
from cornex_auctions.proposals.outcomes import Outcomes
from cornex_auctions.proposals.proposal_book import ProposalBook
from cornex_auctions.proposals.rpc import ProposalRpcs
from cornex_auctions.proposals.submission import Submission
from cornex_auctions.proposals.unit_sales import UnitSales
from cornex_auctions.results.annulments import Annulments
from cornex_auctions.results.deliveries import await_delivery
from cornex_auctions.results.extract_files import ExtractFiles
from cornex_auctions.results.extracts import EXTRACTS_TIMER, Extracts
from cornex_auctions.results.lot_registers import LotRegisters
from cornex_auctions.results.mailer import Mailer
from cornex_auctions.results.order_reports import OrderReports
from cornex_auctions.results.registers import Registers
from cornex_auctions.results.rpc import ResultRpcs
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    service.first_shard_only.add("matching")  # The others have only futures.
    # Handlers run in this order, and extracts read the statuses that the proposals' handlers have just written.
    _wire_proposals(runtime, service)
    _wire_results(runtime, service)
    wire_lots(runtime, service)
    wire_contracts(runtime, service)


def _wire_proposals(runtime: Runtime, service: Service) -> None:
    directory, venue = runtime.directory, runtime.settings.venue
    book = ProposalBook()
    checks = Checks(directory, book, venue)
    consolidated_list = ConsolidatedList(directory, book, venue)
    authorizations = Authorizations(directory, book, checks, consolidated_list, venue.proposal_deadline)
    submission = Submission(directory, book, checks, consolidated_list, authorizations, venue.min_participants)
    amendments = Amendments(directory, book, checks, consolidated_list)
    outcomes = Outcomes(directory, book, consolidated_list)
    unit_sales = UnitSales(book, consolidated_list)

    service.loaders += [book.load, consolidated_list.load]
    service.starters.append(unit_sales.recount_all)
    service.timers |= {LISTING_TIMER: consolidated_list.list_due, SELECTION_TIMER: authorizations.decline_if_awaited}
    service.on(registry.CalendarChanged, consolidated_list.calendar_changed)
    service.on(registry.CalendarYearConfirmed, consolidated_list.calendar_changed)
    service.on(registry.CommodityChanged, consolidated_list.commodity_changed)
    service.on(registry.MemberChanged, submission.member_changed)
    service.on(matching.AgreementMade, unit_sales.agreement_made)
    service.on(matching.AgreementAnnulled, unit_sales.agreement_annulled)
    service.on(matching.MiniSessionChanged, outcomes.mini_session_changed)
    service.on(matching.OpeningPriceChanged, outcomes.opening_price_changed)
    service.on(matching.NoticePublished, outcomes.notice_published)
    service.rpcs.append(ProposalRpcs(runtime, checks, submission, amendments, authorizations))


def _wire_results(runtime: Runtime, service: Service) -> None:
    directory, settings = runtime.directory, runtime.settings
    registers = Registers(directory, settings.venue.name)
    lot_registers = LotRegisters(directory, settings.venue.name)
    extracts = Extracts(directory, settings)
    files = ExtractFiles(runtime.reader, settings.venue)
    annulments = Annulments(directory, settings.venue.annulment_business_days)

    service.timers[EXTRACTS_TIMER] = extracts.review
    service.on(matching.AuctionOrderChanged, registers.order_changed)
    service.on(matching.AuctionOrderRefused, registers.order_refused)
    service.on(matching.AgreementMade, registers.agreement_made)
    service.on(matching.AgreementMade, await_delivery)
    service.on(matching.AgreementAnnulled, registers.agreement_annulled)
    service.on(matching.MiniSessionChanged, extracts.mini_session_changed)
    service.on(matching.LotBidChanged, lot_registers.bid_changed)
    service.on(matching.LotDealMade, lot_registers.deal_made)
    service.on(matching.LotDealDeleted, lot_registers.deal_deleted)
    service.on(matching.LotSessionEnded, extracts.lot_session_ended)
    service.on(registry.CalendarChanged, annulments.calendar_changed)
    service.on(AuctionFeesFixed, registers.fees_fixed)
    service.on(registry.MonthEnded, lambda tx, event, _: tx.emit(AuctionMonthEnded(month=event.month)))
    if settings.smtp:
        service.tasks.append(Mailer(runtime, files, settings.smtp).serve)
    service.rpcs.append(ResultRpcs(runtime, extracts, OrderReports(directory, extracts), files, annulments))
