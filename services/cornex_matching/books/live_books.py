"""The books in the writer's memory: the engine, and the record of all that it does."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from cornex.api.matching.v1.events_pb2 import TopOfBook
from cornex_core.instrument import Instrument
from cornex_matching.books.encoding import top_message
from cornex_matching.books.order_rows import OrderRows
from cornex_matching.books.recorder import Recorder
from cornex_matching.domain.books.accounts import AccountRegister
from cornex_matching.domain.books.engine import Engine
from cornex_matching.domain.books.events import CombinedResult, Result
from cornex_matching.domain.books.markets import Markets
from cornex_matching.domain.books.order import CancelReason, Order
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.transaction import Transaction


@dataclass(frozen=True)
class LiveBooks:
    """Every result of the engine must be recorded, inside `recording`. `markets` gives them as they now stand."""

    engine: Engine
    accounts: AccountRegister
    markets: Callable[[], Markets]
    recorder: Recorder

    @contextmanager
    def recording(self) -> Iterator[Callable[[Result | CombinedResult], bytes]]:
        """Gives `Recorder.record`. At the end the changed orders are stored, and the changed levels announced."""
        yield self.recorder.record
        self.recorder.flush(self.engine.books)

    def record_all(self, results: Iterable[Result]) -> None:
        with self.recording() as record:
            for result in results:
                record(result)

    def cancel_all(self, orders: Iterable[Order], reason: CancelReason) -> None:
        self.record_all(self.engine.cancel_all(orders, reason))

    def tops(self, instruments: Iterable[Instrument]) -> list[TopOfBook]:
        """The best orders of each book, on which settlement prices depend."""
        return [top_message(each, self.engine.books[each.code]) for each in instruments]


def load_books(
    accounts: Kept[AccountRegister], markets: Callable[[], Markets], shard: int, max_open_orders: int, tx: Transaction
) -> LiveBooks:
    rows = OrderRows(tx)
    engine = Engine(rows.load(accounts.state, markets()), tx.counter("order").next_number, max_open_orders)
    return LiveBooks(engine, accounts.state, markets, Recorder(tx, rows, markets, keeps_register=shard == 0))
