"""Readers get a mini session from its changes alone, and see what the rules hold."""

from dataclasses import replace
from random import Random

import pytest

from cornex.api.common.v1.options_pb2 import ROLE_MAKLER, ROLE_TRADER
from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex.codec import encode
from cornex_matching.domain.mini_sessions.records import MiniSession, MiniSessionOrder, OrderStatus
from cornex_matching.mini_sessions import shown_session
from cornex_matching.mini_sessions.messages import order_record, session_view, worded_orders
from cornex_matching.mini_sessions.shown_session import Heading, ShownSession
from cornex_reference.auction_terms import auction_terms_from
from cornex_runtime.identity.caller import Caller
from tests.market import auction_terms, moscow

CALLERS = [Caller("m", ROLE_MAKLER), Caller("visitor"), *(Caller(code, ROLE_TRADER, code) for code in "ABCDEF")]


def new_session(side="sale"):
    terms = encode(api.MiniSession, {"terms": auction_terms(side=side)}).terms
    return MiniSession(1, 1, "C", auction_terms_from(terms), moscow("03-05 12:20"))


def seen(shown, caller):
    return api.MiniSession.FromString(shown.seen_by(caller))


@pytest.mark.parametrize("side", ["sale", "purchase"])
def test_each_caller_sees_what_the_plain_view_gives_through_improvements_and_a_new_attempt(side):
    chance, session = Random(3), new_session(side)
    shown = ShownSession(Heading.of(session))
    for number in range(1, 60):
        if number == 40:
            session = replace(session, attempt=2, orders={})
        orders = dict(session.orders)
        old = orders.pop(chance.choice(list(orders))) if orders and chance.random() < 0.4 else None
        order = orders[number] = MiniSessionOrder(
            number, chance.choice("ABDE"), chance.randrange(97, 103), 1, session.closes_at, old and old.order_id
        )
        session = replace(session, orders=orders)
        changed = [replace(old, status=OrderStatus.IMPROVED), order] if old else [order]
        shown.change(Heading.of(session), [order_record(session, each) for each in changed])
        for caller in CALLERS:
            assert seen(shown, caller) == session_view(caller, session, worded_orders(session))


def test_all_who_have_no_part_share_one_view_which_has_only_the_best_orders(monkeypatch):
    monkeypatch.setattr(shown_session, "MAX_SHOWN_ORDERS", 2)
    session = new_session()
    shown = ShownSession(Heading.of(session))
    orders = [MiniSessionOrder(number, "A", 100 + number, 1, session.closes_at) for number in (1, 2, 3)]
    shown.change(shown.heading, [order_record(session, each) for each in orders])
    assert shown.seen_by(CALLERS[1]) is shown.seen_by(CALLERS[-1])
    public = seen(shown, CALLERS[1])
    assert ([order.order_id for order in public.orders], public.orders_cut) == ([3, 2], True)
