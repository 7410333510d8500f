from datetime import datetime
from decimal import Decimal

import pytest

from cornex.api.auctions.v1.auctions_pb2 import AuctionTerms
from cornex.api.common.v1.common_pb2 import EventBatch, EventGroup
from cornex.api.matching.v1.events_pb2 import BookChanged, ChecksClosed
from cornex.api.matching.v1.matching_pb2 import GetBookRequest
from cornex.api.matching.v1.order_book_pb2 import OrderCommand
from cornex.codec import decode, encode
from cornex.events import events_of, unpack
from cornex_runtime.commit.batch_builder import MAX_BATCH_BYTES, BatchBuilder
from tests.market import auction_terms, moscow


def test_a_model_goes_to_the_wire_and_back():
    terms = auction_terms(opening_price=Decimal("1.84E+4"), price_step=Decimal("10.000000000000"))
    message = encode(AuctionTerms, terms)
    assert (message.opening_price, message.price_step) == ("18400", "10")
    assert decode(message) == terms


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"opening_price": 0.1}, "opening_price: 0.1 is a float"),
        ({"lots": 1.5}, "lots: 1.5 is a float"),
        ({"starts_at": datetime.fromisoformat("2027-03-01T10:00")}, "no time zone"),
        ({"lots": "1,000"}, "lots: '1,000' is not a whole number"),
        ({"lots": 2**63}, "not a whole number of at most 63 bits"),
        ({"ends_at": "9999-12-31T23:59-12:00"}, "out of range"),
        ({"side": "sideways"}, "not one of sale, purchase"),
    ],
)
def test_a_value_that_would_be_guessed_at_is_refused_before_it_is_sent(change, complaint):
    with pytest.raises(ValueError, match=complaint):
        encode(AuctionTerms, auction_terms(**change))


def test_a_command_with_two_actions_is_refused_and_not_cut_down_to_one():
    with pytest.raises(ValueError, match="only one of cancel and replace"):
        encode(OrderCommand, {"cancel": 7, "replace": {"order_id": 7}})


def test_an_older_sdk_passes_on_what_it_does_not_know():
    batch = EventBatch(
        first_sequence=4, groups=[EventGroup(type="cornex.api.fees.v1.Novel", offsets=[0], payloads=[b""])]
    )
    assert [(event.sequence, event.type, event.body) for event in events_of(batch)] == [(4, "Novel", None)]
    assert decode(AuctionTerms(side=9, lot_size="1", opening_price="1", price_step="1")).side == "unknown_9"


def test_batches_keep_the_order_of_events_and_split_by_time_and_by_size():
    builder = BatchBuilder("matching", 10)
    events = [ChecksClosed(), BookChanged(contract="x" * (MAX_BATCH_BYTES + 1)), ChecksClosed(), BookChanged()]
    for event, when in zip(events, ["10:00", "10:00", "10:00", "10:01"], strict=True):
        builder.add((type(event), event.SerializeToString(), moscow(when), ""))
    batches = builder.take()
    assert [(batch.first_sequence, batch.last_sequence) for batch in batches] == [(11, 12), (13, 13), (14, 14)]
    assert [event for batch in batches for _, _, event in unpack(batch)] == events


def test_a_number_too_large_for_a_short_field_is_named():
    with pytest.raises(ValueError, match=r"depth: .* 31 bits"):
        encode(GetBookRequest, {"depth": 2**31})
