"""Proves that reviewing only what has changed misses nothing: a review of everything then finds no more to do."""

from collections import Counter
from dataclasses import dataclass, field

from cornex_clearing import wiring
from cornex_clearing.defaults.call_review import CALL_REVIEW_TIMER
from cornex_clearing.defaults.closing_review import CLOSING_REVIEW_TIMER
from cornex_clearing.domain.account import AccountKind
from cornex_clearing.statements.publisher import Publisher
from cornex_clearing.wiring.upkeep import Upkeep


@dataclass
class Findings:
    """`missed` has what the full reviews found to do, and `seen` counts the records that they looked at."""

    missed: list = field(default_factory=list)
    seen: Counter = field(default_factory=Counter)


def everything(upkeep, tx):
    """Each part of a review, for every record, whether or not it has changed."""
    registers, dues, day, handling = upkeep._registers, upkeep._dues, upkeep._day, upkeep._handling
    register = handling.defaults.register
    for account in registers.accounts.book.in_order():
        yield "morning debt", account.code, lambda account=account: day.pool.note_repayment(tx, account)
    yield "withheld goods", "", lambda: dues.withholding.release_paid(tx)
    for code in sorted(register.unpaid):
        yield "payment", code, lambda code=code: handling.defaults.review_account(tx, registers.accounts.by_code[code])
    for number, call in list(day.margin_calls.open.state.by_number.items()):
        yield f"{call.requirement.kind.name} call", number, lambda number=number: day.margin_calls.restate(tx, number)
    yield "categories", "", lambda: registers.members.restore(tx, registers.today())
    for each in register.waiting_for_offers():
        number = each.default_id
        yield f"{each.kind.name} closing", number, lambda number=number: handling.closings.review_default(tx, number)


def wrong_sums(upkeep):
    """The accounts whose kept sum of their members' deficits differs from the plain one."""
    book, valuation = upkeep._registers.accounts.book, upkeep._day.margin_calls._valuation
    for account in book.in_order():
        others = [each for each in book.of(account.member) if each is not account and account.kind is AccountKind.OWN]
        if valuation.kept_back(account).other_accounts != sum(valuation.portfolio(each).deficit for each in others):
            yield account.code


def review_fully_after_each_commit(monkeypatch):
    """Call it before the exchange starts. It passes over the commits that leave slices of work to the next."""
    findings, upkeeps, take_changes = Findings(), [], Publisher.take_changes

    def make_upkeep(*parts):
        upkeeps.append(Upkeep(*parts))
        return upkeeps[-1]

    def has_slices_left(tx):
        due_at = tx.timers.next_due_at()
        reviews = (tx.timers.is_set(kind, "") for kind in (CALL_REVIEW_TIMER, CLOSING_REVIEW_TIMER))
        return (due_at and due_at <= tx.now) or any(reviews)

    def review_and_take(publisher, tx, whole):
        upkeep, changes = upkeeps[-1], None
        # One default's end can bear on an earlier one of its account, which the next review then finds.
        while not (whole or has_slices_left(tx)) and changes != tx.change_count:
            changes = tx.change_count
            upkeep.review(tx)
        if not (whole or has_slices_left(tx)):
            for part, record, review in everything(upkeep, tx):
                findings.seen[part] += 1
                review()
                if changes != (changes := tx.change_count):
                    findings.missed.append((tx.now, part, record))
            findings.missed += [(tx.now, "deficits", code) for code in wrong_sums(upkeep)]
        return take_changes(publisher, tx, whole)

    monkeypatch.setattr(wiring, "Upkeep", make_upkeep)
    monkeypatch.setattr(Publisher, "take_changes", review_and_take)
    return findings
