"""Draws up each day's duties as it opens, and reads them back after a start."""

from datetime import date, datetime

from sqlalchemy import select

from cornex.api.registry.v1.events_pb2 import ContractCreated
from cornex_core.side import Side
from cornex_marketmakers.agreements.arrangements import Arrangements
from cornex_marketmakers.domain.duties import Duty, Roster, assignments
from cornex_marketmakers.domain.presence import ShownOrder
from cornex_marketmakers.presence.rows import duty_from, save_duty
from cornex_marketmakers.store import listings, maker_orders, presence
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


def load_roster(tx: Transaction, arrangements: Arrangements, directory: Directory) -> Roster:
    of_the_day = presence.select().where(presence.c.trading_day == (arrangements.days.opened or date.min))
    rows = tx.rows(of_the_day.order_by(presence.c.presence_id))
    roster = Roster([duty_from(row, arrangements, directory) for row in rows])
    for row in tx.rows(maker_orders.select()):
        for duty in roster.duties_of(row.account, row.contract):
            duty.quote.note(ShownOrder(row.order_id, Side(row.side), row.price, row.open))
    return roster


def new_roster(
    tx: Transaction, day: date, opened_at: datetime, arrangements: Arrangements, directory: Directory
) -> Roster:
    """A service that is behind knows of later listings, and must come to the same duties as one that is not."""
    if not (in_force := [each for each in arrangements.agreements if each.covers(day)]):
        return Roster([])
    later = {row.contract for row in tx.rows(select(listings.c.contract).where(listings.c.listed_at >= opened_at))}
    listed, duties = [each for each in directory.contracts.values() if each.code not in later], []
    for agreement in in_force:
        programme = arrangements.programmes.on(agreement.programme, day)
        for assignment in assignments(agreement, programme, day, listed):
            duty = Duty(tx.next_number("presence"), assignment, assignment.new_meter(programme, directory.schedule))
            save_duty(tx, duty)
            duties.append(duty)
    return Roster(duties)


def contract_created(tx: Transaction, event: ContractCreated, at: datetime) -> None:
    tx.put(listings, contract=event.contract.code, listed_at=at)


def save_order(tx: Transaction, account: str, contract: str, order: ShownOrder) -> None:
    if order.quantity:
        terms = {"side": int(order.side), "price": order.price, "open": order.quantity}
        tx.put(maker_orders, order_id=order.order_id, account=account, contract=contract, **terms)
    else:
        tx.delete(maker_orders, order.order_id)
