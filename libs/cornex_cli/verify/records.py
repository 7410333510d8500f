"""What the services hold, and ways to compare it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, NamedTuple, TypeVar
from zoneinfo import ZoneInfo

from cornex import Client, models
from cornex.catalogue import split_unit

Row = TypeVar("Row", models.RegisteredOrder, models.RegisteredAgreement)


class FuturesSide(NamedTuple):
    account: str
    contract: str
    price: Decimal
    gained: int
    made_at: datetime


def _apart(register: Iterable[Row]) -> tuple[list[Row], list[Row]]:
    """The rows of mini sessions, and those of lot sessions."""
    rows = list(register)
    return [row for row in rows if not row.lot_session_id], [row for row in rows if row.lot_session_id]


class Records:
    """Everything that the services hold, read while nothing changes."""

    def __init__(self, client: Client, status: models.ExchangeStatus) -> None:
        self.contracts = {each.code: each for each in client.registry.list_contracts()}
        self.books = {code: client.matching.get_book(contract=code, depth=1) for code in self.contracts}
        self.latest = {code: client.settlement.get_price(contract=code) for code in self.contracts}
        self.prices = {code: latest.price for code, latest in self.latest.items()}
        in_currency = (code for code, contract in self.contracts.items() if contract.tick_currency)
        self.price_history = {code: list(client.settlement.list_prices(contract=code)) for code in in_currency}
        missing = client.settlement.list_missing_rates()
        self.late_rates = {(each.currency, each.date): each.paid_rate for each in missing if each.paid_rate}
        listed = list(client.matching.list_trades())
        self.trades = [each for each in listed if not each.balancing_id]
        self.listed_balancing_trades = [each for each in listed if each.balancing_id]
        self.orders = list(client.matching.list_orders())
        self.agreements = list(client.matching.list_agreements())
        self.deliveries = list(client.auctions.list_deliveries())
        self.auctions = list(client.auctions.list_auctions())
        self.sessions = [client.matching.get_mini_session(auction_id=each.auction_id) for each in self.auctions]
        self.order_register, self.lot_bid_rows = _apart(client.auctions.list_order_register())
        self.agreement_register, self.lot_deal_rows = _apart(client.auctions.list_agreement_register())
        self.sanctions = list(client.registry.list_sanctions())
        self.accounts = list(client.clearing.list_accounts())
        self.entries = list(client.clearing.list_ledger_entries())
        balances = list(client.clearing.list_balances())
        self.balances = {each.ledger_account: each.amount for each in balances}
        self.asset_totals = totals((each.asset or "RUB", each.amount) for each in balances)
        self.margins = list(client.clearing.list_variation_margins())
        self.charges = list(client.fees.list_charges())
        self.invoices = list(client.fees.list_invoices(whole=True))
        self.earlier_revisions = {
            each.invoice_id: [
                client.fees.get_invoice(invoice_id=each.invoice_id, revision=number) for number in range(each.revision)
            ]
            for each in self.invoices
            if each.revision
        }
        self.fee_payments = list(client.fees.list_fee_payments())
        self.closings = list(client.fees.list_month_closings())
        self.statements = list(client.marketmakers.list_maker_statements())
        self.positions = [(account.code, position) for account in self.accounts for position in account.positions]
        self._read_commodity_market(client)
        self._read_lot_auctions(client)
        self.event_counts: Counter[str] = Counter()
        self.first_events: dict[str, datetime] = {}
        self.log_faults = [fault for each in status.services for fault in self._read_log(client, each)]

    def _read_commodity_market(self, client: Client) -> None:
        registry, clearing, clock = client.registry, client.clearing, client.registry.get_clock()
        self.zone = ZoneInfo(clock.time_zone)
        self.today: date = clock.now.astimezone(self.zone).date()
        self.terms = {each.commodity: each for each in registry.list_clearing_terms()}
        self.goods = {each.code: each for each in registry.list_goods()}
        self.currencies = {each.code: each for each in registry.list_currencies()}
        self.vat_rates = list(registry.list_vat_rates())
        self.commodity_prices = {code: terms.listing_price for code, terms in self.terms.items()}
        self.commodity_prices |= {each.commodity: each.price for each in client.settlement.list_commodity_prices()}
        ordered = {order.contract for order in self.orders if order.trade_account}
        self.lots = {code: client.matching.get_book(contract=code, depth=1).delivery for code in ordered}
        self.clearing_members = {each.member: each for each in clearing.list_clearing_members()}
        self.trade_accounts = {each.code: each for each in clearing.list_trade_accounts()}
        self.sub_accounts = {each.code: each for each in clearing.list_sub_accounts()}
        self.obligations = list(clearing.list_obligations())
        self.nets = list(clearing.list_net_obligations())
        self.transfers = list(clearing.list_transfers())
        self.defaults = list(clearing.list_defaults())
        self.balancing_trades = list(clearing.list_balancing_trades())
        self._heirs = {each.from_account: each.account for each in clearing.list_portings() if each.from_account}

    def _read_lot_auctions(self, client: Client) -> None:
        auctions, matching = client.auctions, client.matching
        self.filed_lots = list(auctions.list_filed_lots())
        self.lot_deals = list(matching.list_lot_deals())
        self.lot_contracts = list(auctions.list_lot_contracts())
        held = [each.session_id for each in auctions.list_lot_sessions() if each.status in ("handed_over", "held")]
        self.lots_on_board = [lot for each in held for lot in matching.list_lots(session_id=each)]
        registered = (each.deal_id for each in self.lot_contracts if each.status == "registered")
        self.registered_documents = {each: auctions.download_contract(deal_id=each).content for each in registered}

    def _read_log(self, client: Client, status: models.ServiceStatus) -> Iterator[str]:
        sequence, (service, shard) = 0, split_unit(status.service)
        if service not in vars(client):
            yield f"{status.service}: this `cornex` does not know that service, so its log is unchecked; upgrade it"
            return
        while batches := getattr(client, service).read_events(after_sequence=sequence, shard=shard).batches:
            for batch in batches:
                numbers = sorted(batch.first_sequence + offset for group in batch.groups for offset in group.offsets)
                if numbers != list(range(sequence + 1, batch.last_sequence + 1)):
                    yield f"{status.service}: events {sequence + 1} to {batch.last_sequence} are not all there"
                for group in batch.groups:
                    name = group.type.rpartition(".")[2]
                    self.event_counts[name] += len(group.offsets)
                    self.first_events.setdefault(name, batch.time)
                sequence = batch.last_sequence
            if sequence >= status.head:
                return
        if sequence < status.head:
            yield f"{status.service}: the log ends at {sequence}, not at {status.head}"

    def parties(self) -> Iterator[tuple[models.Trade, models.TradeParty, int]]:
        """Each trade twice, with a party and the sign of what it bought."""
        for trade in self.trades:
            assert trade.buyer
            assert trade.seller
            yield trade, trade.buyer, 1
            yield trade, trade.seller, -1

    def futures_sides(self) -> Iterator[FuturesSide]:
        """Both sides of each trade in a future, balancing trades too, under the account that now answers for it."""
        for trade, party, sign in self.parties():
            if not trade.delivery:
                yield FuturesSide(
                    self.heir(party.account), trade.contract, trade.price, sign * trade.quantity, trade.made_at
                )
        for each in self.balancing_trades:
            for account, sign in ((each.buyer_account, 1), (each.seller_account, -1)):
                if not each.settlement_date:
                    yield FuturesSide(self.heir(account), each.asset, each.price, sign * each.quantity, each.made_at)

    def heir(self, account: str) -> str:
        """The account itself, unless its client was ported."""
        while account in self._heirs:
            account = self._heirs[account]
        return account

    def value(self, code: str, price: Decimal, rate: Decimal | None = None) -> Decimal:
        """In Decimal, apart from the services' own integer arithmetic. By default at the latest rate."""
        contract = self.contracts[code]
        tick_value = contract.tick_value * (rate or self.latest[code].rate or 1)
        point_value = (tick_value / contract.tick).quantize(Decimal("0.00001"), ROUND_HALF_UP)
        return to_kopeck(price * point_value)


def to_kopeck(roubles: Decimal, rounding: str = ROUND_HALF_UP) -> Decimal:
    return roubles.quantize(Decimal("0.01"), rounding)


def totals(items: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    sums: dict[Any, Any] = defaultdict(int)
    for key, amount in items:
        sums[key] += amount
    return sums


def compare(left_name: str, left: Mapping[Any, Any], right_name: str, right: Mapping[Any, Any]) -> Iterator[str]:
    for key in sorted(key for key in left.keys() | right.keys() if left.get(key, 0) != right.get(key, 0)):
        name = " ".join(map(str, key)) if isinstance(key, tuple) else key
        yield f"{name}: {left.get(key, 0)} {left_name}, but {right.get(key, 0)} {right_name}"
