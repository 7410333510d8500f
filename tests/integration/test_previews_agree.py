from decimal import Decimal

from cornex import CornexError
from cornex.api.matching.v1.order_book_pb2 import OrderType
from cornex.codec import enum_numbers
from tests.integration.test_closing_at_the_market import short_ten
from tests.market import BRENT


def test_under_a_negative_limit_the_preview_of_each_type_of_order_says_what_the_order_gets(quick_market):
    a, _ = short_ten(quick_market, BRENT)
    previewed, placed = {}, {}
    for kind in enum_numbers(OrderType.DESCRIPTOR):
        terms = {"contract": BRENT, "side": "buy", "price": Decimal(105), "quantity": 1, "type": kind}
        previewed[kind] = a.clearing.preview_order(**terms).passes
        try:
            placed[kind] = bool(a.matching.place_order(**terms, counterparty="B" if kind == "negotiated" else None))
        except CornexError as refusal:
            placed[kind] = refusal.reason != "SINGLE_LIMIT"
    assert previewed == placed
    assert set(placed.values()) == {True, False}
