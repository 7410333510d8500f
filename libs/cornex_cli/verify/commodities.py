"""Checks on forwards, swaps, their settlement and defaults. Each yields the differences that it finds."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from cornex import models
from cornex_cli.verify.records import Records, compare, to_kopeck, totals

_FROM_THE_BOOKS = ("order", "combined_order", "closing", "closing_sale")
_OWN_CONTRACTS = ("forced_swap", "termination", "acceleration")
_SEIZING = ("loss", "damages", "currency_sale", "goods_sale")


def parts(terms: models.DeliveryTerms, price: Decimal, base_price: Decimal | None) -> list[tuple[date, int, Decimal]]:
    """For a buyer: each part's date, the sign of its goods, and its price."""
    if not (terms.second_date and base_price):
        return [(terms.settlement_date, 1, price)]
    back = to_kopeck(base_price * (1 + price * (terms.second_date - terms.settlement_date).days / 365))
    return [(terms.settlement_date, -1, base_price), (terms.second_date, 1, back)]


def obligations(records: Records) -> Iterator[str]:
    """A ported obligation is copied to an account that was no party to its trade."""
    traded = Counter(
        ("trade", trade.trade_id, party.trade_account, day, sign * direction * terms.quantity, price)
        for trade, party, sign in records.parties()
        if (terms := trade.delivery)
        for day, direction, price in parts(terms, trade.price, terms.base_price)
    )
    first: dict[tuple[object, ...], models.ContractObligation] = {}
    for each in records.obligations:
        if each.trade_id and each.origin in _FROM_THE_BOOKS:
            first.setdefault((each.trade_id, each.part, each.quantity > 0), each)
    accepted = Counter(
        ("trade", each.trade_id, each.trade_account, each.settlement_date, each.quantity, each.price)
        for each in first.values()
    )
    yield from compare("by matching's trades", traded, "in clearing", accepted)
    entered = {each.balancing_id: (each.price, each.quantity) for each in records.balancing_trades}
    for listed in records.listed_balancing_trades:
        if entered.pop(listed.balancing_id or 0, None) != (listed.price, listed.quantity):
            yield f"trade {listed.trade_id} is not balancing trade {listed.balancing_id} as clearing has it"
    still_open = [each for each in records.obligations if each.status == "open"]
    due = totals(((each.account, "RUB", each.settlement_date), each.amount) for each in still_open)
    due |= totals(((each.trade_account, each.goods, each.settlement_date), each.quantity) for each in still_open)
    nets = {
        (net.account if net.asset == "RUB" else net.trade_account, net.asset, net.settlement_date): net.net
        for net in records.nets
    }
    yield from compare("by the contracts", due, "net", nets)


def house(records: Records) -> Iterator[str]:
    """Its own contracts are its whole exposure, and only a default gives it any."""
    live = [each for each in records.obligations if each.status != "moved"]
    goods = totals(((each.goods, each.settlement_date), each.quantity) for each in live)
    cash = totals((("RUB", each.settlement_date), each.amount - each.vat) for each in live)
    yield from compare("over all obligations", goods | cash, "if every one had another side", {})
    for each in live:
        if not each.member and each.origin not in _OWN_CONTRACTS:
            yield f"obligation {each.obligation_id} is the clearing house's own, and no default explains it"
    for name, amount in records.balances.items():
        if amount and name.startswith(("house:settlement", "house:transit")):
            yield f"{name} has kept {amount}"
    for sub_account in records.sub_accounts.values():
        for held in sub_account.holdings:
            if min(held.quantity, held.quantity + held.in_transit) < 0:
                yield f"{sub_account.code} has less than no {held.goods}"


def settlement(records: Records) -> Iterator[str]:
    settled = [each for each in records.obligations if each.status == "settled"]
    paid = totals(
        (entry.account, entry.amount if entry.debit == "house:settlement" else -entry.amount)
        for entry in records.entries
        if entry.kind == "settlement"
    )
    yield from compare("settled", totals((each.account, each.amount) for each in settled), "in the ledger", paid)
    due = totals(
        ((records.trade_accounts[each.trade_account].sub_account, each.goods), each.quantity)
        for each in settled
        if each.member
    )
    moves = [
        ((sub_account, line.goods), sign * line.quantity, line)
        for line in records.transfers
        for sub_account, sign in ((line.from_sub_account, -1), (line.to_sub_account, 1))
    ]
    changes = [(place, change, line.reason) for place, change, line in moves] + [
        (tuple(name.split(":")[1:]), sign * entry.amount, entry.reference)
        for entry in records.entries
        if entry.kind == "withholding"
        for name, sign in ((entry.debit, -1), (entry.credit, 1))
    ]
    of_pools = totals(
        (place, change) for place, change, why in changes if why.startswith("pool") and place[0] != "HOUSE"
    )
    yield from compare("settled", due, "instructed or withheld", of_pools)
    released = totals((place, change) for place, change, why in changes if why.startswith("released"))
    yield from compare("instructed less what was released", released, "if the two agreed", {})
    executed = totals((f"goods:{place[0]}:{place[1]}", change) for place, change, line in moves if line.executed_at)
    posted = totals(
        move
        for entry in records.entries
        if entry.kind == "transfer"
        for move in ((entry.debit, -entry.amount), (entry.credit, entry.amount))
    )
    yield from compare("executed", executed, "in the ledger", posted)


def segregation(records: Records) -> Iterator[str]:
    """A client's account pays for no default but its own, and a Segregated Client's for no penalty."""
    clients = {each.code: each.kind for each in records.accounts if each.kind != "own"}
    whose = {f"default {each.default_id}": each.account for each in records.defaults}
    helped = {entry.account for entry in records.entries if entry.kind == "loss" and entry.debit == "house:transit"}
    for entry in records.entries:
        if entry.account in clients and (
            (entry.kind in _SEIZING and whose.get(entry.reference) != entry.account)
            or (entry.kind == "recovery" and entry.account not in helped)
            or (entry.kind == "penalty" and clients[entry.account] == "segregated")
        ):
            yield f"entry {entry.entry_id} takes from the client's account {entry.account} for {entry.reference}"
