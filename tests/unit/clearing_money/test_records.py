"""Stored records: a rule's reason is kept typed, and one that was stored as a sentence reads as it did."""

from dataclasses import replace

import pytest

from cornex.api.clearing.v1 import collateral_pb2, members_pb2
from cornex_clearing.calls.read_model import ReadModelByCode
from cornex_clearing.calls.records import worded
from cornex_clearing.collateral.records import payment_from, payment_record, return_from, return_record
from cornex_clearing.domain.charges import LevyKind
from cornex_clearing.domain.collateral.payments import PaymentStatus, Purpose
from cornex_clearing.domain.collateral.returns import CashReturn, ReturnStatus, StandingKind
from cornex_clearing.domain.forwarding import ForwardingStatus, arisen
from cornex_clearing.domain.goods.sub_accounts import SubAccountKind
from cornex_clearing.domain.membership.members import Category, ClearingMember, ClearingStatus
from cornex_clearing.forwarding.records import forwarding_from, forwarding_record
from cornex_clearing.membership.records import member_from, member_record
from cornex_clearing.stock.records import move_from, seizure_from, seizure_record
from cornex_core.explanation import Quoted
from cornex_runtime.wire import changed
from cornex_sentences import sentence
from tests.unit.clearing_money.scene import NOW, TODAY, WHY, funds, leg, trade_account, writ

WAITING = CashReturn("M", "A", "USD", 500, NOW, keep=7, return_id=3).tried(funds(10, dollars=1))
FORWARDING = arisen(trade_account(), leg(100), 5, 1000_00)
MEMBER = ClearingMember(
    "M", Category.C, ClearingStatus.SUSPENDED, WHY, 1, True, True, 2, True, True,
    frozenset("XYZ"), frozenset("X"), frozenset("Y"), True, True, 3, 4, TODAY,
)  # fmt: skip
WITH_REASONS = [
    (WAITING, return_record, return_from),
    (MEMBER, member_record, member_from),
    (replace(FORWARDING, awaits_swap=True), forwarding_record, forwarding_from),
    (FORWARDING.terminated(WHY), forwarding_record, forwarding_from),
]


@pytest.mark.parametrize(
    ("ours", "published"),
    [
        (Purpose, collateral_pb2.PaymentPurpose),
        (PaymentStatus, collateral_pb2.PaymentStatus),
        (ReturnStatus, collateral_pb2.ReturnStatus),
        (StandingKind, collateral_pb2.InstructionKind),
        (SubAccountKind, collateral_pb2.SubAccountKind),
        (LevyKind, collateral_pb2.LevyKind),
        (ForwardingStatus, collateral_pb2.ForwardingStatus),
        (Category, members_pb2.Category),
        (ClearingStatus, members_pb2.ClearingStatus),
    ],
)
def test_the_rules_enums_have_the_published_numbers(ours, published):
    prefix = published.Name(0).removesuffix("UNSPECIFIED")
    assert {prefix + each.name: each for each in ours} == dict(published.items()[1:])


@pytest.mark.parametrize(
    ("value", "write", "read"),
    [
        *WITH_REASONS,
        (replace(MEMBER, reason=Quoted("The operator's words")), member_record, member_from),
        (replace(WAITING, returned=9).payment(NOW), payment_record, payment_from),
        (FORWARDING, forwarding_record, forwarding_from),
        (writ(5), seizure_record, seizure_from),
        (writ(5, remaining=0), seizure_record, seizure_from),
    ],
)
def test_a_value_comes_back_whole_from_its_record(value, write, read):
    assert read(write(value)) == value


@pytest.mark.parametrize(("value", "write", "read"), WITH_REASONS)
def test_a_reason_gets_its_sentence_as_it_leaves_and_one_stored_as_a_sentence_keeps_it(value, write, read):
    assert write(value).reason == ""
    as_a_sentence = changed(worded(write(value)), explanation=None)
    assert worded(write(read(as_a_sentence))).reason == as_a_sentence.reason != ""


def test_a_line_that_was_stored_with_a_sentence_gives_its_entry_the_same_reference():
    line = collateral_pb2.Transfer(from_sub_account="S", to_sub_account="HOUSE", quantity="1.000", reason="pool of 1")
    assert sentence(move_from(line).reference(4)) == "instruction 4: pool of 1"


def test_a_read_model_publishes_what_changed_and_all_after_a_load():
    live = {"A": 1, "B": 2, "C": 3}
    published = ReadModelByCode(lambda: live, live.get)
    published.apply(published.take_changes(None, whole=True), 1)
    live.update(A=10, B=20, C=30)
    published.changed.update(["A", "NOBODY"])
    changes = published.take_changes(None, whole=False)
    assert published.by_code == {"A": 1, "B": 2, "C": 3}
    published.apply(changes, 2)
    assert published.by_code == {"A": 10, "B": 2, "C": 3}
    del live["A"]
    published.apply(published.take_changes(None, whole=True), 2)
    assert published.by_code == live
