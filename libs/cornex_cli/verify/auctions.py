"""Checks on auctions. Each yields the differences that it finds."""

from collections.abc import Iterator

from cornex_cli.verify.records import Records, compare, totals


def outcomes(records: Records) -> Iterator[str]:
    as_listed = {"scheduled": "listed", "open": "listed"}
    listed = {("auction", each.auction_id): each.status for each in records.auctions}
    held = {("auction", each.auction_id): as_listed.get(each.status, each.status) for each in records.sessions}
    yield from compare("in the List", listed, "in matching", held)
    final = {("auction", each.auction_id): each.final_opening_price for each in records.auctions}
    for session in records.sessions:
        if (price := final["auction", session.auction_id]) and price != session.opening_price:
            yield f"auction {session.auction_id}: it opened at {session.opening_price}, but at {price} in the List"
    filled = {("order", order.order_id): order.filled_lots for each in records.sessions for order in each.orders}
    agreed = totals((("order", each.order_id), each.lots) for each in records.agreements if not each.annulled_at)
    yield from compare("lots filled", filled, "in agreements", agreed)
    dealt = totals(((each.auction_id, each.client), each.lots) for each in records.agreements)
    for session in records.sessions:
        shares = {share.client: share.lots for share in session.terms.shares} or {session.client: session.terms.lots}
        for client, lots in shares.items():
            if (traded := dealt.get((session.auction_id, client), 0)) > lots:
                yield f"auction {session.auction_id}: {client} put up {lots} lots, but traded {traded}"


def registers(records: Records) -> Iterator[str]:
    """An agreement without a Client's Order is older than the registers."""
    registered = [each for each in records.agreements if each.client_order_id]
    made = {
        ("agreement", each.agreement_id, party): (str(each.value), each.annulled_at)
        for each in registered
        for party in (each.client, each.winner)
    }
    rows = {
        ("agreement", row.agreement_id, row.member): (str(row.value), row.annulled_at)
        for row in records.agreement_register
    }
    yield from compare("in matching", made, "in the register", rows)
    agreed = totals(
        (("order", order_id), each.quantity)
        for each in registered
        if not each.annulled_at
        for order_id in (each.order_id, each.client_order_id)
    )
    executed = {("order", row.order_id): row.quantity - row.balance for row in records.order_register}
    yield from compare("in agreements", agreed, "executed in the register", executed)


def deliveries(records: Records) -> Iterator[str]:
    made = {("agreement", each.agreement_id): each.value for each in records.agreements}
    awaited = {("agreement", each.agreement_id): each.value for each in records.deliveries}
    yield from compare("in matching", made, "in auctions", awaited)
    delivered = {each.agreement_id for each in records.deliveries if each.status == "delivered"}
    fees = [charge for charge in records.charges if charge.agreement_id]
    standing = totals((("agreement", fee.agreement_id), -1 if fee.reverses else 1) for fee in fees)
    yield from compare("fees due", {("agreement", number): 2 for number in delivered}, "charged", standing)
    charged = totals((("agreement", fee.agreement_id, fee.member), fee.amount) for fee in fees)
    stated = {
        ("agreement", row.agreement_id, row.member): row.fee if row.agreement_id in delivered else 0
        for row in records.agreement_register
    }
    yield from compare("in the register", stated, "charged", {key: charged.get(key, 0) for key in stated})


def fines(records: Records) -> Iterator[str]:
    imposed = {("sanction", each.sanction_id): each.amount for each in records.sanctions if each.amount}
    charged = totals((("sanction", each.sanction_id), each.amount) for each in records.charges if each.sanction_id)
    return compare("imposed", imposed, "charged", charged)
