"""A request's size and its lists' lengths are checked before it is parsed, for every RPC in the protos."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cornex.api.auctions.v1.auctions_pb2 import ImportProposalsRequest
from cornex.api.matching.v1.matching_pb2 import OrderBatch, PlaceOrderRequest
from cornex.api.registry.v1.registry_pb2 import CreateLoginRequest
from cornex.catalogue import bound_of, is_list, rpc_of, size_bound_of
from cornex_core.refusal import Refusal
from cornex_core.text import check_text
from cornex_runtime.rpc import request_bounds
from cornex_runtime.rpc.request_bounds import (
    MAX_NESTED_ITEMS,
    MAX_REQUEST_BYTES,
    check_texts,
    max_request_bytes,
    parse_request,
    parse_stream_message,
)
from cornex_runtime.settings import MAX_SHARDS, STANDARD_SERVICES
from tests.api_lists import REQUEST_LISTS, STANDARD_RPCS, is_map, name_of, paths_to_lists, reason_of, with_items
from tests.refusals import rule_refuses

BATCHES = rpc_of("matching", "SubmitBatches")
PROPOSALS = rpc_of("auctions", "ImportProposals")
# Field 1000, which no message has, with a length of 100.
UNKNOWN_FIELD = b"\xc2\x3e\x64" + bytes(100)


def without_parser(rpc):
    """The RPC with a request that cannot be parsed, only described."""
    return replace(rpc, request_class=SimpleNamespace(DESCRIPTOR=rpc.request_class.DESCRIPTOR))


def test_every_list_of_a_request_declares_its_most_and_its_name():
    lacking = [name_of(*each) for each in REQUEST_LISTS if not ((bound := bound_of(each[1][-1])).most and bound.name)]
    assert REQUEST_LISTS
    assert lacking == []


def test_every_list_of_an_answer_is_a_page_or_declares_what_bounds_it():
    lacking = []
    for rpc in STANDARD_RPCS:
        answer = rpc.response_class.DESCRIPTOR
        page = answer.fields[0] if "next_page_token" in answer.fields_by_name else None
        for path in paths_to_lists(answer):
            if path != (page,) and not (bound_of(path[-1]).most or bound_of(path[-1]).by):
                lacking.append(name_of(rpc, path))
    assert lacking == []


def test_a_full_list_is_parsed_and_one_item_more_is_refused_unparsed():
    for rpc, path in REQUEST_LISTS:
        most = bound_of(path[-1]).most
        full = with_items(rpc, path, most)
        assert parse_request(rpc, full.SerializeToString()) == full, name_of(rpc, path)
        with rule_refuses(reason=reason_of(path[-1]), given=most + 1, highest=most):
            parse_request(without_parser(rpc), with_items(rpc, path, most + 1).SerializeToString())


def longest(message):
    """Fills every field with the longest value that the checks let pass."""
    for field in message.DESCRIPTOR.fields:
        count, value = bound_of(field).most, "\U0001f33e" * 200 if field.type == field.TYPE_STRING else -1
        if is_map(field):
            getattr(message, field.name).update({f"{number:0200}": -1 for number in range(count)})
        elif field.message_type and field.is_repeated:
            item = longest(getattr(message, field.name).add())
            getattr(message, field.name).extend([item] * (count - 1))
        elif field.message_type:
            longest(getattr(message, field.name))
        elif field.is_repeated:
            getattr(message, field.name).extend([value] * count)
        else:
            setattr(message, field.name, bytes(count) if is_list(field) else value)
    return message


def test_the_longest_request_that_its_fields_allow_is_taken_with_unknown_fields_too():
    for rpc in STANDARD_RPCS:
        if max_request_bytes(rpc) < MAX_REQUEST_BYTES and not size_bound_of(rpc.request_class.DESCRIPTOR).most:
            request = longest(rpc.request_class())
            assert parse_request(rpc, request.SerializeToString() + UNKNOWN_FIELD * 100) == request, rpc.name


def test_a_longer_body_is_refused_unread():
    assert max_request_bytes(rpc_of("matching", "PlaceOrder")) < 64 * 1024
    for rpc in STANDARD_RPCS:
        most, reason = max_request_bytes(rpc), "BAD_BATCH_SIZE" if rpc is BATCHES else "OUT_OF_BOUNDS"
        assert most <= MAX_REQUEST_BYTES
        with rule_refuses(reason=reason, given=most + 1, highest=most):
            parse_request(without_parser(rpc), bytes(most + 1))


def test_a_full_batch_of_the_longest_orders_fits():
    for kind in ("place", "combined"):
        fields = getattr(OrderBatch().commands.add(), kind).DESCRIPTOR.fields
        order = {each.name: "C" * 32 if each.type == each.TYPE_STRING else 1 for each in fields}
        order["reference"] = "\U0001f33e" * 64
        batch = OrderBatch(request_id="r" * 128, commands=[{kind: order}] * 1000)
        assert parse_stream_message(BATCHES, batch.SerializeToString()) == batch


def test_the_services_own_calls_have_room_to_spare():
    orders = rpc_of("clearing", "CheckOrders").request_class.DESCRIPTOR.fields_by_name["orders"]
    positions = rpc_of("fees", "Sync").request_class.DESCRIPTOR.fields_by_name["positions"]
    commands = bound_of(OrderBatch.DESCRIPTOR.fields_by_name["commands"]).most
    assert bound_of(orders).most >= 50 * commands
    assert bound_of(positions).most >= 50 * len(STANDARD_SERVICES) * MAX_SHARDS


def test_the_commands_of_a_batch_are_counted_without_a_visit(monkeypatch):
    visits, count_items = [], request_bounds._count_items
    monkeypatch.setattr(request_bounds, "_count_items", lambda *args: visits.append(1) or count_items(*args))
    parse_stream_message(BATCHES, OrderBatch(commands=[{"place": {"quantity": 1}}] * 1000).SerializeToString())
    assert len(visits) == 1


@pytest.mark.parametrize("commands", [1001, 2_000_000])
def test_a_batch_that_is_too_long_is_refused_under_its_request_id_and_nothing_of_it_is_kept(commands):
    body = OrderBatch(commands=[{}]).SerializeToString() * commands + OrderBatch(request_id="long").SerializeToString()
    request_id, refusal = parse_stream_message(without_parser(BATCHES), body)
    assert (request_id, refusal.reason, refusal.__traceback__) == ("long", "BAD_BATCH_SIZE", None)


def test_a_list_that_comes_in_parts_is_counted_whole():
    rpc = rpc_of("auctions", "SubmitProposal")
    part = rpc.request_class(terms={"shares": [{}] * 30}).SerializeToString()
    with rule_refuses(reason="BAD_SHARES", given=60):
        parse_request(rpc, part * 2)


def test_the_lists_inside_an_imports_rows_are_bounded_together():
    rows = [{"more_dates": [""] * 300, "shares": [{}] * 200}] * (MAX_NESTED_ITEMS // 500)
    assert len(parse_request(PROPOSALS, ImportProposalsRequest(rows=rows).SerializeToString()).rows) == len(rows)
    one_more = ImportProposalsRequest(rows=[*rows, {"more_dates": [""]}])
    with rule_refuses(reason="OUT_OF_BOUNDS", most=MAX_NESTED_ITEMS):
        parse_request(without_parser(PROPOSALS), one_more.SerializeToString())


@pytest.mark.parametrize("parse", [parse_request, parse_stream_message])
@pytest.mark.parametrize("body", [b"\xff", b"\x12\x01\xff", b"\x0a\x01\xff"])
def test_a_body_that_is_no_message_is_refused(parse, body):
    with rule_refuses(reason="BAD_MESSAGE", expected="OrderBatch"):
        parse(BATCHES, body)


def refusal_of(check, *arguments):
    try:
        check(*arguments)
    except Refusal as refusal:
        return refusal.explanation
    return None


TEXTS = st.text("a я\xa0\u200d\x00\n\u2028\u202e", max_size=3) | st.sampled_from(["x" * 200, "x" * 201])


@given(TEXTS, st.integers(0, 2))
def test_a_text_is_judged_alike_wherever_it_stands(text, place):
    others = ["a\xa0b", "x" * 200]
    column = [*others[:place], text, *others[place:]]
    requests = [
        ("reference", PlaceOrderRequest(reference=text)),
        ("reference", ImportProposalsRequest(rows=[{"reference": each} for each in column])),
        ("more dates", ImportProposalsRequest(rows=[{}, {"more_dates": column}])),
        ("client", ImportProposalsRequest(rows=[{"shares": [{"client": each} for each in column]}, {}])),
    ]
    for name, request in requests:
        assert refusal_of(check_texts, request) == refusal_of(check_text, text, name, 200)


def test_a_password_may_read_in_any_way():
    check_texts(CreateLoginRequest(password="a\u202eb"))
    with rule_refuses(reason="BAD_TEXT"):
        check_texts(CreateLoginRequest(login="a\u202eb"))
