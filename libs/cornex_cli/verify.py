"""Reconciles the services with each other, and the ledger with itself, through the public API alone."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal, localcontext
from typing import Any

from cornex import Client, models

_TRIES = 5
_DIGITS = 80


@dataclass(frozen=True)
class Finding:
    check: str
    differences: list[str]


@dataclass(frozen=True)
class Report:
    clean: bool
    findings: list[Finding]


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


def _totals(items: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
    totals: dict[Any, Any] = defaultdict(int)
    for key, amount in items:
        totals[key] += amount
    return totals


def _compare(left_name: str, left: Mapping[Any, Any], right_name: str, right: Mapping[Any, Any]) -> Iterator[str]:
    for key in sorted(left.keys() | right.keys()):
        if left.get(key, 0) != right.get(key, 0):
            name = " ".join(map(str, key)) if isinstance(key, tuple) else key
            yield f"{name}: {left.get(key, 0)} {left_name}, but {right.get(key, 0)} {right_name}"


def _event_logs(records: Records) -> Iterator[str]:
    yield from records.log_faults
    registers = {
        "TradeMade": len(records.trades),
        "AgreementMade": len(records.agreements),
        "ChargeRaised": len(records.charges),
        "LedgerEntryPosted": len(records.entries),
    }
    yield from _compare("rows", registers, "events", {name: records.event_counts[name] for name in registers})


def _positions(records: Records) -> Iterator[str]:
    traded = _totals(((account, trade.contract), gained) for trade, account, gained in records.sides())
    held = {(account, position.contract): position.quantity for account, position in records.positions}
    return _compare("by matching's trades", traded, "in clearing", held)


def _open_orders(records: Records) -> Iterator[str]:
    resting = _totals(((order.account, order.contract, order.side), order.open) for order in records.orders)
    counted = {}
    for account, position in records.positions:
        counted[account, position.contract, "buy"] = position.open_buy
        counted[account, position.contract, "sell"] = position.open_sell
    return _compare("open in matching", resting, "held in clearing", counted)


def _ledger(records: Records) -> Iterator[str]:
    moves = (move for each in records.entries for move in ((each.debit, -each.amount), (each.credit, each.amount)))
    yield from _compare("by its entries", _totals(moves), "as its balance", records.balances)
    if total := sum(records.balances.values()):
        yield f"the balances sum to {total}"
    cash = {f"collateral:{account.code}": account.cash for account in records.accounts}
    yield from _compare("in the account", cash, "in the ledger", {name: records.balances.get(name, 0) for name in cash})


def _variation_margin(records: Records) -> Iterator[str]:
    def gain(trade: models.Trade) -> Decimal:
        return records.value(trade.contract, records.prices[trade.contract]) - records.value(
            trade.contract, trade.price
        )

    due = _totals(((account, trade.contract), gained * gain(trade)) for trade, account, gained in records.sides())
    paid = [((margin.account, margin.contract), margin.amount) for margin in records.margins]
    marks = [((account, position.contract), position.mark) for account, position in records.positions]
    yield from _compare("by trades and prices", due, "paid or marked", _totals(paid + marks))
    posted = _totals(
        (entry.account, entry.amount if entry.debit.startswith("house:") else -entry.amount)
        for entry in records.entries
        if entry.kind == "variation_margin"
    )
    yield from _compare("reported", _totals((key[0], amount) for key, amount in paid), "in the ledger", posted)
    if kept := records.balances.get("house:variation_margin"):
        yield f"variation margin sums to {kept}, not to zero"


def _prices(records: Records) -> Iterator[str]:
    in_books = {code: book.settlement_price for code, book in records.books.items()}
    yield from _compare("in settlement", records.prices, "in matching", in_books)
    in_accounts = {position.contract: position.settlement_price for _, position in records.positions}
    yield from _compare("in settlement", records.prices, "in clearing", records.prices | in_accounts)


def _futures_fees(records: Records) -> Iterator[str]:
    fees = [charge for charge in records.charges if charge.account]
    kinds = ("exchange_fee", "clearing_fee")
    due = Counter(("trade", trade.trade_id, account, kind) for trade, account, _ in records.sides() for kind in kinds)
    yield from _compare("due", due, "charged", Counter(("trade", fee.trade_id, fee.account, fee.kind) for fee in fees))
    posted = _totals((entry.account, entry.amount) for entry in records.entries if entry.kind == "charge")
    yield from _compare("in fees", _totals((fee.account, fee.amount) for fee in fees), "in the ledger", posted)


def _auctions(records: Records) -> Iterator[str]:
    made = {("agreement", each.agreement_id): each.value for each in records.agreements}
    awaited = {("agreement", each.agreement_id): each.value for each in records.deliveries}
    yield from _compare("in matching", made, "in auctions", awaited)
    due = {("agreement", each.agreement_id): 2 for each in records.deliveries if each.status == "delivered"}
    charged = Counter(("agreement", charge.agreement_id) for charge in records.charges if charge.agreement_id)
    yield from _compare("fees due", due, "charged", charged)


_CHECKS: dict[str, Callable[[Records], Iterator[str]]] = {
    "Event logs have no gaps and agree with the registers": _event_logs,
    "Positions follow from the trades": _positions,
    "Limits hold exactly the open orders": _open_orders,
    "The ledger balances and follows from its entries": _ledger,
    "Variation margin follows from the trades and sums to zero": _variation_margin,
    "All services use the same settlement prices": _prices,
    "Each trade is charged once, in fees and in the ledger": _futures_fees,
    "Each agreement has its delivery record and its fees": _auctions,
}
_CAUGHT_UP = "Every service has applied every event"


def verify(operator: Client) -> Report:
    """The services have no common snapshot, so their records count only if no log grew while they were read."""
    for _ in range(_TRIES):
        before = operator.registry.get_status()
        if faults := [fault for service in before.services for fault in service.faults]:
            return Report(False, [Finding(_CAUGHT_UP, faults)])
        if not before.settled:
            continue
        records = Records(operator, before)
        if operator.registry.get_status() == before:
            with localcontext(prec=_DIGITS):
                findings = [Finding(name, list(check(records))) for name, check in _CHECKS.items()]
            return Report(not any(each.differences for each in findings), [Finding(_CAUGHT_UP, []), *findings])
    return Report(False, [Finding(_CAUGHT_UP, ["the exchange kept changing; verify when no orders are arriving"])])


def report_lines(report: Report, most_differences: int = 10) -> Iterator[str]:
    for finding in report.findings:
        yield f"{'FAILED' if finding.differences else 'ok':<7}{finding.check}"
        yield from (f"       {difference}" for difference in finding.differences[:most_differences])
        if len(finding.differences) > most_differences:
            yield f"       and {len(finding.differences) - most_differences:,} more"
    yield "verify: clean" if report.clean else "verify: NOT clean"
