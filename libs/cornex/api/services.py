# Generated from protos/ by `make generate`. Do not edit.
"""A typed method for each RPC, sync and async."""

from __future__ import annotations
import datetime as dt
from collections.abc import AsyncGenerator, AsyncIterable, AsyncIterator
from collections.abc import Generator, Iterable, Iterator, Sequence
from decimal import Decimal
from cornex.api import models
from cornex.async_transport import AsyncTransport
from cornex.sync_transport import SyncTransport


class SyncAuctionsService:
    """Auction proposals, the Consolidated List, and delivery results."""

    def __init__(self, transport: SyncTransport) -> None:
        self._transport = transport

    def submit_proposal(self, *, request_id: str | None = None, terms: models.AuctionTerms) -> models.Proposal:
        """Proposes an auction, by 15:00 on the fourth business day before it (NAMEX 3.1.1)."""
        return self._transport.call(
            "cornex.api.auctions.v1.AuctionsService.SubmitProposal",
            models.Proposal,
            {"request_id": request_id, "terms": terms},
        )

    def list_proposals(self, *, client: str | None = None) -> Iterator[models.Proposal]:
        """Lists proposals. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.auctions.v1.AuctionsService.ListProposals", models.Proposal, {"client": client}
        )

    def list_auctions(self, *, date: dt.date | None = None) -> Iterator[models.Auction]:
        """Reads the Consolidated List."""
        return self._transport.pages(
            "cornex.api.auctions.v1.AuctionsService.ListAuctions", models.Auction, {"date": date}
        )

    def report_delivery(
        self,
        *,
        request_id: str | None = None,
        agreement_id: int,
        status: models.DeliveryStatus,
        reason: str | None = None,
    ) -> models.Delivery:
        """Says, as the auction's client, whether an agreement ended in delivery (NAMEX 5.5)."""
        return self._transport.call(
            "cornex.api.auctions.v1.AuctionsService.ReportDelivery",
            models.Delivery,
            {"request_id": request_id, "agreement_id": agreement_id, "status": status, "reason": reason},
        )

    def list_deliveries(self, *, member: str | None = None) -> Iterator[models.Delivery]:
        """Lists the delivery state of agreements. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.auctions.v1.AuctionsService.ListDeliveries", models.Delivery, {"member": member}
        )

    def read_events(self, *, after_sequence: int | None = None) -> models.ReadEventsResponse:
        """Reads this service's event log."""
        return self._transport.call(
            "cornex.api.auctions.v1.AuctionsService.ReadEvents",
            models.ReadEventsResponse,
            {"after_sequence": after_sequence},
        )


class SyncClearingService:
    """Settlement accounts, collateral, the Single Limit, positions and variation margin."""

    def __init__(self, transport: SyncTransport) -> None:
        self._transport = transport

    def open_account(
        self, *, request_id: str | None = None, member: str, code: str, owner: str | None = None
    ) -> models.Account:
        """Opens a settlement account for a member."""
        return self._transport.call(
            "cornex.api.clearing.v1.ClearingService.OpenAccount",
            models.Account,
            {"request_id": request_id, "member": member, "code": code, "owner": owner},
        )

    def deposit(
        self, *, request_id: str | None = None, account: str, amount: Decimal, reference: str | None = None
    ) -> models.LedgerEntry:
        """Credits roubles that have arrived as collateral."""
        return self._transport.call(
            "cornex.api.clearing.v1.ClearingService.Deposit",
            models.LedgerEntry,
            {"request_id": request_id, "account": account, "amount": amount, "reference": reference},
        )

    def withdraw(
        self, *, request_id: str | None = None, account: str, amount: Decimal, reference: str | None = None
    ) -> models.LedgerEntry:
        """Returns collateral, if the Single Limit stays at zero or more (NCC 13.4)."""
        return self._transport.call(
            "cornex.api.clearing.v1.ClearingService.Withdraw",
            models.LedgerEntry,
            {"request_id": request_id, "account": account, "amount": amount, "reference": reference},
        )

    def get_account(self, *, account: str | None = None) -> models.Account:
        """Reads an account with its positions and Single Limit."""
        return self._transport.call(
            "cornex.api.clearing.v1.ClearingService.GetAccount", models.Account, {"account": account}
        )

    def list_accounts(self, *, member: str | None = None) -> Iterator[models.Account]:
        """Lists accounts. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.clearing.v1.ClearingService.ListAccounts", models.Account, {"member": member}
        )

    def list_variation_margins(
        self, *, account: str | None = None, trading_day: dt.date | None = None
    ) -> Iterator[models.VariationMargin]:
        """Lists the variation margin of each clearing. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.clearing.v1.ClearingService.ListVariationMargins",
            models.VariationMargin,
            {"account": account, "trading_day": trading_day},
        )

    def list_ledger_entries(self, *, account: str | None = None) -> Iterator[models.LedgerEntry]:
        """Lists movements of money. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.clearing.v1.ClearingService.ListLedgerEntries", models.LedgerEntry, {"account": account}
        )

    def list_balances(self) -> Iterator[models.Balance]:
        """Lists the balance of every ledger account, the clearing house's too."""
        return self._transport.pages("cornex.api.clearing.v1.ClearingService.ListBalances", models.Balance, {})

    def read_events(self, *, after_sequence: int | None = None) -> models.ReadEventsResponse:
        """Reads this service's event log."""
        return self._transport.call(
            "cornex.api.clearing.v1.ClearingService.ReadEvents",
            models.ReadEventsResponse,
            {"after_sequence": after_sequence},
        )


class SyncFeesService:
    """Tariffs and charges."""

    def __init__(self, transport: SyncTransport) -> None:
        self._transport = transport

    def get_tariff(self) -> models.Tariff:
        """Reads the rates in force."""
        return self._transport.call("cornex.api.fees.v1.FeesService.GetTariff", models.Tariff, {})

    def set_tariff(
        self,
        *,
        request_id: str | None = None,
        exchange_rate: Decimal | None = None,
        clearing_rate: Decimal | None = None,
        auction_winner_rate: Decimal | None = None,
        auction_client_rate: Decimal | None = None,
    ) -> models.Tariff:
        """Changes rates from now on. Past charges stay as they are."""
        return self._transport.call(
            "cornex.api.fees.v1.FeesService.SetTariff",
            models.Tariff,
            {
                "request_id": request_id,
                "exchange_rate": exchange_rate,
                "clearing_rate": clearing_rate,
                "auction_winner_rate": auction_winner_rate,
                "auction_client_rate": auction_client_rate,
            },
        )

    def list_charges(self, *, member: str | None = None, day: dt.date | None = None) -> Iterator[models.Charge]:
        """Lists charges. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.fees.v1.FeesService.ListCharges", models.Charge, {"member": member, "day": day}
        )

    def read_events(self, *, after_sequence: int | None = None) -> models.ReadEventsResponse:
        """Reads this service's event log."""
        return self._transport.call(
            "cornex.api.fees.v1.FeesService.ReadEvents", models.ReadEventsResponse, {"after_sequence": after_sequence}
        )


class SyncMarketMakersService:
    """Market makers' obligations, and how long they met them."""

    def __init__(self, transport: SyncTransport) -> None:
        self._transport = transport

    def create_maker_agreement(
        self,
        *,
        request_id: str | None = None,
        member: str,
        accounts: Sequence[str] = (),
        first_day: dt.date | None = None,
        last_day: dt.date | None = None,
        quanta: Sequence[models.Quantum] = (),
        obligations: Sequence[models.Obligation] = (),
    ) -> models.MakerAgreement:
        """Puts a member's accounts under an obligation to quote."""
        return self._transport.call(
            "cornex.api.marketmakers.v1.MarketMakersService.CreateMakerAgreement",
            models.MakerAgreement,
            {
                "request_id": request_id,
                "member": member,
                "accounts": accounts,
                "first_day": first_day,
                "last_day": last_day,
                "quanta": quanta,
                "obligations": obligations,
            },
        )

    def list_maker_agreements(self, *, member: str | None = None) -> Iterator[models.MakerAgreement]:
        """Lists agreements. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.marketmakers.v1.MarketMakersService.ListMakerAgreements",
            models.MakerAgreement,
            {"member": member},
        )

    def list_presence(
        self, *, member: str | None = None, trading_day: dt.date | None = None
    ) -> Iterator[models.Presence]:
        """Lists quote presence by day, quantum and contract. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.marketmakers.v1.MarketMakersService.ListPresence",
            models.Presence,
            {"member": member, "trading_day": trading_day},
        )

    def read_events(self, *, after_sequence: int | None = None) -> models.ReadEventsResponse:
        """Reads this service's event log."""
        return self._transport.call(
            "cornex.api.marketmakers.v1.MarketMakersService.ReadEvents",
            models.ReadEventsResponse,
            {"after_sequence": after_sequence},
        )


class SyncMatchingService:
    """Futures order books and auction mini sessions."""

    def __init__(self, transport: SyncTransport) -> None:
        self._transport = transport

    def place_order(
        self,
        *,
        request_id: str | None = None,
        contract: str,
        side: models.Side,
        price: Decimal,
        quantity: int,
        type: models.OrderType | None = None,
        account: str | None = None,
        reference: str | None = None,
    ) -> models.OrderResult:
        """Places a futures order, after the Single Limit check."""
        return self._transport.call(
            "cornex.api.matching.v1.MatchingService.PlaceOrder",
            models.OrderResult,
            {
                "request_id": request_id,
                "contract": contract,
                "side": side,
                "price": price,
                "quantity": quantity,
                "type": type,
                "account": account,
                "reference": reference,
            },
        )

    def replace_order(
        self, *, request_id: str | None = None, order_id: int, price: Decimal, quantity: int
    ) -> models.OrderResult:
        """Changes an order's price and total quantity. A refusal leaves the order as it was."""
        return self._transport.call(
            "cornex.api.matching.v1.MatchingService.ReplaceOrder",
            models.OrderResult,
            {"request_id": request_id, "order_id": order_id, "price": price, "quantity": quantity},
        )

    def cancel_order(self, *, request_id: str | None = None, order_id: int) -> models.OrderResult:
        """Cancels an order."""
        return self._transport.call(
            "cornex.api.matching.v1.MatchingService.CancelOrder",
            models.OrderResult,
            {"request_id": request_id, "order_id": order_id},
        )

    def cancel_orders(
        self,
        *,
        request_id: str | None = None,
        member: str | None = None,
        account: str | None = None,
        contract: str | None = None,
        side: models.Side | None = None,
    ) -> models.CancelOrdersResponse:
        """Cancels all of a member's orders that match the filters."""
        return self._transport.call(
            "cornex.api.matching.v1.MatchingService.CancelOrders",
            models.CancelOrdersResponse,
            {"request_id": request_id, "member": member, "account": account, "contract": contract, "side": side},
        )

    def submit_batches(self, batches: Iterable[models.OrderBatch]) -> Generator[models.BatchResult, None, None]:
        """Takes batches of commands, carries them out in order, and answers each batch once it is durable."""
        return self._transport.exchange(
            "cornex.api.matching.v1.MatchingService.SubmitBatches", models.BatchResult, batches
        )

    def list_orders(self, *, member: str | None = None, contract: str | None = None) -> Iterator[models.Order]:
        """Lists open futures orders. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.matching.v1.MatchingService.ListOrders", models.Order, {"member": member, "contract": contract}
        )

    def list_trades(
        self, *, member: str | None = None, contract: str | None = None, after_trade_id: int | None = None
    ) -> Iterator[models.Trade]:
        """Lists futures trades. A member sees only its own side of its own trades."""
        return self._transport.pages(
            "cornex.api.matching.v1.MatchingService.ListTrades",
            models.Trade,
            {"member": member, "contract": contract, "after_trade_id": after_trade_id},
        )

    def get_book(self, *, contract: str, depth: int | None = None, with_queues: bool = False) -> models.Book:
        """Reads a contract's anonymous book."""
        return self._transport.call(
            "cornex.api.matching.v1.MatchingService.GetBook",
            models.Book,
            {"contract": contract, "depth": depth, "with_queues": with_queues},
        )

    def watch_market(self, *, contract: str) -> Generator[models.MarketUpdate, None, None]:
        """Streams a contract's anonymous book and trades: a snapshot, then updates."""
        return self._transport.watch(
            "cornex.api.matching.v1.MatchingService.WatchMarket", models.MarketUpdate, {"contract": contract}
        )

    def watch_executions(self, *, after_sequence: int | None = None) -> Generator[models.Execution, None, None]:
        """Streams all that happens to the member's own orders, from a sequence number on."""
        return self._transport.watch(
            "cornex.api.matching.v1.MatchingService.WatchExecutions",
            models.Execution,
            {"after_sequence": after_sequence},
        )

    def place_auction_order(
        self, *, request_id: str | None = None, auction_id: int, price: Decimal, lots: int, improves: int | None = None
    ) -> models.AuctionOrder:
        """Places or improves an order in a mini session. It cannot be withdrawn."""
        return self._transport.call(
            "cornex.api.matching.v1.MatchingService.PlaceAuctionOrder",
            models.AuctionOrder,
            {"request_id": request_id, "auction_id": auction_id, "price": price, "lots": lots, "improves": improves},
        )

    def get_mini_session(self, *, auction_id: int) -> models.MiniSession:
        """Reads a mini session and its orders."""
        return self._transport.call(
            "cornex.api.matching.v1.MatchingService.GetMiniSession", models.MiniSession, {"auction_id": auction_id}
        )

    def watch_mini_session(self, *, auction_id: int) -> Generator[models.MiniSession, None, None]:
        """Streams a mini session as it changes, until it closes."""
        return self._transport.watch(
            "cornex.api.matching.v1.MatchingService.WatchMiniSession", models.MiniSession, {"auction_id": auction_id}
        )

    def list_agreements(
        self, *, member: str | None = None, auction_id: int | None = None
    ) -> Iterator[models.Agreement]:
        """Reads the register of agreements. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.matching.v1.MatchingService.ListAgreements",
            models.Agreement,
            {"member": member, "auction_id": auction_id},
        )

    def read_events(self, *, after_sequence: int | None = None) -> models.ReadEventsResponse:
        """Reads this service's event log."""
        return self._transport.call(
            "cornex.api.matching.v1.MatchingService.ReadEvents",
            models.ReadEventsResponse,
            {"after_sequence": after_sequence},
        )


class SyncRegistryService:
    """Members, logins, commodities, futures contracts, the calendar and the clock."""

    def __init__(self, transport: SyncTransport) -> None:
        self._transport = transport

    def sign_in(self, *, login: str, password: str) -> models.Token:
        """Exchanges an identifier and password for a short-lived token."""
        return self._transport.call(
            "cornex.api.registry.v1.RegistryService.SignIn", models.Token, {"login": login, "password": password}
        )

    def change_password(self, *, request_id: str | None = None, old_password: str, new_password: str) -> models.Login:
        """Changes the caller's own password and ends its other tokens."""
        return self._transport.call(
            "cornex.api.registry.v1.RegistryService.ChangePassword",
            models.Login,
            {"request_id": request_id, "old_password": old_password, "new_password": new_password},
        )

    def create_member(
        self, *, request_id: str | None = None, code: str, name: str, admissions: Sequence[models.Admission] = ()
    ) -> models.Member:
        """Registers a trading member."""
        return self._transport.call(
            "cornex.api.registry.v1.RegistryService.CreateMember",
            models.Member,
            {"request_id": request_id, "code": code, "name": name, "admissions": admissions},
        )

    def admit_member(
        self, *, request_id: str | None = None, member: str, admissions: Sequence[models.Admission] = ()
    ) -> models.Member:
        """Replaces the list of markets that a member is admitted to."""
        return self._transport.call(
            "cornex.api.registry.v1.RegistryService.AdmitMember",
            models.Member,
            {"request_id": request_id, "member": member, "admissions": admissions},
        )

    def suspend_member(self, *, request_id: str | None = None, member: str, reason: str) -> models.Member:
        """Stops a member's trading at once and cancels its futures orders."""
        return self._transport.call(
            "cornex.api.registry.v1.RegistryService.SuspendMember",
            models.Member,
            {"request_id": request_id, "member": member, "reason": reason},
        )

    def resume_member(self, *, request_id: str | None = None, member: str) -> models.Member:
        """Ends a suspension."""
        return self._transport.call(
            "cornex.api.registry.v1.RegistryService.ResumeMember",
            models.Member,
            {"request_id": request_id, "member": member},
        )

    def list_members(self) -> Iterator[models.Member]:
        """Lists members. A member sees only itself."""
        return self._transport.pages("cornex.api.registry.v1.RegistryService.ListMembers", models.Member, {})

    def create_login(
        self, *, request_id: str | None = None, login: str, password: str, role: models.Role, member: str | None = None
    ) -> models.Login:
        """Creates a login."""
        return self._transport.call(
            "cornex.api.registry.v1.RegistryService.CreateLogin",
            models.Login,
            {"request_id": request_id, "login": login, "password": password, "role": role, "member": member},
        )

    def update_login(
        self, *, request_id: str | None = None, login: str, disabled: bool | None = None, password: str | None = None
    ) -> models.Login:
        """Disables or enables a login, or resets its password. Ends its tokens and any lock-out."""
        return self._transport.call(
            "cornex.api.registry.v1.RegistryService.UpdateLogin",
            models.Login,
            {"request_id": request_id, "login": login, "disabled": disabled, "password": password},
        )

    def list_logins(self) -> Iterator[models.Login]:
        """Lists logins."""
        return self._transport.pages("cornex.api.registry.v1.RegistryService.ListLogins", models.Login, {})

    def create_commodity(self, *, request_id: str | None = None, code: str, name: str, unit: str) -> models.Commodity:
        """Admits a commodity to trading."""
        return self._transport.call(
            "cornex.api.registry.v1.RegistryService.CreateCommodity",
            models.Commodity,
            {"request_id": request_id, "code": code, "name": name, "unit": unit},
        )

    def list_commodities(self) -> Iterator[models.Commodity]:
        """Lists commodities."""
        return self._transport.pages("cornex.api.registry.v1.RegistryService.ListCommodities", models.Commodity, {})

    def create_contract(self, *, request_id: str | None = None, contract: models.Contract) -> models.Contract:
        """Lists a futures contract for trading."""
        return self._transport.call(
            "cornex.api.registry.v1.RegistryService.CreateContract",
            models.Contract,
            {"request_id": request_id, "contract": contract},
        )

    def list_contracts(self) -> Iterator[models.Contract]:
        """Lists futures contracts."""
        return self._transport.pages("cornex.api.registry.v1.RegistryService.ListContracts", models.Contract, {})

    def set_calendar_day(
        self, *, request_id: str | None = None, date: dt.date, business_day: bool = False, note: str | None = None
    ) -> models.CalendarDay:
        """Makes a future date a business day or a day off."""
        return self._transport.call(
            "cornex.api.registry.v1.RegistryService.SetCalendarDay",
            models.CalendarDay,
            {"request_id": request_id, "date": date, "business_day": business_day, "note": note},
        )

    def list_calendar_days(self, *, first_date: dt.date, last_date: dt.date) -> Iterator[models.CalendarDay]:
        """Lists every date in a range, and whether it is a business day."""
        return self._transport.pages(
            "cornex.api.registry.v1.RegistryService.ListCalendarDays",
            models.CalendarDay,
            {"first_date": first_date, "last_date": last_date},
        )

    def get_clock(self) -> models.Clock:
        """Tells the exchange's time."""
        return self._transport.call("cornex.api.registry.v1.RegistryService.GetClock", models.Clock, {})

    def advance_clock(self, *, request_id: str | None = None, to: dt.datetime) -> models.Clock:
        """Moves the simulated clock through every due timer, and returns when all services have caught up."""
        return self._transport.call(
            "cornex.api.registry.v1.RegistryService.AdvanceClock", models.Clock, {"request_id": request_id, "to": to}
        )

    def get_status(self) -> models.ExchangeStatus:
        """Lets all services catch up with each other, and reports how far each has got."""
        return self._transport.call("cornex.api.registry.v1.RegistryService.GetStatus", models.ExchangeStatus, {})

    def read_events(self, *, after_sequence: int | None = None) -> models.ReadEventsResponse:
        """Reads this service's event log."""
        return self._transport.call(
            "cornex.api.registry.v1.RegistryService.ReadEvents",
            models.ReadEventsResponse,
            {"after_sequence": after_sequence},
        )


class SyncSettlementService:
    """Settlement prices of futures."""

    def __init__(self, transport: SyncTransport) -> None:
        self._transport = transport

    def get_price(self, *, contract: str) -> models.SettlementPrice:
        """Reads a contract's latest settlement price."""
        return self._transport.call(
            "cornex.api.settlement.v1.SettlementService.GetPrice", models.SettlementPrice, {"contract": contract}
        )

    def list_prices(
        self, *, contract: str | None = None, trading_day: dt.date | None = None
    ) -> Iterator[models.SettlementPrice]:
        """Lists settlement prices."""
        return self._transport.pages(
            "cornex.api.settlement.v1.SettlementService.ListPrices",
            models.SettlementPrice,
            {"contract": contract, "trading_day": trading_day},
        )

    def read_events(self, *, after_sequence: int | None = None) -> models.ReadEventsResponse:
        """Reads this service's event log."""
        return self._transport.call(
            "cornex.api.settlement.v1.SettlementService.ReadEvents",
            models.ReadEventsResponse,
            {"after_sequence": after_sequence},
        )


class SyncServices:
    def __init__(self, transport: SyncTransport) -> None:
        self._transport = transport
        self.auctions = SyncAuctionsService(transport)
        self.clearing = SyncClearingService(transport)
        self.fees = SyncFeesService(transport)
        self.marketmakers = SyncMarketMakersService(transport)
        self.matching = SyncMatchingService(transport)
        self.registry = SyncRegistryService(transport)
        self.settlement = SyncSettlementService(transport)


class AsyncAuctionsService:
    """Auction proposals, the Consolidated List, and delivery results."""

    def __init__(self, transport: AsyncTransport) -> None:
        self._transport = transport

    async def submit_proposal(self, *, request_id: str | None = None, terms: models.AuctionTerms) -> models.Proposal:
        """Proposes an auction, by 15:00 on the fourth business day before it (NAMEX 3.1.1)."""
        return await self._transport.call(
            "cornex.api.auctions.v1.AuctionsService.SubmitProposal",
            models.Proposal,
            {"request_id": request_id, "terms": terms},
        )

    def list_proposals(self, *, client: str | None = None) -> AsyncIterator[models.Proposal]:
        """Lists proposals. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.auctions.v1.AuctionsService.ListProposals", models.Proposal, {"client": client}
        )

    def list_auctions(self, *, date: dt.date | None = None) -> AsyncIterator[models.Auction]:
        """Reads the Consolidated List."""
        return self._transport.pages(
            "cornex.api.auctions.v1.AuctionsService.ListAuctions", models.Auction, {"date": date}
        )

    async def report_delivery(
        self,
        *,
        request_id: str | None = None,
        agreement_id: int,
        status: models.DeliveryStatus,
        reason: str | None = None,
    ) -> models.Delivery:
        """Says, as the auction's client, whether an agreement ended in delivery (NAMEX 5.5)."""
        return await self._transport.call(
            "cornex.api.auctions.v1.AuctionsService.ReportDelivery",
            models.Delivery,
            {"request_id": request_id, "agreement_id": agreement_id, "status": status, "reason": reason},
        )

    def list_deliveries(self, *, member: str | None = None) -> AsyncIterator[models.Delivery]:
        """Lists the delivery state of agreements. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.auctions.v1.AuctionsService.ListDeliveries", models.Delivery, {"member": member}
        )

    async def read_events(self, *, after_sequence: int | None = None) -> models.ReadEventsResponse:
        """Reads this service's event log."""
        return await self._transport.call(
            "cornex.api.auctions.v1.AuctionsService.ReadEvents",
            models.ReadEventsResponse,
            {"after_sequence": after_sequence},
        )


class AsyncClearingService:
    """Settlement accounts, collateral, the Single Limit, positions and variation margin."""

    def __init__(self, transport: AsyncTransport) -> None:
        self._transport = transport

    async def open_account(
        self, *, request_id: str | None = None, member: str, code: str, owner: str | None = None
    ) -> models.Account:
        """Opens a settlement account for a member."""
        return await self._transport.call(
            "cornex.api.clearing.v1.ClearingService.OpenAccount",
            models.Account,
            {"request_id": request_id, "member": member, "code": code, "owner": owner},
        )

    async def deposit(
        self, *, request_id: str | None = None, account: str, amount: Decimal, reference: str | None = None
    ) -> models.LedgerEntry:
        """Credits roubles that have arrived as collateral."""
        return await self._transport.call(
            "cornex.api.clearing.v1.ClearingService.Deposit",
            models.LedgerEntry,
            {"request_id": request_id, "account": account, "amount": amount, "reference": reference},
        )

    async def withdraw(
        self, *, request_id: str | None = None, account: str, amount: Decimal, reference: str | None = None
    ) -> models.LedgerEntry:
        """Returns collateral, if the Single Limit stays at zero or more (NCC 13.4)."""
        return await self._transport.call(
            "cornex.api.clearing.v1.ClearingService.Withdraw",
            models.LedgerEntry,
            {"request_id": request_id, "account": account, "amount": amount, "reference": reference},
        )

    async def get_account(self, *, account: str | None = None) -> models.Account:
        """Reads an account with its positions and Single Limit."""
        return await self._transport.call(
            "cornex.api.clearing.v1.ClearingService.GetAccount", models.Account, {"account": account}
        )

    def list_accounts(self, *, member: str | None = None) -> AsyncIterator[models.Account]:
        """Lists accounts. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.clearing.v1.ClearingService.ListAccounts", models.Account, {"member": member}
        )

    def list_variation_margins(
        self, *, account: str | None = None, trading_day: dt.date | None = None
    ) -> AsyncIterator[models.VariationMargin]:
        """Lists the variation margin of each clearing. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.clearing.v1.ClearingService.ListVariationMargins",
            models.VariationMargin,
            {"account": account, "trading_day": trading_day},
        )

    def list_ledger_entries(self, *, account: str | None = None) -> AsyncIterator[models.LedgerEntry]:
        """Lists movements of money. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.clearing.v1.ClearingService.ListLedgerEntries", models.LedgerEntry, {"account": account}
        )

    def list_balances(self) -> AsyncIterator[models.Balance]:
        """Lists the balance of every ledger account, the clearing house's too."""
        return self._transport.pages("cornex.api.clearing.v1.ClearingService.ListBalances", models.Balance, {})

    async def read_events(self, *, after_sequence: int | None = None) -> models.ReadEventsResponse:
        """Reads this service's event log."""
        return await self._transport.call(
            "cornex.api.clearing.v1.ClearingService.ReadEvents",
            models.ReadEventsResponse,
            {"after_sequence": after_sequence},
        )


class AsyncFeesService:
    """Tariffs and charges."""

    def __init__(self, transport: AsyncTransport) -> None:
        self._transport = transport

    async def get_tariff(self) -> models.Tariff:
        """Reads the rates in force."""
        return await self._transport.call("cornex.api.fees.v1.FeesService.GetTariff", models.Tariff, {})

    async def set_tariff(
        self,
        *,
        request_id: str | None = None,
        exchange_rate: Decimal | None = None,
        clearing_rate: Decimal | None = None,
        auction_winner_rate: Decimal | None = None,
        auction_client_rate: Decimal | None = None,
    ) -> models.Tariff:
        """Changes rates from now on. Past charges stay as they are."""
        return await self._transport.call(
            "cornex.api.fees.v1.FeesService.SetTariff",
            models.Tariff,
            {
                "request_id": request_id,
                "exchange_rate": exchange_rate,
                "clearing_rate": clearing_rate,
                "auction_winner_rate": auction_winner_rate,
                "auction_client_rate": auction_client_rate,
            },
        )

    def list_charges(self, *, member: str | None = None, day: dt.date | None = None) -> AsyncIterator[models.Charge]:
        """Lists charges. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.fees.v1.FeesService.ListCharges", models.Charge, {"member": member, "day": day}
        )

    async def read_events(self, *, after_sequence: int | None = None) -> models.ReadEventsResponse:
        """Reads this service's event log."""
        return await self._transport.call(
            "cornex.api.fees.v1.FeesService.ReadEvents", models.ReadEventsResponse, {"after_sequence": after_sequence}
        )


class AsyncMarketMakersService:
    """Market makers' obligations, and how long they met them."""

    def __init__(self, transport: AsyncTransport) -> None:
        self._transport = transport

    async def create_maker_agreement(
        self,
        *,
        request_id: str | None = None,
        member: str,
        accounts: Sequence[str] = (),
        first_day: dt.date | None = None,
        last_day: dt.date | None = None,
        quanta: Sequence[models.Quantum] = (),
        obligations: Sequence[models.Obligation] = (),
    ) -> models.MakerAgreement:
        """Puts a member's accounts under an obligation to quote."""
        return await self._transport.call(
            "cornex.api.marketmakers.v1.MarketMakersService.CreateMakerAgreement",
            models.MakerAgreement,
            {
                "request_id": request_id,
                "member": member,
                "accounts": accounts,
                "first_day": first_day,
                "last_day": last_day,
                "quanta": quanta,
                "obligations": obligations,
            },
        )

    def list_maker_agreements(self, *, member: str | None = None) -> AsyncIterator[models.MakerAgreement]:
        """Lists agreements. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.marketmakers.v1.MarketMakersService.ListMakerAgreements",
            models.MakerAgreement,
            {"member": member},
        )

    def list_presence(
        self, *, member: str | None = None, trading_day: dt.date | None = None
    ) -> AsyncIterator[models.Presence]:
        """Lists quote presence by day, quantum and contract. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.marketmakers.v1.MarketMakersService.ListPresence",
            models.Presence,
            {"member": member, "trading_day": trading_day},
        )

    async def read_events(self, *, after_sequence: int | None = None) -> models.ReadEventsResponse:
        """Reads this service's event log."""
        return await self._transport.call(
            "cornex.api.marketmakers.v1.MarketMakersService.ReadEvents",
            models.ReadEventsResponse,
            {"after_sequence": after_sequence},
        )


class AsyncMatchingService:
    """Futures order books and auction mini sessions."""

    def __init__(self, transport: AsyncTransport) -> None:
        self._transport = transport

    async def place_order(
        self,
        *,
        request_id: str | None = None,
        contract: str,
        side: models.Side,
        price: Decimal,
        quantity: int,
        type: models.OrderType | None = None,
        account: str | None = None,
        reference: str | None = None,
    ) -> models.OrderResult:
        """Places a futures order, after the Single Limit check."""
        return await self._transport.call(
            "cornex.api.matching.v1.MatchingService.PlaceOrder",
            models.OrderResult,
            {
                "request_id": request_id,
                "contract": contract,
                "side": side,
                "price": price,
                "quantity": quantity,
                "type": type,
                "account": account,
                "reference": reference,
            },
        )

    async def replace_order(
        self, *, request_id: str | None = None, order_id: int, price: Decimal, quantity: int
    ) -> models.OrderResult:
        """Changes an order's price and total quantity. A refusal leaves the order as it was."""
        return await self._transport.call(
            "cornex.api.matching.v1.MatchingService.ReplaceOrder",
            models.OrderResult,
            {"request_id": request_id, "order_id": order_id, "price": price, "quantity": quantity},
        )

    async def cancel_order(self, *, request_id: str | None = None, order_id: int) -> models.OrderResult:
        """Cancels an order."""
        return await self._transport.call(
            "cornex.api.matching.v1.MatchingService.CancelOrder",
            models.OrderResult,
            {"request_id": request_id, "order_id": order_id},
        )

    async def cancel_orders(
        self,
        *,
        request_id: str | None = None,
        member: str | None = None,
        account: str | None = None,
        contract: str | None = None,
        side: models.Side | None = None,
    ) -> models.CancelOrdersResponse:
        """Cancels all of a member's orders that match the filters."""
        return await self._transport.call(
            "cornex.api.matching.v1.MatchingService.CancelOrders",
            models.CancelOrdersResponse,
            {"request_id": request_id, "member": member, "account": account, "contract": contract, "side": side},
        )

    def submit_batches(
        self, batches: Iterable[models.OrderBatch] | AsyncIterable[models.OrderBatch]
    ) -> AsyncGenerator[models.BatchResult, None]:
        """Takes batches of commands, carries them out in order, and answers each batch once it is durable."""
        return self._transport.exchange(
            "cornex.api.matching.v1.MatchingService.SubmitBatches", models.BatchResult, batches
        )

    def list_orders(self, *, member: str | None = None, contract: str | None = None) -> AsyncIterator[models.Order]:
        """Lists open futures orders. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.matching.v1.MatchingService.ListOrders", models.Order, {"member": member, "contract": contract}
        )

    def list_trades(
        self, *, member: str | None = None, contract: str | None = None, after_trade_id: int | None = None
    ) -> AsyncIterator[models.Trade]:
        """Lists futures trades. A member sees only its own side of its own trades."""
        return self._transport.pages(
            "cornex.api.matching.v1.MatchingService.ListTrades",
            models.Trade,
            {"member": member, "contract": contract, "after_trade_id": after_trade_id},
        )

    async def get_book(self, *, contract: str, depth: int | None = None, with_queues: bool = False) -> models.Book:
        """Reads a contract's anonymous book."""
        return await self._transport.call(
            "cornex.api.matching.v1.MatchingService.GetBook",
            models.Book,
            {"contract": contract, "depth": depth, "with_queues": with_queues},
        )

    def watch_market(self, *, contract: str) -> AsyncGenerator[models.MarketUpdate, None]:
        """Streams a contract's anonymous book and trades: a snapshot, then updates."""
        return self._transport.watch(
            "cornex.api.matching.v1.MatchingService.WatchMarket", models.MarketUpdate, {"contract": contract}
        )

    def watch_executions(self, *, after_sequence: int | None = None) -> AsyncGenerator[models.Execution, None]:
        """Streams all that happens to the member's own orders, from a sequence number on."""
        return self._transport.watch(
            "cornex.api.matching.v1.MatchingService.WatchExecutions",
            models.Execution,
            {"after_sequence": after_sequence},
        )

    async def place_auction_order(
        self, *, request_id: str | None = None, auction_id: int, price: Decimal, lots: int, improves: int | None = None
    ) -> models.AuctionOrder:
        """Places or improves an order in a mini session. It cannot be withdrawn."""
        return await self._transport.call(
            "cornex.api.matching.v1.MatchingService.PlaceAuctionOrder",
            models.AuctionOrder,
            {"request_id": request_id, "auction_id": auction_id, "price": price, "lots": lots, "improves": improves},
        )

    async def get_mini_session(self, *, auction_id: int) -> models.MiniSession:
        """Reads a mini session and its orders."""
        return await self._transport.call(
            "cornex.api.matching.v1.MatchingService.GetMiniSession", models.MiniSession, {"auction_id": auction_id}
        )

    def watch_mini_session(self, *, auction_id: int) -> AsyncGenerator[models.MiniSession, None]:
        """Streams a mini session as it changes, until it closes."""
        return self._transport.watch(
            "cornex.api.matching.v1.MatchingService.WatchMiniSession", models.MiniSession, {"auction_id": auction_id}
        )

    def list_agreements(
        self, *, member: str | None = None, auction_id: int | None = None
    ) -> AsyncIterator[models.Agreement]:
        """Reads the register of agreements. A member sees only its own."""
        return self._transport.pages(
            "cornex.api.matching.v1.MatchingService.ListAgreements",
            models.Agreement,
            {"member": member, "auction_id": auction_id},
        )

    async def read_events(self, *, after_sequence: int | None = None) -> models.ReadEventsResponse:
        """Reads this service's event log."""
        return await self._transport.call(
            "cornex.api.matching.v1.MatchingService.ReadEvents",
            models.ReadEventsResponse,
            {"after_sequence": after_sequence},
        )


class AsyncRegistryService:
    """Members, logins, commodities, futures contracts, the calendar and the clock."""

    def __init__(self, transport: AsyncTransport) -> None:
        self._transport = transport

    async def sign_in(self, *, login: str, password: str) -> models.Token:
        """Exchanges an identifier and password for a short-lived token."""
        return await self._transport.call(
            "cornex.api.registry.v1.RegistryService.SignIn", models.Token, {"login": login, "password": password}
        )

    async def change_password(
        self, *, request_id: str | None = None, old_password: str, new_password: str
    ) -> models.Login:
        """Changes the caller's own password and ends its other tokens."""
        return await self._transport.call(
            "cornex.api.registry.v1.RegistryService.ChangePassword",
            models.Login,
            {"request_id": request_id, "old_password": old_password, "new_password": new_password},
        )

    async def create_member(
        self, *, request_id: str | None = None, code: str, name: str, admissions: Sequence[models.Admission] = ()
    ) -> models.Member:
        """Registers a trading member."""
        return await self._transport.call(
            "cornex.api.registry.v1.RegistryService.CreateMember",
            models.Member,
            {"request_id": request_id, "code": code, "name": name, "admissions": admissions},
        )

    async def admit_member(
        self, *, request_id: str | None = None, member: str, admissions: Sequence[models.Admission] = ()
    ) -> models.Member:
        """Replaces the list of markets that a member is admitted to."""
        return await self._transport.call(
            "cornex.api.registry.v1.RegistryService.AdmitMember",
            models.Member,
            {"request_id": request_id, "member": member, "admissions": admissions},
        )

    async def suspend_member(self, *, request_id: str | None = None, member: str, reason: str) -> models.Member:
        """Stops a member's trading at once and cancels its futures orders."""
        return await self._transport.call(
            "cornex.api.registry.v1.RegistryService.SuspendMember",
            models.Member,
            {"request_id": request_id, "member": member, "reason": reason},
        )

    async def resume_member(self, *, request_id: str | None = None, member: str) -> models.Member:
        """Ends a suspension."""
        return await self._transport.call(
            "cornex.api.registry.v1.RegistryService.ResumeMember",
            models.Member,
            {"request_id": request_id, "member": member},
        )

    def list_members(self) -> AsyncIterator[models.Member]:
        """Lists members. A member sees only itself."""
        return self._transport.pages("cornex.api.registry.v1.RegistryService.ListMembers", models.Member, {})

    async def create_login(
        self, *, request_id: str | None = None, login: str, password: str, role: models.Role, member: str | None = None
    ) -> models.Login:
        """Creates a login."""
        return await self._transport.call(
            "cornex.api.registry.v1.RegistryService.CreateLogin",
            models.Login,
            {"request_id": request_id, "login": login, "password": password, "role": role, "member": member},
        )

    async def update_login(
        self, *, request_id: str | None = None, login: str, disabled: bool | None = None, password: str | None = None
    ) -> models.Login:
        """Disables or enables a login, or resets its password. Ends its tokens and any lock-out."""
        return await self._transport.call(
            "cornex.api.registry.v1.RegistryService.UpdateLogin",
            models.Login,
            {"request_id": request_id, "login": login, "disabled": disabled, "password": password},
        )

    def list_logins(self) -> AsyncIterator[models.Login]:
        """Lists logins."""
        return self._transport.pages("cornex.api.registry.v1.RegistryService.ListLogins", models.Login, {})

    async def create_commodity(
        self, *, request_id: str | None = None, code: str, name: str, unit: str
    ) -> models.Commodity:
        """Admits a commodity to trading."""
        return await self._transport.call(
            "cornex.api.registry.v1.RegistryService.CreateCommodity",
            models.Commodity,
            {"request_id": request_id, "code": code, "name": name, "unit": unit},
        )

    def list_commodities(self) -> AsyncIterator[models.Commodity]:
        """Lists commodities."""
        return self._transport.pages("cornex.api.registry.v1.RegistryService.ListCommodities", models.Commodity, {})

    async def create_contract(self, *, request_id: str | None = None, contract: models.Contract) -> models.Contract:
        """Lists a futures contract for trading."""
        return await self._transport.call(
            "cornex.api.registry.v1.RegistryService.CreateContract",
            models.Contract,
            {"request_id": request_id, "contract": contract},
        )

    def list_contracts(self) -> AsyncIterator[models.Contract]:
        """Lists futures contracts."""
        return self._transport.pages("cornex.api.registry.v1.RegistryService.ListContracts", models.Contract, {})

    async def set_calendar_day(
        self, *, request_id: str | None = None, date: dt.date, business_day: bool = False, note: str | None = None
    ) -> models.CalendarDay:
        """Makes a future date a business day or a day off."""
        return await self._transport.call(
            "cornex.api.registry.v1.RegistryService.SetCalendarDay",
            models.CalendarDay,
            {"request_id": request_id, "date": date, "business_day": business_day, "note": note},
        )

    def list_calendar_days(self, *, first_date: dt.date, last_date: dt.date) -> AsyncIterator[models.CalendarDay]:
        """Lists every date in a range, and whether it is a business day."""
        return self._transport.pages(
            "cornex.api.registry.v1.RegistryService.ListCalendarDays",
            models.CalendarDay,
            {"first_date": first_date, "last_date": last_date},
        )

    async def get_clock(self) -> models.Clock:
        """Tells the exchange's time."""
        return await self._transport.call("cornex.api.registry.v1.RegistryService.GetClock", models.Clock, {})

    async def advance_clock(self, *, request_id: str | None = None, to: dt.datetime) -> models.Clock:
        """Moves the simulated clock through every due timer, and returns when all services have caught up."""
        return await self._transport.call(
            "cornex.api.registry.v1.RegistryService.AdvanceClock", models.Clock, {"request_id": request_id, "to": to}
        )

    async def get_status(self) -> models.ExchangeStatus:
        """Lets all services catch up with each other, and reports how far each has got."""
        return await self._transport.call("cornex.api.registry.v1.RegistryService.GetStatus", models.ExchangeStatus, {})

    async def read_events(self, *, after_sequence: int | None = None) -> models.ReadEventsResponse:
        """Reads this service's event log."""
        return await self._transport.call(
            "cornex.api.registry.v1.RegistryService.ReadEvents",
            models.ReadEventsResponse,
            {"after_sequence": after_sequence},
        )


class AsyncSettlementService:
    """Settlement prices of futures."""

    def __init__(self, transport: AsyncTransport) -> None:
        self._transport = transport

    async def get_price(self, *, contract: str) -> models.SettlementPrice:
        """Reads a contract's latest settlement price."""
        return await self._transport.call(
            "cornex.api.settlement.v1.SettlementService.GetPrice", models.SettlementPrice, {"contract": contract}
        )

    def list_prices(
        self, *, contract: str | None = None, trading_day: dt.date | None = None
    ) -> AsyncIterator[models.SettlementPrice]:
        """Lists settlement prices."""
        return self._transport.pages(
            "cornex.api.settlement.v1.SettlementService.ListPrices",
            models.SettlementPrice,
            {"contract": contract, "trading_day": trading_day},
        )

    async def read_events(self, *, after_sequence: int | None = None) -> models.ReadEventsResponse:
        """Reads this service's event log."""
        return await self._transport.call(
            "cornex.api.settlement.v1.SettlementService.ReadEvents",
            models.ReadEventsResponse,
            {"after_sequence": after_sequence},
        )


class AsyncServices:
    def __init__(self, transport: AsyncTransport) -> None:
        self._transport = transport
        self.auctions = AsyncAuctionsService(transport)
        self.clearing = AsyncClearingService(transport)
        self.fees = AsyncFeesService(transport)
        self.marketmakers = AsyncMarketMakersService(transport)
        self.matching = AsyncMatchingService(transport)
        self.registry = AsyncRegistryService(transport)
        self.settlement = AsyncSettlementService(transport)
