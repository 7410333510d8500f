"""Messages that are joined from parts, or parsed in groups, equal those that are made and read one by one."""

from datetime import UTC, datetime

from hypothesis import given
from hypothesis import strategies as st

from cornex.api.clearing.v1.clearing_pb2 import LedgerEntry
from cornex.api.matching.v1 import order_book_pb2 as api
from cornex.api.matching.v1.events_pb2 import ChecksClosed, OrderChanged
from cornex.api.matching.v1.matching_pb2 import BatchResult
from cornex.events import unpack
from cornex_clearing.ledger.entries import entry_message
from cornex_runtime.commit import batch_builder, serialised
from cornex_runtime.commit.batch_builder import BatchBuilder
from cornex_runtime.commit.serialised import counted, nesting, parts
from cornex_runtime.wire import timestamp

NOW = datetime(2027, 3, 1, 7, tzinfo=UTC)


def test_a_counted_number_is_right_on_both_sides_of_every_byte():
    part = counted(api.Order, "order_id")
    for number in (2**bits + step for bits in range(63) for step in (-1, 0, 1)):
        assert api.Order.FromString(part(number)) == api.Order(order_id=number)


def test_a_nested_message_is_right_at_every_length_where_a_header_grows():
    nested = nesting(BatchResult, "outcomes", "result", "order")
    for length in (*range(140), *range(16_360, 16_390)):
        order = api.Order(reference="x" * length)
        expected = BatchResult(outcomes=[api.CommandOutcome(result=api.OrderResult(order=order))])
        assert nested(order.SerializeToString()) == expected.SerializeToString()


def test_parts_are_forgotten_when_there_are_too_many(monkeypatch):
    monkeypatch.setattr(serialised, "MAX_PARTS", 10)
    owners = parts(api.Order, "member", "account")
    for number in range(25):
        assert api.Order.FromString(owners["Ж", str(number)]) == api.Order(member="Ж", account=str(number))
        assert len(owners) <= 10


def test_a_ledger_entry_names_an_asset_and_a_member_only_if_it_has_them():
    same = {"entry_id": 300, "kind": 1, "account": "A1", "debit": "house:bank", "credit": "collateral:A1"}
    row = same | {"time": NOW, "member": "", "amount": 1505, "reference": "", "asset": "RUB"}
    assert entry_message(row) == LedgerEntry(**same, time=timestamp(NOW), amount="15.05")
    more = {"member": "A", "reference": "счёт " * 40, "asset": "USD"}
    assert entry_message(row | more) == LedgerEntry(**same, **more, time=timestamp(NOW), amount="15.05")


@given(runs=st.lists(st.tuples(st.booleans(), st.integers(1, 40), st.integers(0, 1)), min_size=1, max_size=6))
def test_events_come_out_of_their_batches_as_they_went_in(runs):
    builder, emitted = BatchBuilder("matching", 10), []
    for is_order, count, second in runs:
        for number in range(len(emitted) + 11, len(emitted) + 11 + count):
            order = api.Order(order_id=number, reference="x" * (batch_builder.MAX_BATCH_BYTES // 50))
            event = OrderChanged(order=order) if is_order else ChecksClosed(through_check_id=number)
            builder.add((type(event), event.SerializeToString(), NOW.replace(second=second), ""))
            emitted.append((number, event.DESCRIPTOR.full_name, event, second))
    batches = builder.take()
    assert [(*each, batch.time.seconds % 60) for batch in batches for each in unpack(batch)] == emitted
    assert [batch.previous_stamp for batch in batches[1:]] == [batch.stamp for batch in batches[:-1]]
    assert max(batch.ByteSize() for batch in batches) < 1.1 * batch_builder.MAX_BATCH_BYTES
