# Generated from protos/ by `make generate`. Do not edit.
"""The API's messages as frozen dataclasses, and its enums as strings."""

from __future__ import annotations
import datetime as dt
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal

Side = Literal["buy", "sell"]
Period = Literal["listing", "intraday", "evening"]
Role = Literal["operator", "makler", "trader", "viewer", "delivery_operator", "service"]
Direction = Literal["sale", "purchase"]
RegisteredOrderStatus = Literal["live", "executed", "partly_executed", "annulled"]
ExtractKind = Literal["orders", "agreements", "filed_orders"]
EmailStatus = Literal["not_sent", "waiting", "sent", "failed"]
FileFormat = Literal["xlsx", "csv"]
AuctionSide = Literal["sale", "purchase"]
AuctionStatus = Literal["listed", "accomplished", "not_accomplished", "cancelled", "suspended"]
DeliveryStatus = Literal["pending", "delivered", "not_delivered", "annulled"]
SeriesPricing = Literal["best_price", "weighted_average"]
ProposalStatus = Literal["accepted", "awaiting_clients", "completed", "withdrawn", "declined", "recalled", "cancelled"]
DeclineGround = Literal["capacity", "non_business_day"]
AnnulmentStatus = Literal["pending", "granted", "rejected"]
EntryKind = Literal["deposit", "withdrawal", "variation_margin", "charge", "charge_payment"]
Verdict = Literal["covered", "passes_now", "refused"]
ChargeKind = Literal["exchange_fee", "clearing_fee", "auction_winner_fee", "auction_client_fee", "subscription", "fine"]
MiniSessionStatus = Literal["scheduled", "open", "accomplished", "not_accomplished", "suspended", "cancelled"]
AuctionOrderStatus = Literal["live", "improved", "executed", "partly_executed", "annulled"]
FailureReason = Literal[
    "too_few_bidders", "suspended", "system_down", "trading_terminated", "client_not_admitted", "terms_changed"
]
NoticeKind = Literal["suspension", "resumption", "termination", "information"]
SuspensionCause = Literal["technical_failure", "exchange_decision"]
OrderType = Literal["day", "ioc", "fok", "post_only"]
OrderStatus = Literal["open", "filled", "cancelled"]
CancelReason = Literal["requested", "unfilled", "self_trade", "day_ended", "not_admitted"]
OrderChange = Literal["placed", "replaced", "reduced", "filled", "cancelled"]
Admission = Literal["futures", "auction_client", "auction_participant"]
SanctionKind = Literal["warning", "fine", "suspension", "termination"]
CommodityKind = Literal["goods", "carbon_units", "quota_units"]


@dataclass(frozen=True, kw_only=True, slots=True)
class Refusal:
    """A broken rule, where one answer holds many outcomes. A whole call that fails has the same parts in its status."""

    code: str
    """The name of the gRPC status code, such as "FAILED_PRECONDITION". """
    reason: str
    """A stable reason code, such as "SINGLE_LIMIT". """
    message: str
    """The offending value and what would be accepted. """
    clause: str
    """The published clause, if the rule has one. """


@dataclass(frozen=True, kw_only=True, slots=True)
class EventBatch:
    """Consecutive events of one service, all at one time."""

    source: str
    """The service that produced them. """
    shard: int
    """The producer's shard. """
    first_sequence: int
    """The first event's number. Numbers start at 1 and have no gaps. """
    last_sequence: int
    """The last event's number. """
    time: dt.datetime
    """When the events happened, on the exchange's clock. """
    groups: Sequence[EventGroup] = ()
    """The events, by type. """
    causes: Mapping[str, int]
    """For each other service, the last of its events that could have led to these. """
    traces: Sequence[TraceMark] = ()
    """Trace contexts, in order of offset. """


@dataclass(frozen=True, kw_only=True, slots=True)
class EventGroup:
    """The events of one type in a batch."""

    type: str
    """The full name of the message type. """
    offsets: Sequence[int] = ()
    """Each event's sequence less the batch's first sequence. """
    payloads: Sequence[bytes] = ()
    """The serialised events. """


@dataclass(frozen=True, kw_only=True, slots=True)
class TraceMark:
    """The trace context of the events from an offset up to the next mark."""

    offset: int
    """The first event it covers. """
    traceparent: str
    """A W3C traceparent; empty for events with no trace. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ReadEventsResponse:
    """Part of an event log."""

    batches: Sequence[EventBatch] = ()
    """At most 100 batches and about 1 MiB, in order. """
    head: int
    """The last sequence in the log. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ServiceStatus:
    """How far one service has got."""

    service: str
    """The service's name. """
    head: int
    """The last sequence in its own log. """
    cursors: Mapping[str, int]
    """The last sequence it has applied from each service it follows. """
    next_timer: dt.datetime | None = None
    """When its next stored timer is due. """
    faults: Sequence[str] = ()
    """What needs an operator, such as a stopped consumer. Empty when all is well. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Access:
    """Who may call an RPC. An RPC without this option is open to nobody."""

    roles: Sequence[Role] = ()
    """Logins with one of these roles. """
    any_role: bool = False
    """Any login, whatever its role. """
    without_token: bool = False
    """Callers without a token. """
    internal: bool = False
    """Cornex's own services. """


@dataclass(frozen=True, kw_only=True, slots=True)
class RegisteredOrder:
    """A row of the register of orders: a bidder's order, or the Client's Order that accepted one."""

    order_id: int
    """The order's identifier, which is the code that it got on receipt. """
    exchange: str
    """The organiser of trading. """
    auction_id: int
    """The auction's number. """
    mini_session: str
    """The mini session's number: the auction's, as "7", or "7/2" when it is held again after a suspension. """
    auction_type: Direction
    """What the auction's clients do. """
    client_codes: Sequence[str] = ()
    """The auction's clients. """
    client_names: Sequence[str] = ()
    """Their names. """
    member: str
    """The code of the member whose order it is. """
    member_name: str
    """Its name. """
    member_id: str
    """The login that signed the order. For a Client's Order, the member's code. """
    order_type: str
    """Always "direct": the order is addressed to its counterparties. """
    registered_at: dt.datetime
    """When it was registered. """
    ended_at: dt.datetime | None = None
    """When it was executed or annulled. """
    direction: Direction
    """What the member does. """
    commodity_name: str
    """What is traded. """
    unit: str
    """The unit of the quantities. """
    lots: int
    """How many lots. """
    quantity: Decimal
    """Lots x lot size. """
    balance: Decimal
    """The quantity that was not executed. """
    price: Decimal
    """In roubles a unit. """
    value: Decimal
    """Price x quantity, in roubles, not rounded. """
    status: RegisteredOrderStatus
    """How it stands. """
    annulment_reason: str | None = None
    """Why it, or its balance, was annulled. """
    counterparty_codes: Sequence[str] = ()
    """The members that it is addressed to. """
    counterparty_names: Sequence[str] = ()
    """Their names. """


@dataclass(frozen=True, kw_only=True, slots=True)
class RegisteredAgreement:
    """One party's row of the register of agreements."""

    agreement_id: int
    """The agreement's number. """
    exchange: str
    """The organiser of trading. """
    auction_id: int
    """The auction's number. """
    mini_session: str
    """The mini session's number. """
    auction_type: Direction
    """What the auction's clients do. """
    member: str
    """The party's code. """
    member_name: str
    """Its name. """
    member_id: str
    """The login that signed its order. For a client, the member's code. """
    date: dt.date
    """The date of conclusion. """
    registered_at: dt.datetime
    """When it was registered. """
    direction: Direction
    """What the party does. """
    commodity_name: str
    """What is traded. """
    unit: str
    """The unit of the quantity. """
    basis: str
    """The place and terms of delivery. """
    order_id: int
    """The party's order. """
    lots: int
    """How many lots. """
    quantity: Decimal
    """Lots x lot size. """
    price: Decimal
    """In roubles a unit. """
    value: Decimal
    """Price x quantity, in roubles, not rounded. """
    fee: Decimal | None = None
    """The party's variable Trading Exchange Fee, which is due on delivery. Not set until the fees service has seen the agreement. """
    counterparty: str
    """The other party's code. """
    counterparty_name: str
    """Its name. """
    annulled_at: dt.datetime | None = None
    """When it was recognised as not concluded (NAMEX 3.6.11). """


@dataclass(frozen=True, kw_only=True, slots=True)
class FiledOrder:
    """An auction order as it was received."""

    order_id: int
    """The code that it got on receipt. """
    member: str
    """The member that filed it. """
    member_id: str
    """The login that signed it. For a Client's Order, the member's code. """
    filed_at: dt.datetime
    """When it was received. """
    registered: bool = False
    """Whether it entered the register of orders. """
    auction_id: int
    """The auction that it named. """
    price: str
    """Its price. In a refused order this may be any text. """
    lots: int
    """Its lots. """
    improves: int | None = None
    """The order that it was to replace. """
    refusal: Refusal | None = None
    """Why it was not registered. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Extract:
    """A document with one member's rows of a register. It never changes: a correction is a new edition."""

    extract_id: int
    """Its number. """
    member: str
    """Whose it is. """
    kind: ExtractKind
    """What it is taken from. """
    first_date: dt.date
    """The trading day, or the first day of a report. """
    last_date: dt.date
    """The trading day, or the last day of a report. """
    edition: int
    """From 1. A later edition replaces an earlier one. """
    part: int
    """From 1. A long extract comes in several parts. """
    parts: int
    """How many parts the edition has. """
    rows: int
    """How many rows this part has. """
    issued_at: dt.datetime
    """When it was issued. """
    email_status: EmailStatus
    """What became of its e-mail. """
    email: str | None = None
    """The address that it is, or was, sent to. """
    email_error: str | None = None
    """Why the last try failed. """


@dataclass(frozen=True, kw_only=True, slots=True)
class OrderReport:
    """A report on filed orders."""

    extracts: Sequence[Extract] = ()
    """Its parts, to be downloaded. """


@dataclass(frozen=True, kw_only=True, slots=True)
class File:
    """A file to save."""

    name: str
    """A name for it, with no folder. """
    media_type: str
    """Such as "text/csv". """
    content: bytes
    """Its bytes. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListOrderRegisterResponse:
    """One page of a list."""

    orders: Sequence[RegisteredOrder] = ()
    """In order of identifier. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListAgreementRegisterResponse:
    """One page of a list."""

    agreements: Sequence[RegisteredAgreement] = ()
    """In order of number, the client's row before the winner's. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListFiledOrdersResponse:
    """One page of a list."""

    orders: Sequence[FiledOrder] = ()
    """In order of receipt. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListExtractsResponse:
    """One page of a list."""

    extracts: Sequence[Extract] = ()
    """In order of issue. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class AuctionTerms:
    """What is auctioned, and when."""

    side: AuctionSide
    """Whether the client sells or buys. """
    commodity: str
    """The commodity's code. """
    basis: str
    """The place and terms of delivery. """
    lots: int
    """How many lots. """
    lot_size: Decimal
    """Units of the commodity in a lot. """
    opening_price: Decimal
    """The worst price that the client accepts, in roubles a unit: a multiple of the step. """
    price_step: Decimal
    """The price step, in roubles. """
    starts_at: dt.datetime
    """When orders are first taken. """
    ends_at: dt.datetime
    """When the mini session closes, on the same date. """
    min_participants: int | None = None
    """How many members must bid for the auction to count; 2 by default (NAMEX 3.6.9). """
    quality: str | None = None
    """Requirements beyond the Specification's. """
    series: SeriesPricing | None = None
    """Makes it a series, held on each business day until it is withdrawn (NAMEX 3.1.3). """
    shares: Sequence[ClientShare] = ()
    """Makes it a joint auction: 2 to 50 clients, the proposer among them, whose lots add up to the auction's. """
    prolongation_increment_minutes: int | None = None
    """A better order this near the close moves the close by as much (NAMEX 3.1.5). """
    prolongation_period_minutes: int | None = None
    """The most that the close moves in all. """
    improvement_starts_at: dt.datetime | None = None
    """When the opening price first eases by itself, if orders do not cover the lots (NAMEX 3.1.4). """
    improvement_ends_at: dt.datetime | None = None
    """When it stops easing. """
    improvement_per_minute: Decimal | None = None
    """How far it eases each minute, in roubles: a multiple of the step. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ClientShare:
    """One client's part of a joint auction."""

    client: str
    """The member's code. """
    lots: int
    """How many lots it puts up. """


@dataclass(frozen=True, kw_only=True, slots=True)
class RegisterDocument:
    """A seller's extract from the register of carbon or quota units, or a buyer's certificate of its account there."""

    number: str
    """The document's number. """
    issued_on: dt.date
    """At most five days before it is submitted. """
    units: Decimal | None = None
    """How many units an extract confirms. """
    client: str | None = None
    """Whose it is; by default the proposer's. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Proposal:
    """A client's proposal to hold an auction."""

    proposal_id: int
    """Its number. """
    client: str
    """The member that made it; in a joint auction, the Authorized Client. """
    terms: AuctionTerms
    """The terms of its first auction, which later ones repeat at the same times of day. """
    submitted_at: dt.datetime
    """When it was received. """
    listing_at: dt.datetime
    """When its first auction enters the Consolidated List. """
    auction_ids: Sequence[int] = ()
    """The entries made from it. """
    status: ProposalStatus | None = None
    """How it stands. """
    status_reason: str | None = None
    """Why it was ended. """
    ended_from: dt.date | None = None
    """It holds no auction on or after this date. """
    reference: str | None = None
    """The client's own number for it. """
    more_dates: Sequence[dt.date] = ()
    """The dates of its further auctions. """
    later_terms: Sequence[AuctionTerms] = ()
    """Amended terms, each in force from the date that it starts on until the next. """
    amended_from: dt.date | None = None
    """The first date that its latest amendment applies to. """
    dates_amended_at: dt.datetime | None = None
    """When its dates were last amended. """
    awaited_clients: Sequence[str] = ()
    """The clients of a joint auction that have yet to select the Authorized Client. """
    documents: Sequence[RegisterDocument] = ()
    """For carbon or quota units. A client other than the proposer sees only its own. """
    series_restarts: Sequence[dt.date] = ()
    """Dates on which a series takes an amended opening price, and not the previous auction's result. """
    series_result: SeriesResult | None = None
    """The result of a series' latest auction. """
    warnings: Sequence[str] = ()
    """What the client should know about its dates, such as a year that is not confirmed. """


@dataclass(frozen=True, kw_only=True, slots=True)
class SeriesResult:
    """What an auction in a series passes on to the next."""

    date: dt.date
    """The auction's date. """
    best_price: Decimal
    """The best winner's price; with no winner, the last opening price. """
    average_price: Decimal
    """The agreements' weighted average, to at most 20 decimals; with none, the last opening price. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Authorization:
    """A client's selection of the Authorized Client for one joint proposal."""

    authorization_id: int
    """Its number. """
    client: str
    """The member that gave it. """
    authorized_client: str
    """The member that may act. """
    reference: str
    """The Authorized Client's own number for the proposal. """
    selected_at: dt.datetime
    """When it was received. """
    recalled_at: dt.datetime | None = None
    """When it was taken back. """
    warnings: Sequence[str] = ()
    """In the answer to a selection or a recall: that no proposal matches it. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Auction:
    """An entry in the Consolidated List."""

    auction_id: int
    """Its number, which is also its mini session's. """
    date: dt.date
    """The trading day. """
    client: str
    """The member that holds it; in a joint auction, the Authorized Client. """
    terms: AuctionTerms
    """Its terms. """
    status: AuctionStatus
    """How it stands. """
    listed_at: dt.datetime
    """When it was published. """
    proposal_id: int | None = None
    """The proposal that it came from. """
    version: int | None = None
    """The version of the day's list in which its terms last changed. """
    series_since: dt.date | None = None
    """In a series, the date of the last opening price that the client stated. Later auctions take theirs from results. """
    price_is_provisional: bool = False
    """Whether an earlier auction of the series has yet to decide the opening price. """
    closed_at: dt.datetime | None = None
    """When its mini session closed, or was suspended. """
    status_reason: str | None = None
    """Why it was cancelled, or not accomplished. """
    client_price: Decimal | None = None
    """The opening price that a Client's Transaction has set in place of the listed one. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Publication:
    """One version of a day's Consolidated List."""

    publication_id: int
    """Its number among all days' versions. """
    date: dt.date
    """The trading day. """
    version: int
    """Its number among the day's versions, from 1. """
    published_at: dt.datetime
    """When it appeared. """
    reason: str
    """What brought it about. """
    auction_ids: Sequence[int] = ()
    """The entries that it added, changed or cancelled. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Annulment:
    """An application to treat an agreement as not concluded."""

    annulment_id: int
    """Its number. """
    agreement_id: int
    """The agreement's number. """
    applicant: str
    """The party that applied. """
    counterparty: str
    """The other party. """
    reason: str
    """The technical failure that it rests on. """
    applied_at: dt.datetime
    """When it was received. """
    decide_by: dt.date
    """The last day for the exchange's decision. """
    status: AnnulmentStatus
    """How it stands. """
    decision_reason: str | None = None
    """Why it was granted or rejected. """
    decided_at: dt.datetime | None = None
    """When it was. """
    decided_late: bool = False
    """Whether that was after the last day for it. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Delivery:
    """The delivery state of one agreement."""

    agreement_id: int
    """The agreement's number. """
    auction_id: int
    """Its auction. """
    client: str
    """The auction's client. """
    winner: str
    """The other party. """
    value: Decimal
    """Price x lots x lot size, in roubles, not rounded. """
    status: DeliveryStatus
    """What became of it. """
    reason: str
    """Why it was not delivered. """
    reported_at: dt.datetime | None = None
    """When the result was given. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListProposalsResponse:
    """One page of a list."""

    proposals: Sequence[Proposal] = ()
    """In order of number. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListAuctionsResponse:
    """One page of a list."""

    auctions: Sequence[Auction] = ()
    """In order of number. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListDeliveriesResponse:
    """One page of a list."""

    deliveries: Sequence[Delivery] = ()
    """In order of agreement. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListAuthorizationsResponse:
    """One page of a list."""

    authorizations: Sequence[Authorization] = ()
    """In order of number. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListPublicationsResponse:
    """One page of a list."""

    publications: Sequence[Publication] = ()
    """In order of publication. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListAnnulmentsResponse:
    """One page of a list."""

    annulments: Sequence[Annulment] = ()
    """In order of number. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ProposalSubmitted:
    """A client proposed an auction."""

    proposal: Proposal
    """The proposal. """


@dataclass(frozen=True, kw_only=True, slots=True)
class AuctionListed:
    """An auction entered the Consolidated List."""

    auction: Auction
    """The entry. """


@dataclass(frozen=True, kw_only=True, slots=True)
class DeliveryReported:
    """An agreement's delivery result was given."""

    delivery: Delivery
    """The result. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ProposalChanged:
    """A proposal was amended, accepted, ended or completed."""

    proposal: Proposal
    """The proposal as it now is. """


@dataclass(frozen=True, kw_only=True, slots=True)
class AuthorizationChanged:
    """A client selected or recalled an Authorized Client."""

    authorization: Authorization
    """The selection as it now is. """


@dataclass(frozen=True, kw_only=True, slots=True)
class AuctionChanged:
    """An entry in the Consolidated List was amended or cancelled before its day."""

    auction: Auction
    """The entry as it now is. """
    opening_price_restated: bool = False
    """Whether the client gave an opening price, which overrides its earlier Client's Transaction. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListPublished:
    """A version of a day's Consolidated List appeared."""

    publication: Publication
    """The version. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ExtractIssued:
    """An extract was issued to a member."""

    extract: Extract
    """The extract, without its rows. """


@dataclass(frozen=True, kw_only=True, slots=True)
class AnnulmentChanged:
    """A party applied for an annulment, or the exchange decided."""

    annulment: Annulment
    """The application as it now is. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ExtractEmailChanged:
    """An extract's e-mail was sent, failed, or was asked for again."""

    extract: Extract
    """The extract, without its rows. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Account:
    """A settlement account. Amounts are in roubles."""

    code: str
    """Its identifier. """
    member: str
    """Whose it is. """
    owner: str
    """The beneficial owner. Two orders of one owner never trade with each other. """
    cash: Decimal
    """Collateral less Debt: below zero, it is Debt. """
    unpaid_charges: Decimal
    """Fees that have been charged and not yet collected. """
    single_limit: Decimal
    """Cash - unpaid charges + each position's mark - market risk - order loss. """
    positions: Sequence[Position] = ()
    """Each contract with a position, an order or unpaid variation margin. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Position:
    """An account's stake in one contract. Amounts are in roubles."""

    contract: str
    """The contract's code. """
    quantity: int
    """Above zero when long. """
    open_buy: int
    """Open and reserved buy quantity. """
    open_sell: int
    """Open and reserved sell quantity. """
    settlement_price: Decimal
    """The latest settlement price. """
    mark: Decimal
    """Variation margin not yet paid, at that price. """
    market_risk: Decimal
    """What is set aside for a move in price. """
    order_loss: Decimal
    """What the open orders would lose against that price. """


@dataclass(frozen=True, kw_only=True, slots=True)
class LedgerEntry:
    """One movement of roubles between two ledger accounts."""

    entry_id: int
    """Its number. """
    time: dt.datetime
    """When it was made. """
    kind: EntryKind
    """Why. """
    account: str
    """The settlement account it concerns. """
    debit: str
    """The ledger account that it lowers. """
    credit: str
    """The ledger account that it raises. """
    amount: Decimal
    """Always above zero. """
    reference: str
    """What it is for. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Balance:
    """What a ledger account holds. All balances sum to zero."""

    ledger_account: str
    """Such as "collateral:ACCOUNT", "charges:ACCOUNT" or "house:bank". """
    amount: Decimal
    """In roubles. """


@dataclass(frozen=True, kw_only=True, slots=True)
class VariationMargin:
    """What one position gained at one clearing."""

    account: str
    """The settlement account. """
    contract: str
    """The contract's code. """
    trading_day: dt.date
    """The trading day. """
    period: Period
    """Intraday or evening. """
    position: int
    """The position at the clearing. """
    settlement_price: Decimal
    """The new settlement price. """
    amount: Decimal
    """In roubles; below zero when paid by the account. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListAccountsResponse:
    """One page of a list."""

    accounts: Sequence[Account] = ()
    """In order of code. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListVariationMarginsResponse:
    """One page of a list."""

    margins: Sequence[VariationMargin] = ()
    """In order of clearing. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListLedgerEntriesResponse:
    """One page of a list."""

    entries: Sequence[LedgerEntry] = ()
    """In order of number. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListBalancesResponse:
    """One page of a list."""

    balances: Sequence[Balance] = ()
    """In order of name. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class OrderCheck:
    """An order to check."""

    account: str
    """The settlement account. """
    contract: str
    """The contract's code. """
    side: Side
    """Buy or sell. """
    price_ticks: int
    """Its price, in ticks. """
    quantity: int
    """Its open quantity. """
    replaced_price_ticks: int
    """The price of the order that it replaces. """
    replaced_quantity: int
    """The open quantity of the order that it replaces, or 0. """


@dataclass(frozen=True, kw_only=True, slots=True)
class CheckOrdersResponse:
    """The answers to a check."""

    verdicts: Sequence[Verdict] = ()
    """One for each order. """
    explanations: Mapping[int, str]
    """For each refused order's index, the limit with it and without it. """


@dataclass(frozen=True, kw_only=True, slots=True)
class AccountOpened:
    """A settlement account was opened."""

    account: str
    """Its code. """
    member: str
    """Whose it is. """
    owner: str
    """The beneficial owner. """


@dataclass(frozen=True, kw_only=True, slots=True)
class LedgerEntryPosted:
    """Money moved."""

    entry: LedgerEntry
    """The movement. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ClearingCompleted:
    """Variation margin has been paid and limits stand on the new prices."""

    trading_day: dt.date
    """The trading day. """
    period: Period
    """Intraday or evening. """
    prices: Sequence[ClearedPrice] = ()
    """The prices it used. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ClearedPrice:
    """A settlement price that clearing has applied."""

    contract: str
    """The contract's code. """
    price: Decimal
    """The price. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Tariff:
    """Fee rates, as fractions, and yearly fees."""

    exchange_rate: Decimal
    """Of a futures contract's value, for each side of a trade. """
    clearing_rate: Decimal
    """Of a futures contract's value, for each side of a trade. """
    auction_winner_rate: Decimal
    """Of a delivered agreement's value, paid by the winner. """
    auction_client_rate: Decimal
    """Of a delivered agreement's value, paid by the client. """
    subscription_fee: Decimal | None = None
    """What a member admitted to auctions pays for a calendar year, in roubles, the fixed fee included. """
    fixed_fee: Decimal | None = None
    """The part of the subscription that is the fixed Trading Exchange Fee, in roubles. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Charge:
    """A fee that a member owes."""

    charge_id: int
    """Its number. """
    kind: ChargeKind
    """What it is for. """
    member: str
    """Who pays. """
    account: str | None = None
    """The settlement account that pays a futures fee. Auctions are not cleared. """
    amount: Decimal
    """In roubles. Negative if it reverses a charge. """
    base: Decimal
    """One contract's value at the last evening price, the agreement's value, the subscription, or the fine for one violation. """
    rate: Decimal
    """The rate applied. """
    quantity: int
    """How many contracts or violations; otherwise 1. """
    day: dt.date
    """The trade's trading day, or else the date that the charge arose. """
    trade_id: int | None = None
    """The futures trade. """
    contract: str | None = None
    """Its contract. """
    active: bool | None = None
    """Whether the member's order was the incoming one. """
    agreement_id: int | None = None
    """The auction agreement. """
    year: int | None = None
    """The calendar year that a subscription pays for. """
    fixed_fee: Decimal | None = None
    """The part of a subscription that is the fixed Trading Exchange Fee. """
    sanction_id: int | None = None
    """The sanction that imposed a fine. """
    reverses: int | None = None
    """The charge that this one takes back, because its agreement was annulled. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListChargesResponse:
    """One page of a list."""

    charges: Sequence[Charge] = ()
    """In order of number. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ChargeRaised:
    """A member was charged."""

    charge: Charge
    """The charge. """


@dataclass(frozen=True, kw_only=True, slots=True)
class TariffChanged:
    """The operator changed the rates."""

    tariff: Tariff
    """The rates from now on. """


@dataclass(frozen=True, kw_only=True, slots=True)
class AuctionFeesFixed:
    """An agreement's fees were fixed, at the rates in force when it was made. They fall due on delivery."""

    agreement_id: int
    """The agreement's number. """
    winner_fee: Decimal
    """What the winner would pay, in roubles. """
    client_fee: Decimal
    """What the client would pay, in roubles. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Quantum:
    """A part of each trading day in which the maker must quote."""

    start: str
    """The venue's time of day, such as "07:00". """
    end: str
    """The venue's time of day, such as "10:00". """


@dataclass(frozen=True, kw_only=True, slots=True)
class Obligation:
    """How one contract must be quoted."""

    contract: str
    """The contract's code. """
    spread_rate: Decimal
    """The allowed spread as a fraction of the last intraday settlement price. """
    spread_floor: Decimal
    """The allowed spread is never less than this price difference. """
    size: int
    """The least quantity on each side, in contracts. """


@dataclass(frozen=True, kw_only=True, slots=True)
class MakerAgreement:
    """A member's obligation to quote."""

    agreement_id: int
    """Its number. """
    member: str
    """The market maker. """
    accounts: Sequence[str] = ()
    """The accounts whose orders count, together. """
    first_day: dt.date
    """The first trading day. """
    last_day: dt.date | None = None
    """The last trading day, if it has one. """
    quanta: Sequence[Quantum] = ()
    """When to quote. They are numbered from 0. """
    obligations: Sequence[Obligation] = ()
    """What to quote. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Presence:
    """How long a maker quoted one contract in one quantum."""

    agreement_id: int
    """The agreement. """
    member: str
    """The market maker. """
    trading_day: dt.date
    """The trading day. """
    quantum: int
    """The quantum's number. """
    contract: str
    """The contract's code. """
    allowed_spread: Decimal | None = None
    """The widest spread that counts, not rounded. Known once measuring has begun. """
    seconds_present: Decimal
    """Exact to the microsecond. """
    quantum_seconds: Decimal
    """The quantum's length. """
    percent: Decimal
    """Presence as a part of the whole quantum, rounded down to two decimals. """
    measured_until: dt.datetime
    """The end of the part that has been measured. """
    complete: bool = False
    """Whether the whole quantum has been measured. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListMakerAgreementsResponse:
    """One page of a list."""

    agreements: Sequence[MakerAgreement] = ()
    """In order of number. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListPresenceResponse:
    """One page of a list."""

    presence: Sequence[Presence] = ()
    """Oldest first. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class MakerAgreementCreated:
    """A member became a market maker."""

    agreement: MakerAgreement
    """Its obligations. """


@dataclass(frozen=True, kw_only=True, slots=True)
class PresenceMeasured:
    """A quantum has been measured to its end for one contract."""

    presence: Presence
    """The result. """


@dataclass(frozen=True, kw_only=True, slots=True)
class MiniSession:
    """One auction's trading."""

    auction_id: int
    """The auction's number. """
    client: str
    """The member that holds it; in a joint auction, the Authorized Client. """
    terms: AuctionTerms
    """Its terms. """
    status: MiniSessionStatus
    """How it stands. """
    closes_at: dt.datetime
    """When it closes, or closed. """
    orders: Sequence[AuctionOrder] = ()
    """The live orders, or those live at the close, best first. """
    opening_price: Decimal | None = None
    """The opening price now, or at the close, after automatic improvement and the client's changes. """
    client_price: Decimal | None = None
    """The opening price that the latest Client's Transaction set. """
    failure: FailureReason | None = None
    """Why it was not accomplished. """
    attempt: int | None = None
    """1, or more when the auction is held again after a suspension. """
    may_be_held_again: bool = False
    """Whether it was interrupted, and ResumeAuctions can still hold it again on its day. """
    proposal_id: int | None = None
    """The proposal that it came from. """
    series_since: dt.date | None = None
    """In a series, the date of the last opening price that the client stated. """


@dataclass(frozen=True, kw_only=True, slots=True)
class AuctionOrder:
    """An order in a mini session."""

    order_id: int
    """Its number, which is its place in time. """
    auction_id: int
    """Its auction. """
    member: str | None = None
    """Shown only to that member, the auction's client and exchange staff (NAMEX 3.4.5). """
    price: Decimal
    """In roubles a unit. """
    lots: int
    """How many lots. """
    filled_lots: int
    """How many it won. """
    status: AuctionOrderStatus
    """How it stands. """
    improves: int | None = None
    """The order that it replaced. Shown to those who see the member. """
    placed_at: dt.datetime
    """When it was registered. """
    annulment_reason: str | None = None
    """Why it, or the part that was not filled, was annulled. """
    attempt: int | None = None
    """The attempt at the auction that it was placed in. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Agreement:
    """A sale and purchase agreement made at an auction."""

    agreement_id: int
    """Its number. """
    auction_id: int
    """Its auction. """
    order_id: int
    """The winning order. """
    side: AuctionSide
    """Whether the client sells or buys. """
    client: str
    """The auction's client, or one of them. """
    winner: str
    """The other party. """
    commodity: str
    """The commodity's code. """
    price: Decimal
    """The winner's own price, in roubles a unit. """
    lots: int
    """How many lots. """
    quantity: Decimal
    """Lots x lot size. """
    value: Decimal
    """Price x quantity, in roubles, not rounded. """
    made_at: dt.datetime
    """When it was registered. """
    client_order_id: int | None = None
    """The Client's Order that accepted the winning one (NAMEX 3.6.1). """
    annulled_at: dt.datetime | None = None
    """When it was recognised as not concluded (NAMEX 3.6.11). """


@dataclass(frozen=True, kw_only=True, slots=True)
class Slot:
    """An auction's place in a new timetable."""

    auction_id: int
    """The auction's number. """
    starts_at: dt.datetime
    """When orders are first taken. """
    ends_at: dt.datetime | None = None
    """When it closes. By default it keeps its length. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Notice:
    """Something that the exchange tells all members."""

    notice_id: int
    """Its number. """
    kind: NoticeKind
    """What it announces. """
    published_at: dt.datetime
    """When it appeared. """
    text: str
    """The reason or the news. """
    cause: SuspensionCause | None = None
    """What brought a suspension about. """
    full: bool = False
    """Whether it was given for all of the day's auctions. """
    auction_ids: Sequence[int] = ()
    """The auctions that it affects. """
    resumes_at: dt.datetime | None = None
    """When trading resumes. """
    timetable: Sequence[Slot] = ()
    """The auctions' times from then on. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Order:
    """A futures order."""

    order_id: int
    """Its identifier, which stays the same through every replace. """
    number: int
    """Its place in time. A replace that loses priority gets a new number. """
    member: str
    """Whose it is. """
    account: str
    """The settlement account. """
    contract: str
    """The contract's code. """
    side: Side
    """Buy or sell. """
    type: OrderType
    """How it trades. """
    price: Decimal
    """Its limit price. """
    quantity: int
    """Its total quantity, filled part included. """
    filled: int
    """How much has traded. """
    open: int
    """How much can still trade. """
    status: OrderStatus
    """Whether it can still trade. """
    cancel_reason: CancelReason | None = None
    """Why it was cancelled. """
    reference: str
    """The member's own tag. """
    placed_at: dt.datetime
    """When it got its number. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Fill:
    """One order's part in a trade."""

    trade_id: int
    """The trade's number. """
    price: Decimal
    """The resting order's price. """
    quantity: int
    """In contracts. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Trade:
    """A futures trade."""

    trade_id: int
    """Its number. """
    contract: str
    """The contract's code. """
    price: Decimal
    """The resting order's price. """
    quantity: int
    """In contracts. """
    active_side: Side
    """The side of the incoming order. """
    trading_day: dt.date
    """The trading day it belongs to. """
    made_at: dt.datetime
    """When it was made. """
    buyer: TradeParty | None = None
    """Shown only to the buyer and the operator. """
    seller: TradeParty | None = None
    """Shown only to the seller and the operator. """


@dataclass(frozen=True, kw_only=True, slots=True)
class TradeParty:
    """One side of a trade."""

    member: str
    """The member's code. """
    account: str
    """The settlement account. """
    order_id: int
    """The order. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Level:
    """All orders at one price."""

    price: Decimal
    """The price. """
    quantity: int
    """Their open quantity. In an update, 0 removes the level. """
    queue: Sequence[QueuedOrder] = ()
    """The orders, first in time first, if asked for. """


@dataclass(frozen=True, kw_only=True, slots=True)
class QueuedOrder:
    """An order's place in a level."""

    order_id: int | None = None
    """Shown only to its owner and the operator. """
    open: int
    """Its open quantity. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Book:
    """The anonymous book of one contract."""

    contract: str
    """The contract's code. """
    open: bool = False
    """Whether new orders are taken now. """
    trading_day: dt.date
    """The trading day that is under way or comes next. """
    settlement_price: Decimal
    """The latest settlement price. """
    lowest_price: Decimal
    """The lowest price that a new order may have. """
    highest_price: Decimal
    """The highest price that a new order may have. """
    bids: Sequence[Level] = ()
    """Best first. """
    asks: Sequence[Level] = ()
    """Best first. """


@dataclass(frozen=True, kw_only=True, slots=True)
class NewOrder:
    """Places an order."""

    contract: str
    """The contract's code. """
    side: Side
    """Buy or sell. """
    price: Decimal
    """The limit price: on the tick and inside the price range. """
    quantity: int
    """1 to 1,000,000 contracts. """
    type: OrderType | None = None
    """A day order by default. """
    account: str | None = None
    """Needed only if the member has several. """
    reference: str | None = None
    """The member's own tag, up to 64 characters. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Replacement:
    """Changes an order's price and quantity."""

    order_id: int
    """The order. """
    price: Decimal
    """The new price. """
    quantity: int
    """The new total, filled part included. At or below the filled part, the order is cancelled. """


@dataclass(frozen=True, kw_only=True, slots=True)
class OrderCommand:
    """One step of a batch."""

    place: NewOrder | None = None
    """Place an order. """
    replace: Replacement | None = None
    """Replace an order. """
    cancel: int | None = None
    """Cancel the order with this id. """


@dataclass(frozen=True, kw_only=True, slots=True)
class OrderResult:
    """What one command did."""

    order: Order
    """The order afterwards. """
    fills: Sequence[Fill] = ()
    """Its trades, in order. """


@dataclass(frozen=True, kw_only=True, slots=True)
class CommandOutcome:
    """The answer to one command of a batch."""

    result: OrderResult | None = None
    """The command was carried out. """
    refusal: Refusal | None = None
    """The command changed nothing. """


@dataclass(frozen=True, kw_only=True, slots=True)
class CancelOrdersResponse:
    """What a mass cancel did."""

    order_ids: Sequence[int] = ()
    """The orders that were cancelled. """


@dataclass(frozen=True, kw_only=True, slots=True)
class OrderBatch:
    """Commands to carry out in order. Each succeeds or is refused by itself."""

    request_id: str | None = None
    """Makes a retry safe: the same id gets the first answer again. """
    commands: Sequence[OrderCommand] = ()
    """1 to 1,000 commands. """


@dataclass(frozen=True, kw_only=True, slots=True)
class BatchResult:
    """The answer to a batch."""

    request_id: str | None = None
    """The batch's id. """
    outcomes: Sequence[CommandOutcome] = ()
    """One for each command, in order. """
    refusal: Refusal | None = None
    """Set instead when the whole batch was refused. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListOrdersResponse:
    """One page of a list."""

    orders: Sequence[Order] = ()
    """In order of id. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListTradesResponse:
    """One page of a list."""

    trades: Sequence[Trade] = ()
    """In order of number. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class MarketUpdate:
    """A snapshot of a book, or a change to it."""

    sequence: int
    """The last event of matching that it reflects. """
    snapshot: bool = False
    """Whether it holds the whole book, which replaces any earlier one. """
    bids: Sequence[Level] = ()
    """Levels with their new quantities. """
    asks: Sequence[Level] = ()
    """Levels with their new quantities. """
    trades: Sequence[Trade] = ()
    """New trades, without their parties. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Execution:
    """Something that happened to one of the member's orders."""

    sequence: int
    """Rises with each execution, with gaps. Resume from the last one seen. """
    time: dt.datetime
    """When it happened. """
    change: OrderChange | None = None
    """What happened to a futures order. """
    order: Order | None = None
    """That order afterwards. """
    fill: Fill | None = None
    """The trade, if it was filled. """
    auction_order: AuctionOrder | None = None
    """Or: an auction order as it now is. """
    agreement: Agreement | None = None
    """Or: an agreement that the member is party to. """
    annulled_agreement: Agreement | None = None
    """Or: such an agreement that has been annulled. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListAgreementsResponse:
    """One page of a list."""

    agreements: Sequence[Agreement] = ()
    """In order of number. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListNoticesResponse:
    """One page of a list."""

    notices: Sequence[Notice] = ()
    """In order of publication. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class OrderChanged:
    """A futures order was placed, replaced, reduced, filled or cancelled."""

    change: OrderChange
    """What happened. """
    order: Order
    """The order afterwards. """
    fill: Fill | None = None
    """The trade, if it was filled. """


@dataclass(frozen=True, kw_only=True, slots=True)
class TradeMade:
    """Two futures orders traded."""

    trade: Trade
    """The trade, with both parties. """


@dataclass(frozen=True, kw_only=True, slots=True)
class BookChanged:
    """Levels of a book changed."""

    contract: str
    """The contract's code. """
    bids: Sequence[Level] = ()
    """Levels with their new quantities. """
    asks: Sequence[Level] = ()
    """Levels with their new quantities. """


@dataclass(frozen=True, kw_only=True, slots=True)
class PhaseChanged:
    """The futures timetable moved on. No later event has an earlier time."""

    trading_day: dt.date
    """The trading day that is under way or comes next. """
    open: bool = False
    """Whether the timetable allows trading from now on. """


@dataclass(frozen=True, kw_only=True, slots=True)
class PeriodEnded:
    """A settlement period ended. The books stay closed until it has been cleared."""

    trading_day: dt.date
    """Its trading day. """
    period: Period
    """Intraday or evening. """
    started_at: dt.datetime
    """When it began. """
    tops: Sequence[TopOfBook] = ()
    """The best orders of every contract that trades on the day. """


@dataclass(frozen=True, kw_only=True, slots=True)
class TopOfBook:
    """A contract's best orders."""

    contract: str
    """The contract's code. """
    best_bid: Decimal | None = None
    """The highest buy price. """
    best_ask: Decimal | None = None
    """The lowest sell price. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ChecksClosed:
    """Matching will use no approval from these pre-trade checks any more, so their reservations end."""

    through_check_id: int
    """This check and all earlier ones. """


@dataclass(frozen=True, kw_only=True, slots=True)
class AuctionOrderChanged:
    """An auction order was registered, improved, executed or annulled."""

    order: AuctionOrder
    """The order afterwards. """
    login: str | None = None
    """The login that signed it, when it is registered. """


@dataclass(frozen=True, kw_only=True, slots=True)
class AgreementMade:
    """An auction's winner and client made an agreement."""

    agreement: Agreement
    """The agreement. """


@dataclass(frozen=True, kw_only=True, slots=True)
class MiniSessionChanged:
    """A mini session was scheduled, amended, suspended, opened, closed or cancelled."""

    auction_id: int
    """The auction's number. """
    status: MiniSessionStatus
    """How it now stands. """
    session: MiniSession | None = None
    """The session as it now is, without its orders. """
    series_result: SeriesResult | None = None
    """What it passes on to the next auction of its series, once it has closed. """


@dataclass(frozen=True, kw_only=True, slots=True)
class AuctionOrderRefused:
    """An auction order was not registered (NAMEX 3.3.9)."""

    order: FiledOrder
    """The order as it was received. """


@dataclass(frozen=True, kw_only=True, slots=True)
class OpeningPriceChanged:
    """A mini session's opening price changed, by itself or by a Client's Transaction."""

    auction_id: int
    """The auction's number. """
    price: Decimal
    """The new opening price. """
    login: str | None = None
    """The login that signed the Client's Transaction. """


@dataclass(frozen=True, kw_only=True, slots=True)
class MiniSessionProlonged:
    """A late order moved a mini session's close."""

    auction_id: int
    """The auction's number. """
    closes_at: dt.datetime
    """The new close. """


@dataclass(frozen=True, kw_only=True, slots=True)
class AgreementAnnulled:
    """An agreement was recognised as not concluded."""

    agreement: Agreement
    """The agreement. """


@dataclass(frozen=True, kw_only=True, slots=True)
class NoticePublished:
    """The exchange told all members something."""

    notice: Notice
    """The notice. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Member:
    """A firm that trades."""

    code: str
    """Its identifier. """
    name: str
    """Its legal name. """
    admissions: Sequence[Admission] = ()
    """The markets it may use. """
    suspended: bool = False
    """Whether its admission is suspended. """
    suspension_reason: str
    """Why, while it is. """
    email: str | None = None
    """Where its extracts are sent. """
    terminated: bool = False
    """Whether its admissions were ended as a sanction. AdmitMember admits it anew. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Login:
    """An identifier with a password and a role."""

    login: str
    """The identifier. """
    role: Role
    """What it may do. """
    member: str
    """The member that a trader or viewer belongs to. """
    disabled: bool = False
    """Whether it is refused. """
    generation: int
    """Rises with each change. Tokens of an earlier generation are refused. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Token:
    """Proof of a sign-in."""

    token: str
    """Send it as "authorization: Bearer TOKEN". """
    expires_in_seconds: int
    """How long it lasts, in real time. """
    login: Login
    """Whose it is. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Commodity:
    """Goods that are auctioned, or that underlie a contract."""

    code: str
    """Its identifier. """
    name: str
    """Its name. """
    unit: str
    """What a price is for, such as "t". """
    kind: CommodityKind | None = None
    """Goods, if not set. """
    specification: Sequence[SpecificationEntry] = ()
    """What the Specification says of it, in order of date. Each entry holds until the next. """


@dataclass(frozen=True, kw_only=True, slots=True)
class SpecificationEntry:
    """A commodity's entry in the Specification for auctions."""

    effective_date: dt.date
    """When it comes into force. """
    announced_at: dt.datetime
    """When it was disclosed. """
    excluded: bool = False
    """Whether the commodity may not be auctioned. """
    quality: str
    """Its quality characteristics. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Sanction:
    """An enforcement action against a member."""

    sanction_id: int
    """Its number. """
    member: str
    """The member's code. """
    kind: SanctionKind
    """What was done. """
    reason: str
    """Why. """
    imposed_at: dt.datetime
    """When. """
    violations: int | None = None
    """How many violations a fine is for. """
    amount: Decimal | None = None
    """The fine, in roubles. """


@dataclass(frozen=True, kw_only=True, slots=True)
class CalendarYear:
    """One year of the venue's calendar."""

    year: int
    """The year. """
    confirmed: bool = False
    """Whether the operator has checked its holidays, moved days off and working Saturdays. """
    break_first_date: dt.date | None = None
    """The first day of its break, when no auction is held. Until the year is confirmed, the break is its first three days off in a row. """
    break_last_date: dt.date | None = None
    """The last day of the break. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Contract:
    """A futures contract."""

    code: str
    """Its identifier, such as "BR-4.27". """
    underlying: str
    """The commodity's code. """
    expiry: dt.date
    """Its last trading day. """
    tick: Decimal
    """The price step. """
    tick_value: Decimal
    """What one tick is worth for one contract, in roubles. """
    listing_price: Decimal
    """The first settlement price. """
    price_range: Decimal
    """How far an order may lie from the settlement price, as a fraction of it. """
    risk_rates: Sequence[Decimal] = ()
    """Three market risk rates, as fractions: up to the first limit, between the limits, and above. """
    concentration_limits: Sequence[int] = ()
    """Two sizes, in contracts, at which the risk rate steps up. """
    deviation_index: Decimal | None = None
    """Caps a settlement price's move at this part of the price range (MOEX settlement prices 9.3). """
    first_trading_day: dt.date | None = None
    """Its first trading day; by default the current one. """
    negative_prices: bool = False
    """Whether prices may be zero or less. """


@dataclass(frozen=True, kw_only=True, slots=True)
class CalendarDay:
    """One date in the venue's calendar."""

    date: dt.date
    """The date. """
    business_day: bool = False
    """Whether the exchange works. """
    note: str
    """Why it differs from an ordinary week. """


@dataclass(frozen=True, kw_only=True, slots=True)
class Clock:
    """The exchange's time."""

    now: dt.datetime
    """The time. """
    simulated: bool = False
    """Whether AdvanceClock moves it. """
    time_zone: str
    """The venue's zone, such as "Europe/Moscow". """


@dataclass(frozen=True, kw_only=True, slots=True)
class ExchangeStatus:
    """The progress of all services."""

    settled: bool = False
    """Whether every service has applied every event, with no fault. """
    services: Sequence[ServiceStatus] = ()
    """Each service's progress. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListMembersResponse:
    """One page of a list."""

    members: Sequence[Member] = ()
    """In order of code. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListLoginsResponse:
    """One page of a list."""

    logins: Sequence[Login] = ()
    """In order of identifier. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListCommoditiesResponse:
    """One page of a list."""

    commodities: Sequence[Commodity] = ()
    """In order of code. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListContractsResponse:
    """One page of a list."""

    contracts: Sequence[Contract] = ()
    """In order of code. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListCalendarDaysResponse:
    """One page of a list."""

    days: Sequence[CalendarDay] = ()
    """In order of date. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListSanctionsResponse:
    """One page of a list."""

    sanctions: Sequence[Sanction] = ()
    """In order of number. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class MemberChanged:
    """A member was registered, admitted, suspended or resumed."""

    member: Member
    """The member as it now is. """


@dataclass(frozen=True, kw_only=True, slots=True)
class LoginChanged:
    """A login was created or changed."""

    login: Login
    """The login as it now is. """


@dataclass(frozen=True, kw_only=True, slots=True)
class CommodityCreated:
    """A commodity was admitted."""

    commodity: Commodity
    """The commodity. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ContractCreated:
    """A futures contract was listed."""

    contract: Contract
    """Its terms. """


@dataclass(frozen=True, kw_only=True, slots=True)
class CalendarChanged:
    """Dates were set. A date that was never set is a business day from Monday to Friday."""

    days: Sequence[CalendarDay] = ()
    """The dates. """


@dataclass(frozen=True, kw_only=True, slots=True)
class CommodityChanged:
    """A change to the Specification was announced."""

    commodity: Commodity
    """The commodity as it now is. """


@dataclass(frozen=True, kw_only=True, slots=True)
class SanctionImposed:
    """A member was sanctioned."""

    sanction: Sanction
    """The sanction. """


@dataclass(frozen=True, kw_only=True, slots=True)
class CalendarYearConfirmed:
    """The operator confirmed a year, or moved its break."""

    year: CalendarYear
    """The year as it now is. """


@dataclass(frozen=True, kw_only=True, slots=True)
class YearBegan:
    """A calendar year began in the venue's time zone."""

    year: int
    """The year. """


@dataclass(frozen=True, kw_only=True, slots=True)
class SettlementPrice:
    """A settlement price, with the clause and the inputs that gave it."""

    contract: str
    """The contract's code. """
    trading_day: dt.date
    """The trading day. """
    period: Period
    """What fixed it. """
    price: Decimal
    """The price. """
    clause: str
    """The clause of the MOEX methodology, such as "7.2.2". """
    fixed_at: dt.datetime
    """The end of its period, or when the contract was listed. """
    previous_price: Decimal | None = None
    """The price before it. """
    previous_evening_price: Decimal | None = None
    """The evening price before it. """
    last_trade_id: int | None = None
    """The trading day's last trade up to the period's end. """
    last_trade_price: Decimal | None = None
    """That trade's price. """
    last_trade_at: dt.datetime | None = None
    """That trade's time. """
    best_bid: Decimal | None = None
    """The highest buy order at the period's end. """
    best_ask: Decimal | None = None
    """The lowest sell order at the period's end. """
    max_move: Decimal | None = None
    """The most that clause 9.3 lets the price move, if the contract has an index. """


@dataclass(frozen=True, kw_only=True, slots=True)
class ListPricesResponse:
    """One page of a list."""

    prices: Sequence[SettlementPrice] = ()
    """Oldest first. """
    next_page_token: str
    """Empty on the last page. """


@dataclass(frozen=True, kw_only=True, slots=True)
class PricesFixed:
    """A settlement period's prices were fixed."""

    trading_day: dt.date
    """The trading day. """
    period: Period
    """Intraday or evening. """
    prices: Sequence[SettlementPrice] = ()
    """One for each contract that trades on the day. """
