"""The commands that file, amend, withdraw and decline the lines of a bid."""

from collections.abc import Iterable
from datetime import datetime

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex.api.registry.v1.registry_pb2 import ADMISSION_LOTS
from cornex_auctions.domain.lots.filing import FilingRules, declined
from cornex_auctions.domain.lots.line import Bid, FiledLine, entered
from cornex_auctions.domain.lots.session import LotSession
from cornex_auctions.lots import records
from cornex_auctions.lots.messages import line_record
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


class FilingDesk:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def rules_at(self, now: datetime) -> FilingRules:
        return FilingRules(self._directory.lots.market(now), self._directory.lots.schedule, now)

    def check_admitted(self, rules: FilingRules, member: str) -> None:
        self._directory.check_admitted(member, ADMISSION_LOTS)
        rules.market.check_residence_known(member)

    def file(self, tx: Transaction, command: Command[api.FileLotsRequest]) -> api.LotFiling:
        """All lines are accepted, or none."""
        request, member, rules = command.request, command.actor.member, self.rules_at(tx.now)
        session = records.find_session(tx, request.session_id)
        self.check_admitted(rules, member)
        bid = asked_bid(rules, session, member, request)
        count = check_count(len(request.lots), "number of lines", 1, MAX_LINES)
        check_count(request.ByteSize(), "bid's size in bytes", 1, MAX_FILING_BYTES)
        records.room_in(tx, rules.market.rules, session.session_id).take(bid, count)
        lines = []
        for number, asked in enumerate(request.lots, 1):
            try:
                lines.append(asked_terms(asked, rules.market.rules))
                rules.check_terms(bid, lines[-1])
            except Refusal as refusal:
                raise refusal.about(Explanation("filed_line.number", number=number)) from None
        filed = enter_bid(tx, session, bid, lines)
        return api.LotFiling(filing_id=filed[0].filing_id, lots=map(line_record, filed))

    def amend(self, tx: Transaction, command: Command[api.AmendFiledLotRequest]) -> api.FiledLot:
        request, member, rules = command.request, command.actor.member, self.rules_at(tx.now)
        session = records.find_session(tx, request.session_id)
        line = records.find_live_line(tx, session.session_id, request.lot, member)
        self.check_admitted(rules, member)
        rules.check_may_amend(session)
        if not (changes := set_fields(request, "request_id", "session_id", "lot")):
            raise invalid("MISSING_FIELD.term_of_line")
        terms = asked_terms(changed(lot_terms_message(line.terms), **changes), rules.market.rules)
        return records.save_line(tx, rules.amended(line, terms))

    def withdraw(self, tx: Transaction, command: Command[api.WithdrawFiledLotsRequest]) -> api.LotFiling:
        request, member = command.request, command.actor.member
        session = records.find_session(tx, request.session_id)
        if request.HasField("lot") == request.HasField("filing_id"):
            raise invalid("MISSING_FIELD.line_or_filing")
        if request.HasField("lot"):
            lines = [records.find_live_line(tx, session.session_id, request.lot, member)]
        else:
            lines = records.find_live_lines_of_bid(tx, session.session_id, request.filing_id, member)
        withdrawn = [records.save_line(tx, line) for line in self.rules_at(tx.now).withdrawn(session, lines)]
        return api.LotFiling(filing_id=lines[0].filing_id, lots=withdrawn)

    def decline(self, tx: Transaction, command: Command[api.DeclineFiledLotRequest]) -> api.FiledLot:
        request = command.request
        session = records.find_session(tx, request.session_id)
        line = records.find_live_line(tx, session.session_id, request.lot, None)
        return records.save_line(tx, declined(session, line, request.reason))


def asked_bid(rules: FilingRules, session: LotSession, member: str, request: api.FileLotsRequest) -> Bid:
    side = parse_side(request.side)
    valid_until = parse_date(request.valid_until, "last day of validity") if request.valid_until else None
    return rules.new_bid(session, member, side, valid_until)


def with_defaults(asked: api.LotTerms, rules: LotRules) -> api.LotTerms:
    currency, price_step = asked.currency or rules.currency, asked.price_step or sum_text(DEFAULT_PRICE_STEP)
    return changed(asked, currency=currency, price_step=price_step)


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


def enter_bid(tx: Transaction, session: LotSession, bid: Bid, lines: Iterable[LotTerms]) -> list[FiledLine]:
    filing_id, filed = tx.next_number("lot_filing"), []
    for terms in lines:
        session, line = entered(session, filing_id, bid, terms)
        records.save_line(tx, line)
        filed.append(line)
    records.save_session(tx, session)
    return filed
