"""Takes over a lot session from the auctions service, and registers its traders (BUCE 3.7.3, 3.9.1)."""

from datetime import date, datetime

from cornex.api.auctions.v1 import lots_pb2
from cornex.api.auctions.v1.events_pb2 import LotHandedOver, LotSessionAnnounced, LotSessionHandedOver
from cornex.api.common.v1.options_pb2 import ROLE_TRADER
from cornex.api.matching.v1 import lot_session_pb2 as api
from cornex.api.matching.v1.events_pb2 import LotTraderRegistered
from cornex.api.matching.v1.mini_session_pb2 import NOTICE_KIND_INFORMATION, Notice
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules, denied
from cornex_core.text import required
from cornex_matching import store
from cornex_matching.lots.control import DAY_END_TIMER
from cornex_matching.lots.floor import Floor, Floors, save_lot
from cornex_matching.notices import publish
from cornex_reference.directory import Directory
from cornex_reference.lot_checks import LotChecks
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.wire import enum_words, moment, timestamp


class Arrivals:
    def __init__(self, directory: Directory, floors: Floors, checks: LotChecks) -> None:
        self._directory = directory
        self._floors = floors
        self._checks = checks

    def session_announced(self, tx: Transaction, event: LotSessionAnnounced, _: datetime) -> None:
        """Members are told the date, the time, the place and the form (BUCE 2.10)."""
        session = event.session
        form = enum_words(lots_pb2.LotSessionForm.DESCRIPTOR, session.form)
        direction = enum_words(lots_pb2.LotDirection.DESCRIPTOR, session.direction)
        starts_at = self._directory.lots.schedule.text(moment(session.starts_at))
        text = f"Lot session {session.session_id} ({form}, {direction}) of {starts_at} {self._news(event)}"
        notice = Notice(kind=NOTICE_KIND_INFORMATION, text=text, lot_session_id=session.session_id)
        publish(tx, self._directory.schedule, notice)

    def _news(self, event: LotSessionAnnounced) -> str:
        session = event.session
        if event.filing_ends_earlier:
            deadlines = session.lots_deadline, session.preliminary_deadline, session.changes_deadline
            lots, bids, changes = (self._directory.lots.schedule.text(moment(each)) for each in deadlines)
            return f"now takes lots until {lots}, preliminary bids until {bids} and changes until {changes}"
        return f"is cancelled: {session.status_reason}" if session.status_reason else f"is held at: {session.place}"

    def lot_handed_over(self, tx: Transaction, event: LotHandedOver, _: datetime) -> None:
        line = event.lot
        if line.preliminary:
            tx.add(store.preliminary_bids, session_id=line.session_id, lot=line.lot, record=line.SerializeToString())
            return
        lot = api.Lot(session_id=line.session_id, lot=line.lot, filed_lot=line.lot, filing_id=line.filing_id)
        save_lot(tx, lot, status=api.LOT_STATUS_OPEN, terms=line.terms, owner=line.member)

    def session_handed_over(self, tx: Transaction, event: LotSessionHandedOver, _: datetime) -> None:
        session = event.session
        record = api.LiveLotSession(
            **{name: getattr(session, name) for name in ("session_id", "form", "direction", "date", "starts_at")},
            bid_window_seconds=session.bid_window_seconds or None,
            last_lot=session.last_lot,
        )
        floor = self._floors.live[session.session_id] = Floor(tx, record)
        floor.change(tx, status=api.LIVE_LOT_SESSION_STATUS_REGISTRATION)
        day_end = self._directory.lots.schedule.end_of(date.fromisoformat(session.date))
        tx.timers.set(DAY_END_TIMER, str(session.session_id), day_end)

    def register(self, tx: Transaction, caller: Caller, request: api.RegisterLotTraderRequest) -> api.LotTrader:
        floor = self._floors.find(tx, request.session_id)
        login, member = self._trader(floor, caller, request.login)
        if login in floor.traders:
            return floor.traders[login]
        if floor.record.status != api.LIVE_LOT_SESSION_STATUS_REGISTRATION:
            message = f"The Makler has started lot session {floor.session_id}; traders register before that."
            raise against_rules("DEADLINE_MISSED", message, "BUCE 3.7.3")
        self._checks.check_admitted(member)
        if not (floor.owned[member] or any(member == filer for filer, _ in floor.preliminary)):
            message = f"{member} has no lot and no preliminary bid in session {floor.session_id}."
            raise against_rules("NO_PRELIMINARY_BID", message, "BUCE 3.4")
        card = len(floor.traders) + 1
        trader = api.LotTrader(
            session_id=floor.session_id, card=card, member=member, login=login, registered_at=timestamp(tx.now)
        )
        floor.save_trader(tx, trader)
        tx.emit(LotTraderRegistered(trader=trader))
        return trader

    def _trader(self, floor: Floor, caller: Caller, asked: str) -> tuple[str, str]:
        if not caller.is_staff:
            if asked not in ("", caller.login):
                raise denied("NOT_ALLOWED", "A trader registers only itself.", "BUCE 3.7.3")
            return caller.login, caller.member
        if floor.record.form == lots_pb2.LOT_SESSION_FORM_ELECTRONIC:
            message = f"In an electronic session each trader registers itself, and {caller.login} is no trader."
            raise against_rules("WRONG_FORM", message, "BUCE 3.7.3")
        login = self._directory.logins.get(required(asked, "trader's login"))
        if not login or login.role != ROLE_TRADER or login.disabled:
            raise unknown("trader", asked)
        return login.login, login.member
