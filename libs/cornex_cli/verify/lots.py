"""Checks on lot sessions and their contracts. Each yields the differences that it finds."""

from collections.abc import Iterator
from decimal import Decimal

from cornex import models
from cornex.signing import is_signed_by
from cornex_cli.verify.records import Records, compare, totals


def quantities(records: Records) -> Iterator[str]:
    """However a lot was split, its parts add up to what was filed, and each part was sold once at most."""
    parts = totals(
        (("session", lot.session_id, "line", lot.filed_lot), lot.terms.quantity) for lot in records.lots_on_board
    )
    lines = {
        ("session", line.session_id, "line", line.lot): line for line in records.filed_lots if not line.preliminary
    }
    filed = {key: line.terms.quantity for key, line in lines.items() if key in parts or line.status == "filled"}
    yield from compare("filed", filed, "on the board", parts)
    sold = {
        ("deal", lot.deal_id): (lot.session_id, lot.lot, str(lot.terms.quantity), str(lot.best_price))
        for lot in records.lots_on_board
        if lot.status == "sold"
    }
    dealt = {
        ("deal", deal.deal_id): (deal.session_id, deal.lot, str(deal.terms.quantity), str(deal.terms.price))
        for deal in records.lot_deals
        if not deal.deleted_at
    }
    yield from compare("on the board", sold, "dealt", dealt)


def registers(records: Records) -> Iterator[str]:
    made = {
        ("deal", deal.deal_id, party): (str(deal.value), deal.deleted_at)
        for deal in records.lot_deals
        for party in (deal.seller, deal.buyer)
    }
    rows = {("deal", row.agreement_id, row.member): (str(row.value), row.annulled_at) for row in records.lot_deal_rows}
    yield from compare("in matching", made, "in the register", rows)
    won = {("bid", deal.bid_id): deal.terms.quantity for deal in records.lot_deals if not deal.deleted_at}
    executed = {("bid", row.order_id): row.quantity - row.balance for row in records.lot_bid_rows}
    yield from compare("dealt", won, "executed in the register", executed)


def contracts(records: Records) -> Iterator[str]:
    deals = {deal.deal_id: deal for deal in records.lot_deals}
    for number in sorted(deals.keys() - {each.deal_id for each in records.lot_contracts}):
        yield f"deal {number} has no contract"
    for contract in records.lot_contracts:
        name, deal, sums = f"contract {contract.deal_id}", contract.deal, contract.particulars
        if deal != deals.get(contract.deal_id) or (contract.status == "void") != bool(deal.deleted_at):
            yield f"{name} differs from its deal in matching"
        for what, stated, dealt, quantity in (
            ("price", sums.price, deal.terms.price, Decimal(1)),
            ("cost", sums.value, deal.value, deal.terms.quantity),
        ):
            if not _follows(stated, dealt, quantity, contract, Decimal("0.005" if what == "cost" else "0.00005")):
                yield f"{name}: its {what}, {stated}, does not follow from the deal's, {dealt}"
        if document := records.registered_documents.get(contract.deal_id):
            signers = {
                each.member for each in contract.signatures if is_signed_by(each.public_key, each.signature, document)
            }
            if signers != {deal.seller, deal.buyer, None}:
                yield f"{name} is registered, but its document does not bear three true signatures"


def _follows(stated: Decimal, dealt: Decimal, quantity: Decimal, contract: models.LotContract, slack: Decimal) -> bool:
    """`slack` is for the sum's own rounding. The duty is shown rounded too, and may be a part of a rounded price."""
    if not (conversion := contract.conversion):
        return stated == dealt
    rate, with_vat = conversion.rate / conversion.units, 1 + contract.particulars.vat_rate
    if conversion.duty:
        slack += with_vat * (Decimal("0.00005") * quantity * (1 + rate) + (slack * rate))
    return abs((dealt * rate - conversion.duty * quantity) * with_vat - stated) <= slack
