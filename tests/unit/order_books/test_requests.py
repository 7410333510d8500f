"""A command's message becomes a typed request at once, and what is wrong with it is refused only in its turn."""

import pytest

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex_matching.domain.books.commands import CombinedRequest, OrderRequest
from cornex_matching.domain.books.order import IOC
from cornex_matching.order_entry.requests import CancelRequest, PlaceRequest, ReplaceRequest, request_from
from tests.unit.order_books.scene import SELL

NEW = {"contract": "BR", "side": "SIDE_SELL", "price": "99.50", "quantity": 3, "type": "ORDER_TYPE_IOC"}
COMBINED = {"forward": "F", "price": "100", "swap": "S", "rate": "12", "quantity": 2, "trade_account": "T1"}


@pytest.mark.parametrize(
    ("fields", "expected"),
    [
        ({"place": NEW | {"account": "A1"}}, PlaceRequest("BR", OrderRequest(SELL, "99.50", 3, IOC, "A1"))),
        ({"replace": {"order_id": 7, "price": "99.00", "quantity": 4}}, ReplaceRequest(7, "99.00", 4)),
        ({"cancel": 7}, CancelRequest(7)),
        ({"combined": COMBINED}, CombinedRequest("F", "100", "S", "12", 2, trade_account="T1")),
        ({}, None),
    ],
)
def test_each_kind_of_command_has_its_request(fields, expected):
    assert request_from(api.OrderCommand(**fields)) == expected


@pytest.mark.parametrize(("wrong", "reason"), [({"side": 0}, "BAD_SIDE"), ({"type": 99}, "BAD_ORDER_TYPE")])
def test_an_order_that_cannot_be_read_keeps_its_refusal(wrong, reason):
    request = request_from(api.OrderCommand(place=NEW | wrong))
    assert (request.contract, request.terms.reason) == ("BR", reason)
