"""Checks on charges, invoices and payments. Each yields the differences that it finds."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from decimal import Decimal

from cornex import models
from cornex_cli.verify.records import Records, compare, to_kopeck, totals

_TRADE_FEES = ("exchange_fee", "clearing_fee")
# The kind of ledger entry that each kind of cleared charge is posted as. The rest are levies.
_POSTED_AS = dict.fromkeys(_TRADE_FEES, "charge") | {
    "penalty": "penalty",
    "forwarding_fee": "forwarding_fee",
    "forwarding_penalty": "forwarding_fee",
    "maker_compensation": "maker_compensation",
}
_FOR_GOODS = {"purchase": 1, "sale": -1}


def trading_fees(records: Records) -> Iterator[str]:
    fees = [charge for charge in records.charges if charge.trade_id]
    sides = [("trade", trade.trade_id, party.account, trade.quantity) for trade, party, _ in records.parties()]
    due = Counter((*side, kind) for side in sides for kind in _TRADE_FEES)
    charged = Counter(("trade", fee.trade_id, fee.account, fee.quantity, fee.kind) for fee in fees)
    yield from compare("due", due, "charged", charged)
    for fee in fees:
        each = max(Decimal("0.01"), to_kopeck(fee.base * fee.rate)) if fee.rate else 0
        if fee.amount != each * fee.quantity:
            yield f"charge {fee.charge_id}: {fee.amount} charged, but {each * fee.quantity} by its base and rate"


def postings(records: Records) -> Iterator[str]:
    """Compensation goes by member, because that of a ported account is paid to another."""

    def place(kind: str, each: models.Charge | models.LedgerEntry) -> tuple[str | None, str]:
        return each.member if kind == "maker_compensation" else each.account, kind

    cleared = (each for each in records.charges if each.account)
    charged = totals((place(_POSTED_AS.get(each.kind, "levy"), each), each.amount) for each in cleared)
    entries = (each for each in records.entries if each.kind in ("levy", *_POSTED_AS.values()))
    yield from compare("in fees", charged, "in the ledger", totals((place(e.kind, e), _taken(e)) for e in entries))
    paid = totals((each.account, each.amount) for each in records.fee_payments if each.account)
    moved = (
        each for each in records.entries if each.kind in ("charge_payment", "forwarding_fee", "maker_compensation")
    )
    yield from compare("paid in fees", paid, "in the ledger", totals((each.account, _taken(each)) for each in moved))


def _taken(entry: models.LedgerEntry) -> Decimal:
    """From the member. A collection passes between two of its own ledger accounts."""
    gives_back = entry.debit.startswith("house:") or entry.credit.startswith("collateral:")
    return -entry.amount if gives_back else entry.amount


def invoice_lines(records: Records) -> Iterator[str]:
    lines = totals(
        (
            ("invoice", each.invoice_id, each.member, line.code),
            -line.total if each.kind == "maker_services" else line.total,
        )
        for each in records.invoices
        for line in each.lines
        if each.kind not in _FOR_GOODS
    )
    invoiced = (each for each in records.charges if each.invoice_id)
    charged = totals((("invoice", each.invoice_id, each.member, each.kind), each.amount) for each in invoiced)
    yield from compare("in charges", charged, "in its lines", lines)
    reversed_ones = {each.reverses for each in records.charges}
    for closing in [each for each in records.closings if each.closed_at][-1:]:
        for each in records.charges:
            is_due = f"{each.day:%Y-%m}" <= closing.month and each.charge_id <= (closing.last_charge_id or 0)
            is_void = not each.amount or each.reverses or each.charge_id in reversed_ones
            if is_due and not (each.invoice_id or is_void):
                yield f"charge {each.charge_id} is on no invoice, though {closing.month} is closed"


def invoices(records: Records) -> Iterator[str]:
    numbers: dict[str, list[int]] = defaultdict(list)
    credited = [(each.corrects, each.total) for each in records.invoices]
    changes = totals([*credited, *((each.invoice, -each.amount) for each in records.fee_payments)])
    for each in records.invoices:
        series, _, number = each.number.rpartition("-")
        numbers[series].append(int(number))
        sums = [sum(getattr(line, name) for line in each.lines) for name in ("net", "vat", "total")]
        if sums != [each.net, each.vat, each.total] or each.net + each.vat != each.total:
            yield f"{each.number}: its lines do not add up to its totals"
        for line in each.lines if each.kind in ("services", "maker_services") else ():
            if line.vat != (due := to_kopeck(line.total * (line.vat_rate or 0) / (1 + (line.vat_rate or 0)))):
                yield f"{each.number}: {line.vat} of VAT in {line.total}, but {due} by its rate"
        if each.outstanding != (left := max(0, each.by_transfer) + changes.get(each.number, 0)):
            yield f"{each.number}: {each.outstanding} outstanding, but {left} by its payments and credit notes"
    yield from (
        f"the series {name} has a gap" for name, used in numbers.items() if used != list(range(1, len(used) + 1))
    )


def revisions(records: Records) -> Iterator[str]:
    def fixed_part(invoice: models.Invoice) -> tuple[object, ...]:
        parties = [party and (party.member, bool(party.vat_exempt)) for party in (invoice.seller, invoice.buyer)]
        revisable = ("seller", "buyer", "due_date", "revision", "revision_date", "revision_reason")
        return parties, {name: value for name, value in asdict(invoice).items() if name not in revisable}

    for latest in records.invoices:
        for number, earlier in enumerate(records.earlier_revisions.get(latest.invoice_id, ())):
            if (earlier.revision or 0) != number or fixed_part(earlier) != fixed_part(latest):
                yield f"{latest.number}: revision {number} differs from the latest in more than details and due date"


def goods_invoices(records: Records) -> Iterator[str]:
    """From the first pool that told of its deliveries, since earlier ones are older than these invoices."""
    stated = totals(
        (each.date, _FOR_GOODS[each.kind] * each.vat) for each in records.invoices if each.kind in _FOR_GOODS
    )
    pooled = totals(
        (each.time.astimezone(records.zone).date(), each.amount if each.credit == "house:vat" else -each.amount)
        for each in records.entries
        if each.kind == "vat" and {each.debit, each.credit} == {"house:settlement", "house:vat"}
    )
    first = records.first_events.get("GoodsDelivered")
    since = {day: vat for day, vat in pooled.items() if first and day >= first.astimezone(records.zone).date()}
    yield from compare("of VAT on invoices", stated, "in the pool", since)
    yield from _vat_by_line(records)


def _vat_by_line(records: Records) -> Iterator[str]:
    """From the first pool that rounded VAT by line, since an earlier invoice may have the sum over its contracts."""
    roundings = (
        each.time
        for each in records.entries
        if each.kind == "vat" and "house:settlement" in (each.debit, each.credit)
        if "house:vat" not in (each.debit, each.credit)
    )
    first = min(roundings, default=None)
    for each in records.invoices:
        if first and each.kind in _FOR_GOODS and each.date >= first.astimezone(records.zone).date():
            for line in each.lines:
                if line.vat != (due := to_kopeck(line.net * (line.vat_rate or 0))):
                    yield f"{each.number}: {line.vat} of VAT on {line.net}, but {due} by its rate"


def compensation(records: Records) -> Iterator[str]:
    earned = totals(((each.member, each.month), each.compensation) for each in records.statements)
    paid = (each for each in records.charges if each.kind == "maker_compensation")
    return compare("in statements", earned, "in fees", totals(((c.member, f"{c.day:%Y-%m}"), -c.amount) for c in paid))
