from cornex.api.auctions.v1.events_pb2 import AnnulmentChanged, AuctionMonthEnded, DeliveryReported
from cornex.api.clearing.v1 import events_pb2 as clearing
from cornex.api.marketmakers.v1.events_pb2 import MakerMonthEnded, MakerStatementIssued
from cornex.api.matching.v1.events_pb2 import AgreementMade, TradeMade, TradingMonthEnded
from cornex.api.registry.v1.events_pb2 import CalendarChanged, MemberChanged, MonthEnded, SanctionImposed, YearBegan
from cornex.api.settlement.v1.events_pb2 import PriceSet, PricesFixed
from cornex_fees.accounts import Accounts
from cornex_fees.auction_charges import AuctionCharges
from cornex_fees.billing.closing import Closing
from cornex_fees.billing.goods_invoices import GoodsInvoices
from cornex_fees.billing.missing_details import MissingDetails
from cornex_fees.billing.parties import Parties
from cornex_fees.billing.register import Register
from cornex_fees.billing.revisions import Revisions
from cornex_fees.billing.rpc import BillingRpcs
from cornex_fees.billing.service_invoices import ServiceInvoices
from cornex_fees.cleared_charges import ClearedCharges
from cornex_fees.maker_compensation import statement_issued
from cornex_fees.member_charges import MemberCharges
from cornex_fees.monthly_charges import MonthlyCharges
from cornex_fees.rpc import FeesRpcs
from cornex_fees.tariffs import Tariffs
from cornex_fees.trade_charges import TradeCharges
from cornex_runtime.runtime import Runtime
from cornex_runtime.service import Service


def wire(runtime: Runtime, service: Service) -> None:
    directory, venue = runtime.directory, runtime.settings.venue
    parties = Parties(directory, venue.name)
    register = Register(directory, parties, venue.invoice_business_days)
    invoices = ServiceInvoices(directory, register)
    closing = Closing(directory, invoices)
    accounts = Accounts()
    missing = MissingDetails(directory, accounts, parties)
    revisions = Revisions(directory, parties)

    # Handlers run in this order, and a month's last charges must be raised before it closes.
    _wire_charges(runtime, service, accounts, invoices)
    service.loaders += [closing.load, missing.load, revisions.load]
    service.on(CalendarChanged, revisions.calendar_changed)
    service.on(clearing.GoodsDelivered, GoodsInvoices(directory, register).goods_delivered)
    service.on(MonthEnded, closing.month_ended)
    service.on(TradingMonthEnded, lambda tx, event, _: closing.finished(tx, "matching", event.month))
    service.on(AuctionMonthEnded, lambda tx, event, _: closing.finished(tx, "auctions", event.month))
    service.on(clearing.ClearingMonthEnded, lambda tx, event, _: closing.finished(tx, "clearing", event.month))
    service.on(MakerMonthEnded, lambda tx, event, _: closing.finished(tx, "marketmakers", event.month))
    _wire_missing_details(service, missing)
    service.rpcs.append(BillingRpcs(runtime, parties, missing, revisions, closing))


def _wire_missing_details(service: Service, missing: MissingDetails) -> None:
    """After each event that can give a member its first charge, or invoice its last."""
    service.starters.append(missing.review_all)
    service.gauges["missing_billing_details"] = missing.count
    service.on(MemberChanged, lambda tx, event, _: missing.review(tx, event.member.code))
    service.on(SanctionImposed, lambda tx, event, _: missing.review(tx, event.sanction.member))
    service.on(clearing.AccountOpened, lambda tx, event, _: missing.review(tx, event.member))
    service.on(DeliveryReported, lambda tx, event, _: missing.review(tx, event.delivery.winner, event.delivery.client))
    for mark in (MonthEnded, TradingMonthEnded, AuctionMonthEnded, clearing.ClearingMonthEnded, MakerMonthEnded):
        service.on(mark, lambda tx, *_: missing.review_all(tx))


def _wire_charges(runtime: Runtime, service: Service, accounts: Accounts, invoices: ServiceInvoices) -> None:
    directory = runtime.directory
    tariffs = Tariffs(directory, runtime.settings.venue)
    trades = TradeCharges(directory, tariffs)
    auctions = AuctionCharges(directory, tariffs, invoices)
    members = MemberCharges(directory, tariffs)
    monthly = MonthlyCharges(directory, tariffs, accounts)
    cleared = ClearedCharges(directory, accounts)

    service.loaders += [tariffs.load, accounts.load, trades.load, monthly.load]
    service.starters.append(tariffs.store_first)
    service.on(PricesFixed, trades.prices_fixed)
    service.on(PriceSet, trades.price_set)
    service.on(TradeMade, trades.trade_made)
    service.on(AgreementMade, auctions.agreement_made)
    service.on(DeliveryReported, auctions.delivery_reported)
    service.on(AnnulmentChanged, auctions.annulment_changed)
    service.on(MemberChanged, members.member_changed)
    service.on(YearBegan, members.year_began)
    service.on(SanctionImposed, members.sanction_imposed)
    service.on(clearing.AccountOpened, accounts.account_opened)
    service.on(clearing.ClearingMemberChanged, monthly.clearing_member_changed)
    service.on(clearing.LastSettlementDayBegan, monthly.charge_all)
    service.on(clearing.ClearingMonthEnded, monthly.charge_all)
    service.on(clearing.ChargeLevied, cleared.charge_levied)
    service.on(clearing.LedgerEntryPosted, cleared.entry_posted)
    service.on(MakerStatementIssued, statement_issued)
    service.rpcs.append(FeesRpcs(runtime, tariffs))
