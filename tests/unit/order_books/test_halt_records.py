from unittest.mock import Mock

from cornex.api.matching.v1 import order_book_pb2 as api
from cornex_core.explanation import Explanation, Term
from cornex_matching.domain.trading_day.halts import ALL_FUTURES, Halt
from cornex_matching.trading_day.records import halt_from, halt_message, save_halt, with_sentence
from cornex_runtime.wire import timestamp
from tests.unit.order_books.scene import MONDAY, NOW


def test_an_automatic_halt_is_stored_as_typed_values_and_gets_its_sentence_on_the_way_out():
    reason = Explanation("halt.late_clearing", trading_day=MONDAY, period=Term("intraday"))
    halt, tx = Halt(1, ALL_FUTURES, reason, NOW, automatic=True), Mock()
    save_halt(tx, halt)
    stored = api.Halt.FromString(tx.put.call_args.kwargs["record"])
    assert (stored.reason, halt_from(stored)) == ("", halt)
    assert with_sentence(stored) == halt_message(halt)
    assert halt_message(halt).reason == "The 2027-03-01 intraday clearing is not complete."


def test_a_halt_that_was_stored_with_only_its_text_reads_as_it_was():
    stored = api.Halt(halt_id=1, reason="The exchange was down.", started_at=timestamp(NOW), automatic=True)
    assert with_sentence(stored) == halt_message(halt_from(stored)) == stored
