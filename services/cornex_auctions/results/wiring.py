from datetime import datetime
from functools import partial

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.auctions.v1 import registers_pb2 as registers_api
from cornex.api.auctions.v1.events_pb2 import AuctionMonthEnded
from cornex.api.fees.v1.events_pb2 import AuctionFeesFixed
from cornex.api.matching.v1 import events_pb2 as matching
from cornex.api.registry.v1 import events_pb2 as registry
from cornex_auctions.commands.after_matching import after_matching
from cornex_auctions.commands.pacing import Pacing
from cornex_auctions.results.annulments import Annulments
from cornex_auctions.results.deliveries import await_delivery, report_delivery
from cornex_auctions.results.extract_files import ExtractFiles
from cornex_auctions.results.extract_issuing import EXTRACTS_TIMER, ExtractIssuing
from cornex_auctions.results.extracts import Extracts
from cornex_auctions.results.lot_registers import LotRegisters
from cornex_auctions.results.mailer import Mailer, Outbox
from cornex_auctions.results.order_reports import OrderReports
from cornex_auctions.results.registers import Registers
from cornex_auctions.results.rpc import ResultRpcs
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service, Write
from cornex_runtime.settings import Smtp


def wire_results(runtime: Runtime, service: Service, directory: Directory, pacing: Pacing) -> None:
    venue, smtp = runtime.settings.venue, runtime.settings.smtp
    registers, lot_registers = Registers(directory, venue.name), LotRegisters(directory, venue.name)
    extracts = Extracts(directory, pacing.daily_use, has_mail_server=smtp is not None)
    issuing, files = ExtractIssuing(directory, venue, extracts, pacing.backlog), ExtractFiles(runtime.reader, venue)
    annulments = Annulments(directory, venue.annulment_business_days, pacing.backlog)
    reports = OrderReports(directory, extracts, runtime.reader, lambda: runtime.consumers.catch_up_with("matching"))
    rpcs = ResultRpcs(runtime.reads, files, pacing.backlog)
    refresh = partial(runtime.reads.refresh, "matching")

    service.timers[EXTRACTS_TIMER] = issuing.review
    service.on(matching.AuctionOrderChanged, registers.order_changed)
    service.on(matching.AuctionOrderRefused, registers.order_refused)
    service.on(matching.AgreementMade, registers.agreement_made)
    service.on(matching.AgreementMade, await_delivery)
    service.on(matching.AgreementAnnulled, registers.agreement_annulled)
    service.on(matching.MiniSessionChanged, issuing.mini_session_changed)
    service.on(matching.LotBidChanged, lot_registers.bid_changed)
    service.on(matching.LotDealMade, lot_registers.deal_made)
    service.on(matching.LotDealDeleted, lot_registers.deal_deleted)
    service.on(matching.LotSessionEnded, issuing.lot_session_ended)
    service.on(registry.CalendarChanged, annulments.calendar_changed)
    service.on(AuctionFeesFixed, registers.fees_fixed)
    service.on(registry.MonthEnded, _pass_on_month_end)
    if smtp:
        _wire_mailer(runtime, service, directory, files, smtp)

    service.prepared_write(registers_api.RequestOrderReportRequest, Write(reports.report, prepare=reports.survey))
    service.write(registers_api.SendExtractRequest, extracts.send_again)
    service.prepared_write(api.ReportDeliveryRequest, after_matching(refresh, report_delivery))
    service.prepared_write(api.ApplyForAnnulmentRequest, after_matching(refresh, annulments.apply))
    service.write(api.DecideAnnulmentRequest, annulments.decide, reach=["matching"])

    service.call(registers_api.ListOrderRegisterRequest, rpcs.list_order_register)
    service.call(registers_api.ListAgreementRegisterRequest, rpcs.list_agreement_register)
    service.call(registers_api.ListFiledOrdersRequest, rpcs.list_filed_orders)
    service.call(registers_api.ListExtractsRequest, rpcs.list_extracts)
    service.call(registers_api.DownloadExtractRequest, rpcs.download_extract)
    service.call(api.ListDeliveriesRequest, rpcs.list_deliveries)
    service.call(api.ListAnnulmentsRequest, rpcs.list_annulments)


def _wire_mailer(runtime: Runtime, service: Service, directory: Directory, files: ExtractFiles, smtp: Smtp) -> None:
    async def send_mail() -> None:
        # The writer and the log exist only once the service has started.
        outbox = Outbox(runtime.reader, runtime.writer, runtime.log)
        await Mailer(outbox, directory, files, smtp, runtime.settings.venue.name).serve()

    service.tasks.append(send_mail)


def _pass_on_month_end(tx: Transaction, event: registry.MonthEnded, _: datetime) -> None:
    """The fees service then knows that it has every delivery and annulment of the month."""
    tx.emit(AuctionMonthEnded(month=event.month))
