"""The fees that formula 1 gives a part of: those on a maker's trades in the book, within its quanta."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select

from cornex.api.fees.v1.events_pb2 import ChargeRaised
from cornex.api.matching.v1.events_pb2 import TradeMade
from cornex_core.exact import money_kopecks, money_text
from cornex_marketmakers.duty import Duty
from cornex_marketmakers.roster import Roster
from cornex_marketmakers.store import presence, uncharged_trades
from cornex_runtime.commit.transaction import Transaction

# The exchange's and the clearing house's. Fees raises both for every side of every trade, even if they are zero.
_CHARGES_A_SIDE = 2


@dataclass
class MakerFees:
    """A trade always comes before its charges, so the trades that are left here say whether fees has caught up."""

    _roster: Roster

    def load(self, tx: Transaction) -> None:
        waiting = presence.select().where(presence.c.presence_id.in_(select(uncharged_trades.c.presence_id)))
        duties = {row.presence_id: self._roster.read(row) for row in tx.rows(waiting)}
        duties |= {duty.presence_id: duty for duty in self._roster.duties}
        self._uncharged: dict[tuple[int, str], dict[Duty, int]] = {}
        for row in tx.rows(uncharged_trades.select()):
            self._uncharged.setdefault((row.trade_id, row.account), {})[duties[row.presence_id]] = row.charges_left

    def are_all_in(self, last_day: str) -> bool:
        return not any(duty.record.trading_day <= last_day for left in self._uncharged.values() for duty in left)

    def trade_made(self, tx: Transaction, event: TradeMade, at: datetime) -> None:
        """A closing order is the clearing house's, not the maker's."""
        trade = event.trade
        for party in () if trade.negotiated else (trade.buyer, trade.seller):
            for duty in self._roster.by_place.get((party.account, trade.contract), ()):
                if duty.covers(at) and not party.default_id:
                    self._await(tx, (trade.trade_id, party.account), duty, _CHARGES_A_SIDE)

    def charge_raised(self, tx: Transaction, event: ChargeRaised, _: datetime) -> None:
        charge = event.charge
        side, name = (charge.trade_id, charge.account), "active_fees" if charge.active else "passive_fees"
        for duty, left in self._uncharged.pop(side, {}).items():
            total = money_kopecks(getattr(duty.record, name)) + money_kopecks(charge.amount)
            setattr(duty.record, name, money_text(total))
            duty.save(tx)
            self._await(tx, side, duty, left - 1)

    def _await(self, tx: Transaction, side: tuple[int, str], duty: Duty, charges: int) -> None:
        if charges:
            self._uncharged.setdefault(side, {})[duty] = charges
            tx.put(
                uncharged_trades, trade_id=side[0], account=side[1], presence_id=duty.presence_id, charges_left=charges
            )
        else:
            tx.delete(uncharged_trades, *side, duty.presence_id)
