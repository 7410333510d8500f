"""What both a round's plan and its carrying out work with."""

from dataclasses import dataclass
from datetime import datetime

from cornex.api.matching.v1.events_pb2 import ChecksClosed
from cornex.api.matching.v1.matching_pb2 import BatchResult
from cornex_core.refusal import Refusal
from cornex_matching.books.admissions import Admissions
from cornex_matching.books.live_books import LiveBooks
from cornex_matching.domain.books.validation import Validator
from cornex_matching.order_entry.command_reader import CommandReader
from cornex_matching.order_entry.senders import Submission
from cornex_reference.directory import Directory
from cornex_runtime.commit.memory import Kept
from cornex_runtime.commit.receipts import Receipt, Receipts
from cornex_runtime.commit.transaction import Transaction


@dataclass(frozen=True)
class RoundContext:
    books: Kept[LiveBooks]
    receipts: Receipts
    directory: Directory
    shard: int

    def new_reader(self, now: datetime) -> CommandReader:
        books = self.books.state
        validator = Validator(books.markets(), books.accounts, Admissions(self.directory), now)
        return CommandReader(validator, books.engine, self.shard, self.directory.shards.matching)

    def answered_so_far(self, tx: Transaction, submission: Submission) -> tuple[Receipt, int] | Refusal:
        """What earlier rounds stored under its request id, and for how many commands; or the refusal of that id."""
        if (earlier := self.receipts.read(tx, submission.key)) is None:
            return Receipt(BatchResult(request_id=submission.key.request_id).SerializeToString()), 0
        if isinstance(earlier, Refusal):
            return earlier
        return earlier, len(BatchResult.FromString(earlier.answer).outcomes)

    def close_checks(self, through_check_id: int, tx: Transaction) -> None:
        """Let clearing drop the reservations of this check and of all earlier ones."""
        tx.emit(ChecksClosed(through_check_id=through_check_id, shard=self.shard or None))
