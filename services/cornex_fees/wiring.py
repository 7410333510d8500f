"""The parts of fees, and what each is given. Handlers of one event run in the order in which they are wired."""

from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from typing import Any

from cornex.api.auctions.v1.events_pb2 import AnnulmentChanged, AuctionMonthEnded, DeliveryReported
from cornex.api.clearing.v1 import events_pb2 as clearing
from cornex.api.fees.v1 import fees_pb2, invoices_pb2
from cornex.api.marketmakers.v1.events_pb2 import MakerMonthEnded, MakerStatementIssued
from cornex.api.matching.v1.events_pb2 import AgreementMade, TradeMade, TradingMonthEnded
from cornex.api.registry.v1.events_pb2 import CalendarChanged, MemberChanged, MonthEnded, SanctionImposed, YearBegan
from cornex.api.settlement.v1.events_pb2 import PriceSet, PricesFixed
from cornex_fees.charges.accounts import AccountHolders, account_opened, load_account_holders
from cornex_fees.charges.auctions import AuctionCharges
from cornex_fees.charges.from_clearing import ClearingsCharges
from cornex_fees.charges.makers import statement_issued
from cornex_fees.charges.members import MemberCharges
from cornex_fees.charges.monthly import MonthlyCharges, load_monthly_payers
from cornex_fees.charges.rpc import ChargeRpcs
from cornex_fees.charges.trades import TradeCharges, load_evening_values
from cornex_fees.closing.closer import MonthCloser, load_finished_months
from cornex_fees.closing.rpc import ClosingRpcs
from cornex_fees.domain.tariffs.history import TariffHistory
from cornex_fees.domain.tariffs.tariff import first_tariff
from cornex_fees.invoices.for_goods import GoodsInvoices
from cornex_fees.invoices.for_services import ServiceInvoices
from cornex_fees.invoices.register import InvoiceIssuer
from cornex_fees.invoices.revisions import Revisions
from cornex_fees.invoices.rpc import InvoiceRpcs
from cornex_fees.parties.missing_details import MissingDetails, load_shortcomings
from cornex_fees.parties.register import PartyRegister
from cornex_fees.parties.rpc import PartyRpcs
from cornex_fees.payments.register import PaymentRegister
from cornex_fees.payments.rpc import PaymentRpcs
from cornex_fees.tariffs.register import TariffRegister, load_tariffs
from cornex_fees.tariffs.rpc import TariffRpcs
from cornex_reference.directory import Directory
from cornex_reference.wiring import wire_directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service, Write

# The services that a month's closing waits for, and the event by which each tells that it has finished one.
_MONTH_MARKS: Mapping[str, type[Any]] = {
    "auctions": AuctionMonthEnded,
    "clearing": clearing.ClearingMonthEnded,
    "marketmakers": MakerMonthEnded,
    "matching": TradingMonthEnded,
}


def wire(runtime: Runtime, service: Service) -> None:
    """A month's last charges are raised before it closes, and missing details are looked for after both."""
    directory = wire_directory(runtime, service)
    parties = PartyRegister(directory, runtime.settings.venue.name)
    holders = service.keep(load_account_holders)
    service.on(clearing.AccountOpened, partial(account_opened, holders))
    tariffs = _wire_tariffs(runtime, service, directory)
    _wire_charges(runtime, service, directory, tariffs, holders)
    _wire_payments(runtime, service, directory, holders)
    invoices = _wire_invoices(runtime, service, directory, parties)
    _wire_closing(runtime, service, directory, invoices)
    _wire_parties(runtime, service, directory, parties, holders)


def _refresh_all(runtime: Runtime) -> Callable[[], Awaitable[None]]:
    """Applies all that the followed services have acknowledged. The consumers exist only once fees has started."""
    return lambda: runtime.consumers.refresh_all()


def _catch_up(runtime: Runtime) -> Callable[[object], Awaitable[None]]:
    """For a command that must not reach back. On the simulated clock an earlier trade can have the very same time."""
    return lambda _: runtime.consumers.refresh_all()


def _wire_tariffs(runtime: Runtime, service: Service, directory: Directory) -> Kept[TariffHistory]:
    first = first_tariff(runtime.settings.venue)
    history = service.keep(partial(load_tariffs, first=first))
    register, rpcs = TariffRegister(directory, history, first), TariffRpcs(runtime.reads, first)
    service.starters.append(register.store_first)
    service.prepared_write(fees_pb2.SetTariffRequest, Write(register.set_tariff, prepare=_catch_up(runtime)))
    service.call(fees_pb2.GetTariffRequest, rpcs.get_tariff)
    service.call(fees_pb2.ListTariffsRequest, rpcs.list_tariffs)
    return history


def _wire_charges(
    runtime: Runtime,
    service: Service,
    directory: Directory,
    tariffs: Kept[TariffHistory],
    holders: Kept[AccountHolders],
) -> None:
    trades = TradeCharges(directory, tariffs, service.keep(partial(load_evening_values, directory=directory)))
    service.on(PricesFixed, trades.prices_fixed)
    service.on(PriceSet, trades.price_set)
    service.on(TradeMade, trades.trade_made)

    auctions = AuctionCharges(directory, tariffs)
    service.on(AgreementMade, auctions.agreement_made)
    service.on(DeliveryReported, auctions.delivery_reported)

    members = MemberCharges(directory, tariffs)
    service.on(MemberChanged, members.member_changed)
    service.on(YearBegan, members.year_began)
    service.on(SanctionImposed, members.sanction_imposed)

    monthly = MonthlyCharges(directory, tariffs, holders, service.keep(load_monthly_payers))
    service.on(clearing.ClearingMemberChanged, monthly.clearing_member_changed)
    service.on(clearing.LastSettlementDayBegan, monthly.charge_all)
    service.on(clearing.ClearingMonthEnded, monthly.charge_all)

    from_clearing = ClearingsCharges(directory, holders)
    service.on(clearing.ChargeLevied, from_clearing.charge_levied)
    service.on(clearing.LedgerEntryPosted, from_clearing.entry_posted)

    service.on(MakerStatementIssued, statement_issued)
    service.call(fees_pb2.ListChargesRequest, ChargeRpcs(runtime.reader, _refresh_all(runtime)).list_charges)


def _wire_payments(runtime: Runtime, service: Service, directory: Directory, holders: Kept[AccountHolders]) -> None:
    register, rpcs = PaymentRegister(holders), PaymentRpcs(runtime, directory)
    service.on(clearing.LedgerEntryPosted, register.entry_posted)
    service.write(invoices_pb2.ReportInvoicePaymentRequest, register.report_transfer)
    service.call(invoices_pb2.ListFeePaymentsRequest, rpcs.list_payments)
    service.call(invoices_pb2.ListFeeBalancesRequest, rpcs.list_balances)


def _wire_invoices(runtime: Runtime, service: Service, directory: Directory, parties: PartyRegister) -> ServiceInvoices:
    issuer = InvoiceIssuer(directory, runtime.settings.venue.invoice_business_days)
    rpcs = InvoiceRpcs(runtime.reader, _refresh_all(runtime))
    for_services = ServiceInvoices(directory, parties, issuer)
    revisions = Revisions(directory, parties, service.keep(lambda _: directory.schedule.calendar))
    service.on(AnnulmentChanged, for_services.annulment_changed)
    service.on(clearing.GoodsDelivered, GoodsInvoices(directory, parties, issuer).goods_delivered)
    service.on(CalendarChanged, revisions.calendar_changed)
    revise = Write(revisions.revise_invoice, prepare=_catch_up(runtime))
    service.prepared_write(invoices_pb2.ReviseInvoiceRequest, revise)
    service.call(invoices_pb2.ListInvoicesRequest, rpcs.list_invoices)
    service.call(invoices_pb2.GetInvoiceRequest, rpcs.get_invoice)
    service.call(invoices_pb2.DownloadInvoiceRequest, rpcs.download_invoice)
    return for_services


def _wire_closing(runtime: Runtime, service: Service, directory: Directory, invoices: ServiceInvoices) -> None:
    closer = MonthCloser(service.keep(partial(load_finished_months, awaited=_MONTH_MARKS)), invoices)
    rpcs = ClosingRpcs(runtime.reads, _refresh_all(runtime), directory)
    service.on(MonthEnded, closer.month_ended)
    for name, mark in _MONTH_MARKS.items():
        service.on(mark, partial(closer.service_finished, name))
    service.call(invoices_pb2.CloseMonthRequest, rpcs.close_month)
    service.call(invoices_pb2.ListMonthClosingsRequest, rpcs.list_closings)


def _wire_parties(
    runtime: Runtime, service: Service, directory: Directory, parties: PartyRegister, holders: Kept[AccountHolders]
) -> None:
    missing = MissingDetails(directory, holders, parties, service.keep(load_shortcomings))
    service.starters.append(missing.review_all)
    service.gauges["missing_billing_details"] = missing.count
    service.on(MemberChanged, missing.member_changed)
    service.on(SanctionImposed, missing.sanction_imposed)
    service.on(clearing.AccountOpened, missing.account_opened)
    service.on(DeliveryReported, missing.delivery_reported)
    service.on(MonthEnded, missing.month_marked)
    for mark in _MONTH_MARKS.values():
        service.on(mark, missing.month_marked)

    rpcs = PartyRpcs(runtime.reader, _refresh_all(runtime), parties, missing)
    service.prepared_write(invoices_pb2.SetBillingDetailsRequest, Write(rpcs.set_details, prepare=_catch_up(runtime)))
    service.call(invoices_pb2.GetBillingDetailsRequest, rpcs.get_details)
    service.call(invoices_pb2.ListMissingBillingDetailsRequest, rpcs.list_missing_details)
