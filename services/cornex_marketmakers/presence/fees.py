"""Matches fees' charges with makers' trades."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select

from cornex.api.fees.v1.events_pb2 import ChargeRaised
from cornex.api.matching.v1.events_pb2 import TradeMade
from cornex_core.exact import money_kopecks
from cornex_marketmakers.agreements.arrangements import Arrangements
from cornex_marketmakers.domain.duties import Roster
from cornex_marketmakers.domain.maker_fees import Awaited, AwaitedFees, TradeSide
from cornex_marketmakers.presence.rows import duty_from, save_duty
from cornex_marketmakers.store import presence, uncharged_trades
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


def load_awaited_fees(tx: Transaction, roster: Roster, arrangements: Arrangements, directory: Directory) -> AwaitedFees:
    """A duty of an earlier day may await fees too. One of today must be the roster's own object."""
    waiting = tx.rows(presence.select().where(presence.c.presence_id.in_(select(uncharged_trades.c.presence_id))))
    duties = {row.presence_id: duty_from(row, arrangements, directory) for row in waiting}
    duties |= {duty.presence_id: duty for duty in roster.duties}
    fees = AwaitedFees()
    for row in tx.rows(uncharged_trades.select()):
        awaited = Awaited(duties[row.presence_id], row.charges_left)
        fees.by_side.setdefault((row.trade_id, row.account), []).append(awaited)
    return fees


@dataclass
class FeeMatcher:
    _roster: Kept[Roster]
    _fees: Kept[AwaitedFees]

    def trade_made(self, tx: Transaction, event: TradeMade, at: datetime) -> None:
        trade = event.trade
        for party in () if trade.negotiated else (trade.buyer, trade.seller):
            if (duties := self._roster.state.duties_of(party.account, trade.contract)) and not party.default_id:
                side = trade.trade_id, party.account
                _save(tx, side, self._fees.state.trade_made(side, duties, at))

    def charge_raised(self, tx: Transaction, event: ChargeRaised, _: datetime) -> None:
        charge, fees = event.charge, self._fees.state
        if (side := (charge.trade_id, charge.account)) in fees.by_side:
            counted = fees.charge_raised(side, money_kopecks(charge.amount), charge.active)
            for each in counted:
                save_duty(tx, each.duty)
            _save(tx, side, counted)


def _save(tx: Transaction, side: TradeSide, awaited: Iterable[Awaited]) -> None:
    trade_id, account = side
    for duty, left in awaited:
        if left:
            tx.put(
                uncharged_trades, trade_id=trade_id, account=account, presence_id=duty.presence_id, charges_left=left
            )
        else:
            tx.delete(uncharged_trades, trade_id, account, duty.presence_id)
