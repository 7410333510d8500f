"""The commands that file, amend, withdraw and decline the lines of a bid."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex.api.registry.v1.registry_pb2 import ADMISSION_LOTS
from cornex_auctions.commands.daily_use import DailyUse
from cornex_auctions.commands.long_commands import LongCommand
from cornex_auctions.commands.pacing import MARKET_TOPIC, member_topic
from cornex_auctions.domain.lots.filing import FilingRules, declined
from cornex_auctions.domain.lots.line import Bid, FiledLine
from cornex_auctions.domain.lots.session import LotSession
from cornex_auctions.domain.quotas import Daily
from cornex_auctions.lots.line_book import LineBook
from cornex_auctions.lots.messages import line_record
from cornex_auctions.lots.session_book import SessionBook
from cornex_core.exact import check_count
from cornex_core.explanation import Explanation
from cornex_core.lot_numbers import parse_lot_price, parse_lot_quantity, sum_text
from cornex_core.lot_terms import DEFAULT_PRICE_STEP, LotTerms
from cornex_core.refusal import Refusal, invalid
from cornex_core.text import parse_date
from cornex_core.venue import LotRules
from cornex_reference.conversions import parse_side
from cornex_reference.directory import Directory
from cornex_reference.lot_terms import lot_terms_from, lot_terms_message
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, set_fields

# The answer holds every line, and must fit one message.
MAX_LINES = 500
MAX_FILING_BYTES = 1024 * 1024
_LINES_IN_ONE_TURN = 50
_DEFAULT_STEP = sum_text(DEFAULT_PRICE_STEP)


class FilingDesk:
    def __init__(self, directory: Directory, sessions: SessionBook, lines: LineBook, daily_use: DailyUse) -> None:
        self._directory = directory
        self.sessions = sessions
        self.lines = lines
        self._daily_use = daily_use

    def rules_at(self, now: datetime) -> FilingRules:
        return FilingRules(self._directory.lots.market(now), self._directory.lots.schedule, now)

    def check_admitted(self, rules: FilingRules, member: str) -> None:
        self._directory.check_admitted(member, ADMISSION_LOTS)
        rules.market.check_residence_known(member)

    def check_quotas(self, tx: Transaction, member: str, new: Sequence[api.FiledLot]) -> None:
        self.lines.check_may_add(member, len(new))
        self._daily_use.check(tx, member, _amounts(new))

    def enter_bid(self, tx: Transaction, new: Sequence[api.FiledLot]) -> None:
        """Gives the `unnumbered` lines of one bid their session's next numbers, and stores them."""
        session, filing_id = self.sessions.find(tx, new[0].session_id), tx.next_number("lot_filing")
        for number, record in enumerate(new, session.last_lot + 1):
            record.lot, record.filing_id = number, filing_id
        self.lines.add(tx, new)
        self.sessions.save(tx, replace(session, last_lot=new[-1].lot))
        self._daily_use.add(tx, new[0].member, _amounts(new))

    def amend(self, tx: Transaction, command: Command[api.AmendFiledLotRequest]) -> api.FiledLot:
        request, member, rules = command.request, command.actor.member, self.rules_at(tx.now)
        session = self.sessions.find(tx, request.session_id)
        old = self.lines.find_live(tx, session.session_id, request.lot, member)
        self.check_admitted(rules, member)
        rules.check_may_amend(session)
        if not (changes := set_fields(request, "request_id", "session_id", "lot")):
            raise invalid("MISSING_FIELD.term_of_line")
        asked = changed(lot_terms_message(old.line.terms), **changes)
        line = rules.amended(old.line, asked_terms(asked, rules.market.rules))
        self._daily_use.take(tx, member, {Daily.LINE_AMENDMENTS: 1, Daily.PAPER_BYTES: asked.ByteSize()})
        return self.lines.change(tx, old, line)

    def withdraw(self, tx: Transaction, command: Command[api.WithdrawFiledLotsRequest]) -> api.LotFiling:
        request, member = command.request, command.actor.member
        session = self.sessions.find(tx, request.session_id)
        if request.HasField("lot") == request.HasField("filing_id"):
            raise invalid("MISSING_FIELD.line_or_filing")
        if request.HasField("lot"):
            old = [self.lines.find_live(tx, session.session_id, request.lot, member)]
        else:
            old = self.lines.find_live_of_bid(tx, session.session_id, request.filing_id, member)
        lines = self.rules_at(tx.now).withdrawn(session, [each.line for each in old])
        withdrawn = [self.lines.change(tx, each, line) for each, line in zip(old, lines, strict=True)]
        return api.LotFiling(filing_id=lines[0].filing_id, lots=withdrawn)

    def decline(self, tx: Transaction, command: Command[api.DeclineFiledLotRequest]) -> api.FiledLot:
        request = command.request
        session = self.sessions.find(tx, request.session_id)
        old = self.lines.find_live(tx, session.session_id, request.lot, None)
        return self.lines.change(tx, old, declined(session, old.line, request.reason))


class NewFiling(LongCommand):
    """One call of FileLots. All its lines are accepted, or none."""

    def __init__(self, desk: FilingDesk, tx: Transaction, command: Command[api.FileLotsRequest]) -> None:
        super().__init__()
        self._desk, self._tx, self._request = desk, tx, command.request
        self._rules, member = desk.rules_at(tx.now), command.actor.member
        session = desk.sessions.find(tx, self._request.session_id)
        desk.check_admitted(self._rules, member)
        self._bid = asked_bid(self._rules, session, member, self._request)
        self._lines: list[api.FiledLot] = []
        self.relies_on |= {MARKET_TOPIC, member_topic(member)}

    @staticmethod
    def is_short(request: api.FileLotsRequest) -> bool:
        return len(request.lots) <= _LINES_IN_ONE_TURN

    def checks(self) -> Iterator[None]:
        check_count(len(self._request.lots), "number of lines", 1, MAX_LINES)
        check_count(self._request.ByteSize(), "bid's size in bytes", 1, MAX_FILING_BYTES)
        self._check_room()
        for number, asked in enumerate(self._request.lots, 1):
            try:
                terms = asked_terms(asked, self._rules.market.rules)
                self._rules.check_terms(self._bid, terms)
            except Refusal as refusal:
                raise refusal.about(Explanation("filed_line.number", number=number)) from None
            self._lines.append(unnumbered(self._request.session_id, self._bid, terms))
            yield

    def finish(self) -> api.LotFiling:
        self._desk.sessions.find(self._tx, self._request.session_id).check_in_filing()
        self._check_room()
        self._desk.check_quotas(self._tx, self._bid.member, self._lines)
        self._desk.enter_bid(self._tx, self._lines)
        return api.LotFiling(filing_id=self._lines[0].filing_id, lots=self._lines)

    def _check_room(self) -> None:
        self._desk.lines.room_in(self._request.session_id).check(self._bid, len(self._request.lots))


def _amounts(new: Sequence[api.FiledLot]) -> dict[Daily, int]:
    return {Daily.LINES: len(new), Daily.PAPER_BYTES: sum(each.terms.ByteSize() for each in new)}


def unnumbered(session_id: int, bid: Bid, terms: LotTerms) -> api.FiledLot:
    """The record of a new line, which is made ahead of its commit."""
    return line_record(FiledLine(session_id, 0, 0, bid, terms))


def asked_bid(rules: FilingRules, session: LotSession, member: str, request: api.FileLotsRequest) -> Bid:
    side = parse_side(request.side)
    valid_until = parse_date(request.valid_until, "last day of validity") if request.valid_until else None
    return rules.new_bid(session, member, side, valid_until)


def with_defaults(asked: api.LotTerms, rules: LotRules) -> api.LotTerms:
    return changed(asked, currency=asked.currency or rules.currency, price_step=asked.price_step or _DEFAULT_STEP)


def asked_terms(asked: api.LotTerms, rules: LotRules) -> LotTerms:
    """A blank text counts as left out."""
    stated = api.LotTerms(**{name: value for name, value in set_fields(asked).items() if str(value).strip()})
    stated = with_defaults(stated, rules)
    parse_lot_quantity(stated.quantity)
    parse_lot_price(stated.price)
    if stated.lowest_price:
        parse_lot_price(stated.lowest_price, "lowest price")
    parse_lot_price(stated.price_step, "price step")
    return lot_terms_from(stated)
