"""Traders register for a session before the Makler starts it (BUCE 3.7.3, 3.9.1)."""

from cornex_core.refusal import against_rules, denied, unknown
from cornex_core.text import required
from cornex_matching.domain.lots.board import Board
from cornex_matching.domain.lots.context import Actor, LotContext
from cornex_matching.domain.lots.records import Form, Lot, LotStatus, SessionStatus, Trader


def register_trader(board: Board, context: LotContext, actor: Actor, asked_login: str = "") -> Trader:
    """A trader that has registered already keeps its card."""
    login, member = _who_registers(board, context, actor, asked_login)
    session_id = board.session.session_id
    if login in board.traders:
        return board.traders[login]
    # A large session opens in parts, of which the first removes lots.
    if board.session.status is not SessionStatus.REGISTRATION or board.has_lots_that_are(LotStatus.REMOVED):
        raise against_rules("DEADLINE_MISSED.lot_registration", "BUCE 3.7.3", session=session_id)
    _check_admitted(context, member)
    if not board.has_filed(member):
        raise against_rules("NO_PRELIMINARY_BID.nothing_filed", "BUCE 3.4", member=member, session=session_id)
    trader = Trader(len(board.traders) + 1, login, member, context.now)
    board.add_trader(trader)
    return trader


def _who_registers(board: Board, context: LotContext, actor: Actor, asked_login: str) -> tuple[str, str]:
    """The login and its member. Staff register those who come to the hall for a mixed or vocal session."""
    if not actor.is_staff:
        if asked_login not in ("", actor.login):
            raise denied("NOT_ALLOWED.registering_another", "BUCE 3.7.3")
        return actor.login, actor.member
    if board.session.form is Form.ELECTRONIC:
        raise against_rules("WRONG_FORM.registration_by_staff", "BUCE 3.7.3", login=actor.login)
    if member := context.membership.member_of_trader(required(asked_login, "trader's login")):
        return asked_login, member
    raise unknown("trader", asked_login)


def registered_trader(board: Board, context: LotContext, login: str) -> Trader:
    """Only a registered trader acts in a session, and only while its member is admitted."""
    if not (trader := board.traders.get(login)):
        raise against_rules("NOT_REGISTERED.lot_trader", "BUCE 3.7.3", login=login, session=board.session.session_id)
    _check_admitted(context, trader.member)
    return trader


def check_acts_for_owner(actor: Actor, lot: Lot) -> None:
    if not (actor.is_staff or actor.member == lot.owner):
        raise denied("NOT_OWNER.lot", lot=lot.number)


def _check_admitted(context: LotContext, member: str) -> None:
    context.membership.check_admitted(member)
    context.market.check_residence_known(member)
