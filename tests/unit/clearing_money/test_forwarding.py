from dataclasses import replace
from fractions import Fraction

import pytest

from cornex_clearing.domain import forwarding as rules
from cornex_clearing.domain.forwarding import ForwardingStatus
from cornex_clearing.domain.goods.transfers import Move
from cornex_clearing.domain.ledger import LEVIES, Balances, EntryKind, collateral, of_member
from cornex_clearing.domain.legs import Part
from cornex_clearing.domain.obligations import Obligation, Origin, Source
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_sentences import sentence
from tests.unit.clearing_money.scene import (
    CALENDAR,
    DELIVERY,
    TODAY,
    TONNE,
    funds,
    in_days,
    leg,
    stock,
    trade_account,
    writ,
)

PENDING, UNPAID, PAID, TERMINATED = ForwardingStatus
# For 100 t at 1,000 a tonne, bought in trade 5.
DUE = replace(rules.arisen(trade_account(), leg(100), 5, 1000_00), forwarding_id=1)
IN_A_SWAP = replace(DUE, awaits_swap=True)
OWED = replace(DUE, status=UNPAID)
PAYER = of_member("M", "A")


def bought(trade_id, part=Part.FORWARD, days=0, tonnes=100):
    return Obligation(1, "M", "A", "T", leg(tonnes, days, part), Source(trade_id, Origin.ORDER, trade_id))


def test_a_forwarding_is_due_with_its_purchase_and_costs_the_fee_for_each_unit():
    assert (DUE.fee, DUE.due_date, DUE.status, DUE.delivery_sub_account) == (100_000_00, TODAY, PENDING, "S.D")


def test_porting_ends_it_and_makes_a_new_one_on_the_same_terms():
    new, old = rules.ported(IN_A_SWAP, TradeAccount("T2", "N", "A2", "S2", "S2.D"))
    assert new == replace(IN_A_SWAP, forwarding_id=0, member="N", trade_account="T2", delivery_sub_account="S2.D")
    assert (old.forwarding_id, old.is_open, sentence(old.why_terminated)) == (1, False, "The client was ported.")


def test_only_goods_whose_fee_is_unpaid_wait_for_it():
    others = DUE, replace(OWED, goods="X"), replace(OWED, delivery_sub_account="S2.D")
    assert rules.awaiting_fee([OWED, OWED, *others], "S.D", "W") == 200 * TONNE


@pytest.mark.parametrize(
    ("forwardings", "purchase", "tonnes", "left"),
    [
        ([DUE], bought(5), 30, [(PENDING, 70, 70_000)]),
        ([DUE], bought(5), 100, [(TERMINATED, 100, 100_000)]),
        ([DUE, OWED], bought(6), 30, []),
        ([DUE], bought(6, Part.SECOND), 30, []),
        ([replace(IN_A_SWAP, due_date=in_days(1))], bought(6, Part.SECOND), 30, []),
        ([IN_A_SWAP] * 3, bought(6, Part.SECOND), 130, [(TERMINATED, 100, 100_000), (PENDING, 70, 70_000)]),
    ],
)
def test_goods_that_are_not_delivered_are_not_forwarded(forwardings, purchase, tonnes, left):
    reduced = rules.reduced(forwardings, purchase, tonnes * TONNE, TODAY)
    assert [(each.status, each.quantity / TONNE, each.fee / 100) for each in reduced] == left


@pytest.mark.parametrize(
    ("forwarding", "day_off", "moves"),
    [(DUE, 0, True), (DUE, 1, False), (IN_A_SWAP, 0, True), (IN_A_SWAP, 1, False), (OWED, 0, False)],
)
def test_the_fee_moves_with_the_purchase_that_brings_its_goods(forwarding, day_off, moves):
    moved = rules.postponed([forwarding], {in_days(day_off): in_days(2)})
    assert [each.due_date for each in moved] == [in_days(2)] * moves


def test_goods_that_go_into_swaps_today_are_forwarded_when_the_last_of_those_returns_them():
    sold = [bought(number, Part.FIRST, tonnes=-50) for number in (6, 7)]
    back = [bought(6, Part.SECOND, 8), bought(7, Part.SECOND, 3), bought(8, Part.SECOND, 30)]
    due = DUE, OWED, replace(DUE, goods="X")
    assert list(rules.put_off_for_swaps(due, sold, back)) == [replace(IN_A_SWAP, due_date=in_days(8))]


def test_on_delivery_the_goods_are_set_aside_unless_they_may_not_leave():
    delivered = stock(pending=[100], trade_account=trade_account(), today=TODAY)
    forwarding, (move,) = rules.set_aside(replace(IN_A_SWAP, due_date=in_days(-1)), delivered, funds(goods=delivered))
    assert (forwarding, move) == (OWED, Move("S", "S.D", "W", 100 * TONNE, move.reason))
    resold = replace(delivered, trade_account=trade_account(leg(-1, 1)))
    ended, steps = rules.set_aside(DUE, resold, funds(goods=resold))
    assert (ended.status, steps) == (TERMINATED, ())
    assert "S has 99.000 of W" in sentence(ended.why_terminated)


def test_the_fee_is_paid_whole_with_a_penalty_for_each_calendar_day_or_not_at_all():
    def pay(cash):
        return rules.paid(OWED, PAYER, Balances([(collateral(PAYER), cash)]), Fraction("0.001"), in_days(8))

    assert pay(100_799_99) is None
    forwarding, postings = pay(100_800_00)
    assert (forwarding.status, forwarding.penalty) == (PAID, 800_00)
    assert [(each.kind, each.credit, each.amount, sentence(each.reference)) for each in postings] == [
        (EntryKind.FORWARDING_FEE, LEVIES, 100_000_00, "forwarding 1: fee"),
        (EntryKind.FORWARDING_PENALTY, LEVIES, 800_00, "forwarding 1: penalty"),
    ]


@pytest.mark.parametrize(
    ("days", "there", "writs", "back"),
    [
        (4, 100, [], None),
        (7, 100, [], [100]),
        (7, 40, [], [40]),
        (7, 0, [], []),
        (7, 100, [writ(70)], None),
        (7, 170, [writ(70)], [100]),
    ],
)
def test_after_five_settlement_days_unpaid_the_goods_go_back_unless_a_writ_holds_them(days, there, writs, back):
    outcome = rules.lapsed(
        OWED, stock(there, sub_account=DELIVERY, today=in_days(days), seizures=writs), "S", 5, CALENDAR
    )
    assert (outcome and [each.quantity / TONNE for each in outcome.steps]) == back
    if outcome:
        assert sentence(outcome.forwarding.why_terminated) == "The fee was not paid within 5 settlement days."
