"""What the services hold, and ways to compare it."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from decimal import ROUND_HALF_UP, Decimal
from typing import Any

from cornex import Client, models


class Records:
    """Everything that the services hold, read while nothing changes."""

    def __init__(self, client: Client, status: models.ExchangeStatus) -> None:
        self.contracts = {each.code: each for each in client.registry.list_contracts()}
        self.books = {code: client.matching.get_book(contract=code, depth=1) for code in self.contracts}
        self.prices = {code: client.settlement.get_price(contract=code).price for code in self.contracts}
        self.trades = list(client.matching.list_trades())
        self.orders = list(client.matching.list_orders())
        self.agreements = list(client.matching.list_agreements())
        self.deliveries = list(client.auctions.list_deliveries())
        self.auctions = list(client.auctions.list_auctions())
        self.sessions = [client.matching.get_mini_session(auction_id=each.auction_id) for each in self.auctions]
        self.order_register = list(client.auctions.list_order_register())
        self.agreement_register = list(client.auctions.list_agreement_register())
        self.sanctions = list(client.registry.list_sanctions())
        self.accounts = list(client.clearing.list_accounts())
        self.entries = list(client.clearing.list_ledger_entries())
        self.balances = {each.ledger_account: each.amount for each in client.clearing.list_balances()}
        self.margins = list(client.clearing.list_variation_margins())
        self.charges = list(client.fees.list_charges())
        self.positions = [(account.code, position) for account in self.accounts for position in account.positions]
        self.event_counts: Counter[str] = Counter()
        self.log_faults = [fault for each in status.services for fault in self._read_log(client, each)]

    def _read_log(self, client: Client, status: models.ServiceStatus) -> Iterator[str]:
        sequence = 0
        while batches := getattr(client, status.service).read_events(after_sequence=sequence).batches:
            for batch in batches:
                numbers = sorted(batch.first_sequence + offset for group in batch.groups for offset in group.offsets)
                if numbers != list(range(sequence + 1, batch.last_sequence + 1)):
                    yield f"{status.service}: events {sequence + 1} to {batch.last_sequence} are not all there"
                self.event_counts.update({group.type.rpartition(".")[2]: len(group.offsets) for group in batch.groups})
                sequence = batch.last_sequence
            if sequence >= status.head:
                return
        if sequence < status.head:
            yield f"{status.service}: the log ends at {sequence}, not at {status.head}"

    def sides(self) -> Iterator[tuple[models.Trade, str, int]]:
        """Each trade twice, with an account and the quantity it gained."""
        for trade in self.trades:
            assert trade.buyer
            assert trade.seller
            yield trade, trade.buyer.account, trade.quantity
            yield trade, trade.seller.account, -trade.quantity

    def value(self, code: str, price: Decimal) -> Decimal:
        """Worked out here in Decimal, apart from the services' own integer arithmetic."""
        contract = self.contracts[code]
        point_value = (contract.tick_value / contract.tick).quantize(Decimal("0.00001"), ROUND_HALF_UP)
        return (price * point_value).quantize(Decimal("0.01"), ROUND_HALF_UP)


def totals(items: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    sums: dict[Any, Any] = defaultdict(int)
    for key, amount in items:
        sums[key] += amount
    return sums


def compare(left_name: str, left: Mapping[Any, Any], right_name: str, right: Mapping[Any, Any]) -> Iterator[str]:
    for key in sorted(left.keys() | right.keys()):
        if left.get(key, 0) != right.get(key, 0):
            name = " ".join(map(str, key)) if isinstance(key, tuple) else key
            yield f"{name}: {left.get(key, 0)} {left_name}, but {right.get(key, 0)} {right_name}"
