from dataclasses import replace

import pytest

from cornex_clearing.domain.collateral.payments import Payment, PaymentStatus, Purpose
from cornex_clearing.domain.collateral.returns import (
    CashReturn,
    ReturnStatus,
    StandingInstruction,
    StandingKind,
    check_may_wait,
    standing_kind,
)
from cornex_core.explanation import Term
from cornex_sentences import sentence
from tests.refusals import rule_refuses
from tests.unit.clearing_money.scene import NOW, WHY, funds

WAITING, EXECUTED, ANNULLED, CANCELLED = ReturnStatus
A_THOUSAND = funds(1000)


def asking(amount, **more):
    return CashReturn("M", "A", "RUB", amount, NOW, **more)


@pytest.mark.parametrize(
    ("request_", "at_once", "at_the_days_returns"),
    [
        (asking(1000_00), (EXECUTED, 1000_00), (EXECUTED, 1000_00)),
        (asking(1000_01), (WAITING, 0), (ANNULLED, 0)),
        (asking(None, keep=400_00), (EXECUTED, 600_00), (EXECUTED, 600_00)),
        (asking(None, keep=1000_00), (ANNULLED, 0), (ANNULLED, 0)),
        # A standing instruction's net claim that cannot go becomes a return of all, and only then leaves `keep`.
        (asking(900_00, keep=400_00, standing=True), (EXECUTED, 900_00), (EXECUTED, 900_00)),
        (asking(5000_00, keep=400_00, standing=True), (WAITING, 0), (EXECUTED, 600_00)),
        (asking(5000_00, keep=1000_00, standing=True), (WAITING, 0), (ANNULLED, 0)),
    ],
)
def test_a_request_is_executed_waits_or_is_annulled(request_, at_once, at_the_days_returns):
    outcomes = request_.tried(A_THOUSAND), request_.tried_for_the_last_time(A_THOUSAND)
    assert [(each.status, each.returned) for each in outcomes] == [at_once, at_the_days_returns]
    assert all((each.reason is None) == (each.status is EXECUTED) for each in outcomes)


def test_a_request_waits_with_the_refusals_reason_and_loses_it_once_it_is_paid():
    waiting = asking(1500_00, return_id=4).tried(A_THOUSAND)
    assert "A can return at most 1000.00" in sentence(waiting.reason)
    executed = waiting.tried_for_the_last_time(funds(2000))
    order = Payment(PaymentStatus.ORDERED, Purpose.COLLATERAL, "M", "A", "RUB", 1500_00, NOW, return_id=4)
    assert (executed.reason, executed.payment(NOW)) == (None, order)


def test_a_return_that_the_bank_rejects_is_annulled_and_has_returned_nothing():
    executed = asking(100).tried(A_THOUSAND)
    bounced = executed.bounced(replace(executed.payment(NOW), payment_id=9))
    assert (bounced.status, bounced.returned) == (ANNULLED, 0)
    assert sentence(bounced.reason) == "The bank rejected payment 9, and the money is back on the account."


@pytest.mark.parametrize(("status", "word"), [(EXECUTED, "executed"), (ANNULLED, "annulled")])
def test_only_a_request_that_waits_can_be_cancelled_and_twice_is_the_same(status, word):
    assert asking(1, reason=WHY).cancelled().cancelled() == asking(1, status=CANCELLED)
    with rule_refuses(reason="NOT_WAITING", status=Term(word)):
        asking(1, status=status).cancelled()


def test_a_member_has_at_most_a_hundred_requests_waiting():
    check_may_wait("M", 99)
    with rule_refuses(reason="TOO_MANY_RETURNS", most=100):
        check_may_wait("M", 100)


def test_a_standing_instruction_asks_only_at_its_own_step_and_only_for_something():
    net_claim = StandingInstruction("A", "RUB", StandingKind.NET_CLAIM, keep=7)
    everything = replace(net_claim, kind=StandingKind.ALL_AVAILABLE)
    assert net_claim.for_net_claim(A_THOUSAND, 50, NOW) == asking(50, keep=7, standing=True)
    assert everything.at_the_days_returns(A_THOUSAND, NOW) == asking(None, keep=7, standing=True)
    assert not net_claim.for_net_claim(A_THOUSAND, 0, NOW)
    assert not net_claim.at_the_days_returns(A_THOUSAND, NOW)
    assert not everything.for_net_claim(A_THOUSAND, 50, NOW)
    assert not replace(everything, keep=1000_00).at_the_days_returns(A_THOUSAND, NOW)


@pytest.mark.parametrize(
    ("kind", "words"), [(None, "must be none"), (StandingKind.NET_CLAIM, "never a net claim in USD")]
)
def test_a_standing_instruction_has_a_kind_that_fits_its_currency(kind, words):
    assert standing_kind(StandingKind.ALL_AVAILABLE, "USD") is StandingKind.ALL_AVAILABLE
    with rule_refuses(words, reason="BAD_KIND"):
        standing_kind(kind, "USD")
