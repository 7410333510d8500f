from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, seed
from hypothesis import strategies as st

from cornex_clearing.domain.goods import seizures, statements, transfers
from cornex_clearing.domain.goods.register import GoodsRegister
from cornex_clearing.domain.goods.stock import Stock, closed_pair
from cornex_clearing.domain.goods.sub_accounts import SubAccount, SubAccountKind, SubAccounts
from cornex_clearing.domain.goods.transfers import Move
from cornex_clearing.domain.ledger import WAREHOUSE, Balances, EntryKind, collateral, goods_on, withheld_for
from cornex_core.business_calendar import BusinessCalendar
from cornex_sentences import sentence
from tests.refusals import rule_refuses
from tests.unit.clearing_money.scene import (
    CALENDAR,
    DELIVERY,
    HOUSE,
    PRICE,
    TODAY,
    TONNE,
    TRADING,
    WHY,
    in_days,
    leg,
    stock,
    trade_account,
    writ,
)

# It lets 100 t pass.
USUAL = statements.UsualChange(100 * PRICE, lambda _: PRICE)


def test_a_trading_sub_account_comes_with_a_delivery_one_that_follows_whose_goods_it_holds():
    known = SubAccounts()
    assert known.new_pair("S", "M") == (TRADING, DELIVERY)
    for each in (TRADING, DELIVERY, *known.new_pair("C", "M", for_client=True, delivery_code="OUT")):
        known.put(each)
    own = {code: known.holds_own_goods(each) for code, each in known.by_code.items()}
    assert own == {"HOUSE": False, "S": True, "S.D": True, "C": False, "OUT": False}
    assert (known.of_member("M"), known.by_code["C"].kind) == (["C", "OUT", "S", "S.D"], SubAccountKind.CLIENT)


@pytest.mark.parametrize(
    ("code", "more", "reason"),
    [
        ("a b", {}, "BAD_CODE"),
        ("X" * 31, {}, "BAD_CODE"),
        ("X", {"delivery_code": "x"}, "BAD_CODE"),
        ("s", {}, "SUB_ACCOUNT_EXISTS"),
        ("X", {"delivery_code": "house"}, "SUB_ACCOUNT_EXISTS"),
        ("X", {"member_shard": 1}, "OTHER_SHARD"),
    ],
)
def test_a_new_sub_account_needs_two_free_codes_and_a_member_on_the_first_shard(code, more, reason):
    with rule_refuses(reason=reason):
        SubAccounts([TRADING, DELIVERY]).new_pair(code, "M", **more)


def test_a_closed_sub_account_or_another_members_is_unknown():
    known = SubAccounts([TRADING, DELIVERY, SubAccount("OLD", "M", closed=True)])
    assert known.find("S", "M") == known.find_trading("S") == TRADING
    for arguments in (("OLD",), ("S", "N"), ("NONE",)):
        with rule_refuses(reason="UNKNOWN_SUB_ACCOUNT"):
            known.find(*arguments)
    with rule_refuses(reason="WRONG_SUB_ACCOUNT"):
        known.find_trading("S.D")


@pytest.mark.parametrize(
    ("trading", "delivery", "words"),
    [
        (stock(trade_account=trade_account()), stock(sub_account=DELIVERY), "T, which must close first"),
        (stock(1), stock(sub_account=DELIVERY), "holds goods"),
        (stock(withheld=1), stock(sub_account=DELIVERY), "holds goods"),
        (stock(), stock(pending=[1, -1], sub_account=DELIVERY), "awaits some"),
    ],
)
def test_two_sub_accounts_close_together_and_only_when_unused(trading, delivery, words):
    assert [each.closed for each in closed_pair(stock(), stock(sub_account=DELIVERY))] == [True, True]
    with rule_refuses(words, reason="SUB_ACCOUNT_IN_USE"):
        closed_pair(trading, delivery)


@pytest.mark.parametrize(
    ("goods", "held", "seized", "removable", "deliverable"),
    [
        (stock(100), 100, 0, 100, 100),
        (stock(100, pending=[-30, 50]), 120, 0, 70, 120),
        (stock(100, pending=[50, -30]), 120, 0, 100, 120),
        (stock(100, withheld=20), 100, 0, 100, 120),
        (stock(100, seizures=[writ(90)]), 100, 90, 10, 10),
        (stock(100, seizures=[writ(500)]), 100, 100, 0, 0),
        # The sale of tomorrow may still use 30 t, and that of the day after may not.
        (stock(100, seizures=[writ(90)], trade_account=trade_account(leg(-30, 1), leg(-20, 2))), 100, 70, 30, 30),
        (stock(100, withheld=30, seizures=[writ(90)], trade_account=trade_account(leg(-30, 1))), 100, 90, 10, 40),
        (stock(100, seizures=[writ(90, remaining=90)], trade_account=trade_account(leg(-30))), 100, 90, 10, 10),
        # Goods on a delivery sub-account meet no obligation.
        (stock(100, sub_account=DELIVERY, seizures=[writ(90)], trade_account=trade_account(leg(-30))), 100, 90, 10, 10),
    ],
)
def test_what_a_sub_account_has_at_hand(goods, held, seized, removable, deliverable):
    figures = goods.held("W"), goods.seized("W"), goods.removable("W"), goods.deliverable("W")
    assert figures == tuple(each * TONNE for each in (held, seized, removable, deliverable))


def test_goods_at_an_excluded_basis_can_be_delivered_but_are_no_collateral():
    excluded = stock(5, excluded={"W"})
    assert (stock(5).collateral("W"), excluded.collateral("W"), excluded.deliverable("W")) == (5000, 0, 5000)


def test_a_copy_of_a_stock_is_not_reached_by_later_changes():
    live = stock(100, seizures=[writ(100)], trade_account=trade_account())
    copy = live.copy()
    live.booked["W"] = 0
    live.transit.add(1, "W", 5)
    live.trade_account.add_leg(leg(-30))
    assert (copy.held("W"), copy.seized("W")) == (100 * TONNE, 100 * TONNE)


def test_a_credit_comes_from_the_warehouse_and_never_to_a_delivery_sub_account():
    credited = statements.credit(stock(trade_account=trade_account()), "W", 40_125, "Receipt 1", USUAL)
    assert credited == (EntryKind.DEPOSIT, "M", "A", WAREHOUSE.in_asset("W"), goods_on("S", "W"), 40_125, "Receipt 1")
    with rule_refuses(reason="WRONG_SUB_ACCOUNT"):
        statements.credit(stock(sub_account=DELIVERY), "W", 1, "Receipt 1", None)


def test_an_extract_sets_all_that_a_sub_account_holds():
    goods = Stock(TRADING, TODAY, {"W": 40, "X": 7, "Y": 5, "GONE": 0})
    postings = statements.extract(goods, {"Y": 5, "W": 30, "A": 2}, "E 1", None)
    assert [(each.kind, each.debit.asset, each.amount, sentence(each.reference)) for each in postings] == [
        (EntryKind.DEPOSIT, "A", 2, "extract E 1"),
        (EntryKind.WITHDRAWAL, "W", 10, "extract E 1"),
        (EntryKind.WITHDRAWAL, "X", 7, "extract E 1"),
    ]


def test_an_extract_waits_for_instructions_and_can_only_lower_a_delivery_sub_account():
    with rule_refuses(reason="TRANSFER_PENDING"):
        statements.extract(stock(5, pending=[1]), {"W": 5000}, "E", None)
    assert statements.extract(stock(5, sub_account=DELIVERY), {"W": 4000}, "E", None)
    with rule_refuses(reason="WRONG_SUB_ACCOUNT"):
        statements.extract(stock(5, sub_account=DELIVERY), {"W": 5001}, "E", None)


@pytest.mark.parametrize(
    ("stated", "words"),
    [
        ({"W": 300_001}, r"^S would change W from 200.000 to 300.001\. That moves goods worth 1500015.00, above"),
        ({"W": 99_999}, "worth 1500015.00, above the venue's bound of 1500000.00"),
        ({"X": 1}, r"^S would change W from 200.000 to 0.000\. The extract has no line for W, worth 3000000.00\. If"),
        ({"X": 101_000}, r"0.000, X from 0.000 to 101.000\. That moves .*\. The extract has no line for W"),
    ],
)
def test_a_large_change_or_goods_left_out_need_confirmation_but_a_cleared_extract_does_not(stated, words):
    for usual in ({"W": 300 * TONNE}, {"W": 100 * TONNE}, {}):
        statements.extract(stock(200), usual, "E", USUAL)
    statements.extract(stock(200), stated, "E", None)
    with rule_refuses(words, reason="NEEDS_CONFIRMATION"):
        statements.extract(stock(200), stated, "E", USUAL)


@pytest.mark.parametrize(("withheld", "given_up", "moved"), [(0, [], [30]), (10, [10], [20]), (50, [30], [])])
def test_the_clearing_house_collects_first_what_it_withholds(withheld, given_up, moved):
    steps = list(transfers.collect(stock(100, withheld=withheld), "W", 30 * TONNE, WHY))
    ends = withheld_for("S", "W"), withheld_for("HOUSE", "W")
    assert [each[3:6] for each in steps[: len(given_up)]] == [(*ends, each * TONNE) for each in given_up]
    assert steps[len(given_up) :] == [Move("S", "HOUSE", "W", each * TONNE, WHY) for each in moved]


def test_withheld_goods_are_released_in_order_and_only_as_far_as_the_house_has_them():
    buyers = [stock(withheld=30, sub_account=SubAccount(code, "M")) for code in ("S1", "S2", "S3")]
    steps = list(transfers.release(stock(40, sub_account=HOUSE), buyers))
    assert [(each.target, each.quantity) for each in steps[1::2]] == [("S1", 30 * TONNE), ("S2", 10 * TONNE)]
    assert [(each.debit.holder, each.amount) for each in steps[::2]] == [("S1", 30 * TONNE), ("S2", 10 * TONNE)]


def test_a_buyer_has_not_paid_while_it_has_a_debt_or_owes_the_funds():
    buyer, taken = stock(trade_account=trade_account()).concerned, Balances()
    assert (transfers.has_paid(buyer, taken, 0), transfers.has_paid(buyer, taken, 1)) == (True, False)
    assert not transfers.has_paid(buyer, Balances([(collateral(buyer), -1)]), 0)


def test_executions_are_reported_in_order():
    transfers.check_next_to_report(3, 3)
    with rule_refuses(reason="OUT_OF_ORDER", first_pending=3):
        transfers.check_next_to_report(4, 3)


@seed(1)
@given(st.lists(st.tuples(st.permutations(["S", "S.D", "HOUSE"]), st.integers(1, 99)), max_size=8))
def test_executing_instructions_books_what_was_held_and_makes_or_loses_nothing(lines):
    register, balances = GoodsRegister(SubAccounts([TRADING, DELIVERY])), Balances()
    moves = [Move(source, target, "W", quantity, WHY) for (source, target, _), quantity in lines]

    def held():
        return Counter({code: register.stock(code, balances, None, TODAY).held("W") for code in ("S", "S.D", "HOUSE")})

    for number, move in enumerate(moves):
        register.instructed(number, move)
    promised = held()
    for number, move in enumerate(moves):
        register.executed(number, move)
        balances.apply(move.executed(stock().concerned, move.reference(1)))
        assert held() == promised
    assert promised.total() == 0
    assert all(balances.of(goods_on(code, "W")) == quantity for code, quantity in promised.items())


@pytest.mark.parametrize(
    ("sub_account", "in_trade_account", "suspend", "stops_orders", "suspends"),
    [
        (TRADING, True, False, True, False),
        (TRADING, True, True, True, True),
        (DELIVERY, True, False, False, False),
        (DELIVERY, True, True, True, True),
        (TRADING, False, True, False, False),
    ],
)
def test_a_writ_stops_the_orders_that_counted_on_the_goods(
    sub_account, in_trade_account, suspend, stops_orders, suspends
):
    friday, contracts = in_days(4), trade_account() if in_trade_account else None
    goods = stock(sub_account=sub_account, today=friday, trade_account=contracts)
    served = seizures.serve(goods, "W", 5, "Writ 7", suspend, CALENDAR)
    assert (served.seizure.usable_until, served.stops_orders) == (in_days(7), stops_orders)
    assert (served.suspension and sentence(served.suspension)) == (
        "Its goods are seized under Writ 7." if suspends else None
    )


def test_the_clearing_houses_goods_cannot_be_seized():
    seizures.check_seizable(DELIVERY)
    with rule_refuses(reason="WRONG_SUB_ACCOUNT"):
        seizures.check_seizable(HOUSE)


def test_a_last_day_to_come_moves_off_a_day_off():
    holiday = BusinessCalendar({in_days(1): False})
    assert seizures.postponed(writ(5), TODAY, holiday).usable_until == in_days(2)
    assert seizures.postponed(writ(5), TODAY, CALENDAR) is seizures.postponed(writ(5), in_days(1), holiday) is None


def test_what_remains_goes_to_the_earlier_writs_first_and_is_stated_once():
    writs = [writ(50, None, 3, 0), writ(20, 20, 1, 0), writ(60, None, 2, 0), writ(5, None, 4, 0), writ(9, None, 5, 1)]
    final = list(seizures.made_final(stock(100, seizures=writs)))
    assert [(each.seizure_id, each.remaining) for each in final] == [(2, 60 * TONNE), (3, 20 * TONNE), (4, 0)]
    assert not list(seizures.made_final(stock(100, seizures=final)))


@pytest.mark.parametrize(("there", "taken"), [(100, 70), (50, 50)])
def test_the_officer_takes_what_remained_as_far_as_it_is_there(there, taken):
    ended, posting = seizures.enforced(writ(90, remaining=70), stock(there))
    assert (ended.ended, posting.kind, posting.amount) == (True, EntryKind.WITHDRAWAL, taken * TONNE)


@pytest.mark.parametrize(
    ("seizure", "goods", "reason"),
    [
        (writ(90), stock(100), "TOO_EARLY"),
        (writ(90, remaining=0), stock(100, pending=[1]), "TRANSFER_PENDING"),
        (replace(writ(90, remaining=70), ended=True), stock(100), "ALREADY_REPORTED"),
    ],
)
def test_a_writ_is_enforced_once_after_its_last_day_with_no_instruction_pending(seizure, goods, reason):
    with rule_refuses(reason=reason):
        seizures.enforced(seizure, goods)


def test_the_register_forgets_a_seizure_that_is_lifted():
    register = GoodsRegister()
    register.put_seizure(writ(5))
    assert register.open_seizures() == [writ(5)]
    register.put_seizure(seizures.lifted(writ(5)))
    assert register.seizures == {}


def test_a_member_has_only_so_many_sub_accounts_and_each_only_so_many_open_seizures(monkeypatch):
    monkeypatch.setattr("cornex_clearing.domain.goods.sub_accounts.MAX_SUB_ACCOUNTS", 1)
    monkeypatch.setattr(seizures, "MAX_OPEN_SEIZURES", 1)
    known = SubAccounts([TRADING, DELIVERY])
    assert known.new_pair("NEW", "ANOTHER")
    with rule_refuses(reason="TOO_MANY_ACCOUNTS"):
        known.new_pair("NEW", "M")
    with rule_refuses(reason="TOO_MANY_SEIZURES"):
        seizures.serve(Stock(TRADING, TODAY, seizures=[writ(5)]), "W", 1, "another", False, CALENDAR)
