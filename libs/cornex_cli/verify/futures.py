"""Checks on futures and the ledger. Each yields the differences that it finds."""

from collections.abc import Iterator
from decimal import Decimal

from cornex_cli.verify.records import FuturesSide, Records, compare, totals


def positions(records: Records) -> Iterator[str]:
    unsettled = (side for side in records.futures_sides() if records.latest[side.contract].period != "final")
    traded = totals(((side.account, side.contract), side.gained) for side in unsettled)
    held = {(account, position.contract): position.quantity for account, position in records.positions}
    return compare("by matching's trades", traded, "in clearing", held)


def open_orders(records: Records) -> Iterator[str]:
    futures = (order for order in records.orders if not order.trade_account)
    resting = totals(((order.account, order.contract, order.side), order.open) for order in futures)
    counted = {}
    for account, position in records.positions:
        counted[account, position.contract, "buy"] = position.open_buy
        counted[account, position.contract, "sell"] = position.open_sell
    return compare("open in matching", resting, "held in clearing", counted)


def ledger(records: Records) -> Iterator[str]:
    moves = (move for each in records.entries for move in ((each.debit, -each.amount), (each.credit, each.amount)))
    yield from compare("by its entries", totals(moves), "as its balance", records.balances)
    yield from (f"the balances of {asset} sum to {total}" for asset, total in records.asset_totals.items() if total)
    cash = {f"collateral:{account.code}": account.cash for account in records.accounts}
    yield from compare("in the account", cash, "in the ledger", {name: records.balances.get(name, 0) for name in cash})


def variation_margin(records: Records) -> Iterator[str]:
    paid_at = {(each.contract, each.trading_day, each.period): each.paid_at for each in records.margins}

    def gain(side: FuturesSide) -> Decimal:
        """A foreign tick value is another at each clearing, so such a contract is followed through them all."""
        code, price, total = side.contract, side.price, Decimal(0)
        for each in records.price_history.get(code, ()):
            cleared_at = paid_at.get((code, each.trading_day, each.period)) or each.fixed_at
            if each.period == "final" or (each.period in ("intraday", "evening") and cleared_at > side.made_at):
                rate = each.rate
                if each.rate_date and each.rate_date < each.trading_day:
                    rate = records.late_rates.get((records.contracts[code].tick_currency or "", each.trading_day), rate)
                total += records.value(code, each.price, rate) - records.value(code, price, rate)
                price = each.price
        return total + records.value(code, records.prices[code]) - records.value(code, price)

    due = totals(((side.account, side.contract), side.gained * gain(side)) for side in records.futures_sides())
    paid = [((records.heir(margin.account), margin.contract), margin.amount) for margin in records.margins]
    marks = [((account, position.contract), position.mark) for account, position in records.positions]
    yield from compare("by trades and prices", due, "paid or marked", totals(paid + marks))
    posted = totals(
        (records.heir(entry.account), entry.amount if entry.debit.startswith("house:") else -entry.amount)
        for entry in records.entries
        if entry.kind == "variation_margin"
    )
    yield from compare("reported", totals((key[0], amount) for key, amount in paid), "in the ledger", posted)
    if kept := records.balances.get("house:variation_margin"):
        yield f"variation margin sums to {kept}, not to zero"


def prices(records: Records) -> Iterator[str]:
    # A final price may lie between ticks or below zero, where the closed book cannot show it.
    unsettled = {code: latest.price for code, latest in records.latest.items() if latest.period != "final"}
    in_books = {code: records.books[code].settlement_price for code in unsettled}
    yield from compare("in settlement", unsettled, "in matching", in_books)
    in_accounts = {position.contract: position.settlement_price for _, position in records.positions}
    yield from compare("in settlement", records.prices, "in clearing", records.prices | in_accounts)
