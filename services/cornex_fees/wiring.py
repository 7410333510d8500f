"""The parts of fees, and what each is given. Handlers of one event run in the order in which they are wired."""

from collections.abc import Awaitable, Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from cornex.api.auctions.v1.events_pb2 import AnnulmentChanged, AuctionMonthEnded, DeliveryReported
from cornex.api.clearing.v1 import events_pb2 as clearing
from cornex.api.fees.v1 import fees_pb2, invoices_pb2
from cornex.api.marketmakers.v1.events_pb2 import MakerMonthEnded, MakerStatementIssued
from cornex.api.matching.v1.events_pb2 import AgreementMade, TradeMade, TradingMonthEnded
from cornex.api.registry.v1.events_pb2 import CalendarChanged, MemberChanged, MonthEnded, SanctionImposed, YearBegan
from cornex.api.settlement.v1.events_pb2 import PriceSet, PricesFixed
from cornex_fees.charges.accounts import AccountHolders, account_opened, load_account_holders
from cornex_fees.charges.auctions import AuctionCharges
from cornex_fees.charges.backlog import Backlog
from cornex_fees.charges.from_clearing import ClearingsCharges
from cornex_fees.charges.makers import statement_issued
from cornex_fees.charges.members import MemberCharges, SubscriptionsDue, load_subscribed_years
from cornex_fees.charges.monthly import MonthlyCharges, MonthlyFeesDue, load_monthly_payers
from cornex_fees.charges.register import ChargeRegister
from cornex_fees.charges.rpc import ChargeRpcs
from cornex_fees.charges.sums import MemberSums
from cornex_fees.charges.trades import TradeCharges, load_evening_values
from cornex_fees.closing.closer import MonthCloser, MonthToClose, load_finished_months
from cornex_fees.closing.rpc import ClosingRpcs
from cornex_fees.domain.tariffs.history import TariffHistory
from cornex_fees.domain.tariffs.tariff import first_tariff
from cornex_fees.invoices.annulments import Annulments, ChargeAnnulled
from cornex_fees.invoices.for_goods import GoodsInvoices
from cornex_fees.invoices.for_months import MonthInvoices
from cornex_fees.invoices.register import InvoiceIssuer
from cornex_fees.invoices.revisions import DueDatesMoved, Revisions
from cornex_fees.invoices.rpc import InvoiceRpcs
from cornex_fees.parties.missing_details import MissingDetails
from cornex_fees.parties.register import PartyRegister, load_billing_details
from cornex_fees.parties.rpc import PartyRpcs
from cornex_fees.payments.register import PaymentRegister
from cornex_fees.payments.rpc import PaymentRpcs
from cornex_fees.tariffs.register import TariffRegister, load_tariffs
from cornex_fees.tariffs.rpc import TariffRpcs
from cornex_reference.directory import Directory
from cornex_reference.wiring import wire_directory
from cornex_runtime.commit.daily_counts import DailyCounts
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


class _Shared(NamedTuple):
    """The parts that several features use."""

    directory: Directory
    holders: Kept[AccountHolders]
    sums: Kept[MemberSums]
    charges: ChargeRegister
    parties: PartyRegister
    missing: MissingDetails
    backlog: Backlog


def wire(runtime: Runtime, service: Service) -> None:
    """A month's last charges are raised before it closes, and missing details are looked for after both."""
    directory = wire_directory(runtime, service)
    parties = PartyRegister(directory, runtime.settings.venue.name, service.keep(load_billing_details))
    holders, sums = service.keep(load_account_holders), service.keep(MemberSums)
    missing = MissingDetails(service, directory, holders, parties, sums)
    shared = _Shared(directory, holders, sums, ChargeRegister(sums), parties, missing, Backlog(service))
    service.on(clearing.AccountOpened, partial(account_opened, holders))
    _wire_charges(runtime, service, shared, _wire_tariffs(runtime, service, directory))
    _wire_payments(runtime, service, shared)
    _wire_closing(runtime, service, shared, _wire_invoices(runtime, service, shared))
    _wire_parties(runtime, service, shared)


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


def _wire_charges(runtime: Runtime, service: Service, shared: _Shared, tariffs: Kept[TariffHistory]) -> None:
    directory, holders, charges, backlog = shared.directory, shared.holders, shared.charges, shared.backlog
    evening = service.keep(partial(load_evening_values, directory=directory))
    trades = TradeCharges(directory, tariffs, evening, shared.sums)
    service.on(PricesFixed, trades.prices_fixed)
    service.on(PriceSet, trades.price_set)
    service.on(TradeMade, trades.trade_made)

    auctions = AuctionCharges(directory, tariffs, charges)
    service.on(AgreementMade, auctions.agreement_made)
    service.on(DeliveryReported, auctions.delivery_reported)

    members = MemberCharges(directory, tariffs, service.keep(load_subscribed_years), charges, backlog)
    backlog.register(SubscriptionsDue, members.charge_subscriptions)
    service.on(MemberChanged, members.member_changed)
    service.on(YearBegan, members.year_began)
    service.on(SanctionImposed, members.sanction_imposed)

    monthly = MonthlyCharges(directory, tariffs, holders, service.keep(load_monthly_payers), charges, backlog)
    backlog.register(MonthlyFeesDue, monthly.raise_fees)
    service.on(clearing.ClearingMemberChanged, monthly.clearing_member_changed)
    service.on(clearing.LastSettlementDayBegan, monthly.charge_all)
    service.on(clearing.ClearingMonthEnded, monthly.charge_all)

    from_clearing = ClearingsCharges(directory, holders, charges)
    service.on(clearing.ChargeLevied, from_clearing.charge_levied)
    service.on(clearing.LedgerEntryPosted, from_clearing.entry_posted)

    service.on(MakerStatementIssued, partial(statement_issued, charges))
    service.call(fees_pb2.ListChargesRequest, ChargeRpcs(runtime.reader, _refresh_all(runtime)).list_charges)


def _wire_payments(runtime: Runtime, service: Service, shared: _Shared) -> None:
    register = PaymentRegister(shared.holders, shared.sums)
    rpcs = PaymentRpcs(runtime.reads, _refresh_all(runtime), shared.directory)
    service.on(clearing.LedgerEntryPosted, register.entry_posted)
    service.write(invoices_pb2.ReportInvoicePaymentRequest, register.report_transfer)
    service.call(invoices_pb2.ListFeePaymentsRequest, rpcs.list_payments)
    service.call(invoices_pb2.ListFeeBalancesRequest, rpcs.list_balances)


def _wire_invoices(runtime: Runtime, service: Service, shared: _Shared) -> MonthInvoices:
    directory, parties, backlog = shared.directory, shared.parties, shared.backlog
    issuer = InvoiceIssuer(directory, runtime.settings.venue.invoice_business_days)
    rpcs = InvoiceRpcs(runtime.reader, _refresh_all(runtime))
    annulments = Annulments(directory, parties, issuer, shared.charges, shared.sums, backlog)
    backlog.register(ChargeAnnulled, annulments.take_back)
    revisions = Revisions(directory, parties, service.keep(lambda _: directory.schedule.calendar), backlog)
    backlog.register(DueDatesMoved, revisions.move_due_dates)
    service.on(AnnulmentChanged, annulments.annulment_changed)
    service.on(clearing.GoodsDelivered, GoodsInvoices(directory, parties, issuer).goods_delivered)
    service.on(CalendarChanged, revisions.calendar_changed)
    revise = Write(revisions.revise_invoice, prepare=_catch_up(runtime))
    service.prepared_write(invoices_pb2.ReviseInvoiceRequest, revise)
    service.call(invoices_pb2.ListInvoicesRequest, rpcs.list_invoices)
    service.call(invoices_pb2.GetInvoiceRequest, rpcs.get_invoice)
    service.call(invoices_pb2.DownloadInvoiceRequest, rpcs.download_invoice)
    return MonthInvoices(directory, parties, issuer, shared.sums)


def _wire_closing(runtime: Runtime, service: Service, shared: _Shared, invoices: MonthInvoices) -> None:
    finished = service.keep(partial(load_finished_months, awaited=_MONTH_MARKS))
    closer = MonthCloser(finished, invoices, shared.missing, shared.backlog)
    shared.backlog.register(MonthToClose, closer.close)
    rpcs = ClosingRpcs(runtime.reads, _refresh_all(runtime), shared.directory)
    service.on(MonthEnded, closer.month_ended)
    for name, mark in _MONTH_MARKS.items():
        service.on(mark, partial(closer.service_finished, name))
    service.call(invoices_pb2.CloseMonthRequest, rpcs.close_month)
    service.call(invoices_pb2.ListMonthClosingsRequest, rpcs.list_closings)


def _wire_parties(runtime: Runtime, service: Service, shared: _Shared) -> None:
    parties, missing = shared.parties, shared.missing
    service.starters.append(missing.review_all)
    service.gauges["missing_billing_details"] = missing.count
    service.on(MemberChanged, missing.member_changed)
    service.on(SanctionImposed, missing.sanction_imposed)
    service.on(clearing.AccountOpened, missing.account_opened)
    service.on(DeliveryReported, missing.delivery_reported)
    service.on(MonthEnded, missing.month_marked)
    for mark in _MONTH_MARKS.values():
        service.on(mark, missing.month_marked)

    rpcs = PartyRpcs(
        runtime.reader, _refresh_all(runtime), parties, missing, shared.directory, service.keep(DailyCounts)
    )
    service.prepared_write(invoices_pb2.SetBillingDetailsRequest, Write(rpcs.set_details, prepare=_catch_up(runtime)))
    service.call(invoices_pb2.GetBillingDetailsRequest, rpcs.get_details)
    service.call(invoices_pb2.ListMissingBillingDetailsRequest, rpcs.list_missing_details)
