"""The schedule of lot sessions, and the lines that are filed for them."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import pytest

from cornex_auctions.domain.contracts.deal import Deal
from cornex_auctions.domain.lots.carry_over import DealTally, carried_over, left_unfilled
from cornex_auctions.domain.lots.filing import FilingRules, declined
from cornex_auctions.domain.lots.line import Bid, FiledLine, LineStatus
from cornex_auctions.domain.lots.room import LineCount, Room
from cornex_auctions.domain.lots.schedule import SessionPlanner, arranged
from cornex_auctions.domain.lots.session import Direction, SessionForm, SessionStatus
from cornex_core.lot_market import BECAME_DAY_OFF, LotGoods, LotMarket, LotParticipant
from cornex_core.lot_terms import Leave, LotTerms
from cornex_core.official_rates import OfficialRates
from cornex_core.refusal import denied
from cornex_core.side import Side
from cornex_core.venue import LotRules
from cornex_sentences import sentence
from tests.refusals import rule_refuses
from tests.unit.auctions.lots import RULES, at, day, schedule

DIRECT, REVERSE = Direction.DIRECT, Direction.REVERSE
GOODS = {
    "BUTTER": LotGoods("0405", Fraction("0.1"), floors={"BYN": Fraction(80)}, quotations={"BYN": Fraction(100)}),
    "MEAL": LotGoods("2304"),
    "CHEESE": LotGoods("0406", banned=True),
}
MEMBERS = {"S": LotParticipant("BY"), "B": LotParticipant("BY"), "K": LotParticipant("KZ")}
MARKET = LotMarket(RULES, GOODS, MEMBERS, OfficialRates("BYN"), day(14))
TERMS = LotTerms("BUTTER", Fraction(20), Fraction(100), "BYN", delivery_basis="EXW", payment_terms="Prepaid")
SALE, PURCHASE = Bid("S", Side.SELL, False, at("04 10:00")), Bid("B", Side.BUY, True, at("04 10:00"))


def planner(now="04 10:00", days_off=()):
    return SessionPlanner(schedule(*days_off), RULES, at(now))


def session(start="14 11:00", direction=DIRECT, after=(), session_id=1):
    arrangement = arranged(SessionForm.ELECTRONIC, direction, "", None, RULES)
    return planner().announced(session_id, arrangement, at(start), after)


def filing(now="04 10:00"):
    return FilingRules(MARKET, schedule(), at(now))


def line(bid=SALE, lot=1, status=LineStatus.ACCEPTED, **changes):
    return FiledLine(1, lot, 1, bid, replace(TERMS, **changes), status)


def test_a_session_is_remote_with_a_minutes_window_by_default():
    assert session().arrangement == (SessionForm.ELECTRONIC, DIRECT, "Remote access", 60)


@pytest.mark.parametrize(
    ("reason", "form", "direction", "window"),
    [
        ("BAD_FORM", SessionForm.MIXED, REVERSE, None),
        ("BAD_FORM", SessionForm.MIXED, DIRECT, 30),
        ("MISSING_FIELD", SessionForm.VOCAL, DIRECT, None),
        ("OUT_OF_BOUNDS", SessionForm.ELECTRONIC, DIRECT, 0),
    ],
)
def test_only_an_electronic_session_is_reverse_or_has_a_window_and_a_vocal_one_names_its_place(
    reason, form, direction, window
):
    with rule_refuses(reason=reason):
        arranged(form, direction, "", window, RULES)


def test_a_session_is_announced_five_calendar_days_ahead_for_a_working_day():
    assert planner("06 23:59").check_notice(at("11 09:00")) == day(11)
    with rule_refuses(reason="DEADLINE_MISSED", earliest=day(11)):
        planner().check_notice(at("08 11:00"))
    with rule_refuses(reason="NOT_A_BUSINESS_DAY", next_date=day(11)):
        planner().check_notice(at("09 11:00"))
    with rule_refuses(reason="BAD_DATE", most_days=366):
        planner().check_notice(at("11 11:00").replace(year=2028))


@pytest.mark.parametrize(
    ("start", "direction", "before", "times"),
    [
        ("14 11:00", DIRECT, "11 11:00", ("13 15:00", "13 16:00", "13 17:00", "13 18:00")),
        ("14 11:00", DIRECT, "12 11:00", ("13 15:00", "13 16:00", "13 17:00", "13 16:00")),
        ("14 11:00", DIRECT, "13 11:00", ("14 09:00", "14 10:00", "14 10:00", "13 18:00")),
        ("18 11:00", DIRECT, "15 11:00", ("18 09:00", "18 10:00", "18 10:00", "15 18:00")),
        ("14 09:30", DIRECT, "13 11:00", ("14 09:00", "14 09:15", "14 09:15", "13 18:00")),
        ("14 11:00", REVERSE, "13 11:00", ("13 15:00", "13 16:00", "13 17:00", "13 18:00")),
    ],
)
def test_the_deadlines_and_the_list_depend_on_the_working_days_since_the_session_before(
    start, direction, before, times
):
    announced = session(start, direction, after=[session(before)])
    assert (*announced.due, announced.list_at) == tuple(map(at, times))


def test_a_cancelled_session_is_not_the_one_before_but_a_newly_announced_one_is():
    assert session(after=[session("13 11:00").cancelled(BECAME_DAY_OFF)]).previous_day is None
    assert planner().behind(session(), session("13 11:00")).due.lots == at("14 09:00")
    assert planner().behind(session(), session("15 11:00")) is None


@pytest.mark.parametrize(("now", "due"), [("11 10:00", "12 15:00"), ("12 09:00", "13 15:00")])
def test_a_deadline_leaves_a_day_off_unless_it_would_then_fall_today(now, due):
    assert planner(now, days_off=[13]).replanned(session()).due.lots == at(due)
    assert [planner(now, [each]).has_lost_its_day(session()) for each in (13, 14)] == [False, True]


@pytest.mark.parametrize(
    ("status", "words"), [(SessionStatus.HANDED_OVER, "use EndLotSession"), (SessionStatus.HELD, "it is held")]
)
def test_staff_cancel_a_session_only_while_it_is_in_filing(status, words):
    assert sentence(session().cancelled_by_staff("Snow").status_reason) == "Snow"
    with rule_refuses(words, reason="NOT_OPEN"):
        replace(session(), status=status).cancelled_by_staff("Snow")


def test_nobody_sees_the_lots_before_the_list_appears_or_after_a_cancellation():
    published = replace(session(), list_published=True)
    published.check_list_is_out(schedule())
    with rule_refuses(reason="TOO_EARLY", appears_at=at("13 18:00")):
        session().check_list_is_out(schedule())
    with rule_refuses(reason="NOT_OPEN"):
        published.cancelled(BECAME_DAY_OFF).check_list_is_out(schedule())


@pytest.mark.parametrize(
    ("direction", "side", "papers", "due", "clause"),
    [
        (DIRECT, Side.SELL, "Lots", "13 15:00", "BUCE 2.4"),
        (DIRECT, Side.BUY, "Preliminary bids", "13 16:00", "BUCE 2.4"),
        (REVERSE, Side.BUY, "Lots", "13 15:00", "BUCE 2.4¹"),
        (REVERSE, Side.SELL, "Preliminary bids", "13 16:00", "BUCE 2.4¹"),
    ],
)
def test_the_side_that_owns_the_lots_files_first(direction, side, papers, due, clause):
    assert filing(due).new_bid(session(direction=direction), "S", side, None).preliminary == (papers != "Lots")
    with rule_refuses(f"{papers} for 2027-01-14", reason="DEADLINE_MISSED", due=at(due)) as caught:
        filing(f"{due}:01").new_bid(session(direction=direction), "S", side, None)
    assert caught.value.clause == clause


@pytest.mark.parametrize(
    ("side", "until", "words"), [(Side.SELL, 20, "for one session"), (Side.BUY, 13, "before its session")]
)
def test_only_a_bid_to_buy_has_a_validity_and_that_reaches_its_session(side, until, words):
    with rule_refuses(words, reason="BAD_DATE"):
        filing().new_bid(session(), "S", side, day(until))


@pytest.mark.parametrize(
    ("reason", "bid", "changes"),
    [
        ("UNKNOWN_CURRENCY", SALE, {"currency": "USD"}),
        ("NOT_A_LOT_COMMODITY", SALE, {"commodity": "RYE"}),
        ("BANNED_GOODS", PURCHASE, {"commodity": "CHEESE"}),
        ("BAD_LEAVE", SALE, {"leave": Leave(lowest_price=Decimal(90))}),
        ("BAD_COUNTRY", SALE, {"origin_country": "by"}),
        ("NOT_ALLOWED", PURCHASE, {"vat_security": "A deposit"}),
        ("NOT_ALLOWED", replace(SALE, member="K"), {"vat_security": "A deposit"}),
        ("OWN_USE_ONLY", PURCHASE, {"commodity": "MEAL"}),
        ("MISSING_FIELD", SALE, {"delivery_basis": ""}),
        ("MISSING_FIELD", SALE, {"payment_terms": ""}),
        ("BELOW_FLOOR", SALE, {"price": Fraction(79)}),
        ("OUTSIDE_CORRIDOR", SALE, {"price": Fraction(111)}),
    ],
)
def test_a_line_is_refused_for_the_rule_that_it_breaks(reason, bid, changes):
    with rule_refuses(reason=reason):
        filing().check_terms(bid, replace(TERMS, **changes))


def test_the_corridor_holds_neither_a_preliminary_bid_nor_a_price_that_an_amendment_leaves():
    filing().check_terms(PURCHASE, replace(TERMS, price=Fraction(1), delivery_basis=""))
    old = line(price=Fraction(120))
    assert filing().amended(old, replace(old.terms, quantity=Fraction(5))).terms.quantity == 5
    with rule_refuses(reason="OUTSIDE_CORRIDOR"):
        filing().amended(old, old.terms.at_price(Fraction(119)))


def test_lines_change_until_five_but_one_that_waits_is_withdrawn_or_declined_at_any_time():
    late, waiting, held = filing("13 17:00:01"), line(PURCHASE, status=LineStatus.WAITING), session().ended(True, None)
    (withdrawn,) = filing("13 17:00").withdrawn(session(), [line()])
    assert late.withdrawn(held, [waiting])[0].status is LineStatus.WITHDRAWN
    assert declined(held, waiting, "No").status is LineStatus.DECLINED
    for words, refused in (
        ("Changes for 2027-01-14 were due", lambda: late.check_may_amend(session())),
        ("Withdrawals for 2027-01-14 were due", lambda: late.withdrawn(session(), [line()])),
        ("has ended; it is held", lambda: declined(held, line(), "No")),
        ("Line 1 of session 1 is withdrawn", withdrawn.check_live),
    ):
        with rule_refuses(words):
            refused()


def test_banned_goods_and_members_that_lost_their_admission_are_declined_when_filing_ends():
    def check_admitted(member):
        if member == "B":
            raise denied("NOT_ADMITTED.no_residence", member=member)

    handed = [
        filing().at_hand_over(each, check_admitted) for each in (line(), line(commodity="CHEESE"), line(PURCHASE))
    ]
    assert [each.status_reason and each.status_reason.key for each in handed] == [
        None,
        "BANNED_GOODS",
        "NOT_ADMITTED.no_residence",
    ]
    assert [each.status for each in handed] == [LineStatus.ACCEPTED, LineStatus.DECLINED, LineStatus.DECLINED]


def test_withdrawn_lines_count_against_their_member_and_only_standing_lots_against_the_session():
    filed = [LineCount("S", False, LineStatus.WITHDRAWN, 2), LineCount("B", True, LineStatus.ACCEPTED, 2)]
    room = Room(LotRules(lots_per_session=2, lots_per_member=3), filed)
    assert (room.has_room(SALE, 1), room.has_room(SALE, 2)) == (True, False)
    room.take(replace(SALE, member="K"), 2)
    room.take(PURCHASE)
    with rule_refuses(reason="NO_CAPACITY", most_lots=2, most_lines=3, lines=1):
        room.take(SALE)


def test_any_deal_fills_its_line_and_the_winners_preliminary_bids_for_the_goods():
    deal = Deal(1, "S", "B", "BUTTER", Fraction("7.5"), Fraction(100), 75000, "BYN", at("14 11:30"), filed_lot=1)
    lines = [
        line(),
        line(lot=2),
        line(PURCHASE, 3),
        line(PURCHASE, 4, commodity="MEAL"),
        line(replace(PURCHASE, member="K"), 5),
    ]
    tally = DealTally(DIRECT)
    for each, stands in ((deal, True), (deal, True), (replace(deal, buyer="K", filed_lot=2), False)):
        tally.count(each, stands)
    lot, bid = filter(None, map(tally.filled, lines))
    assert (lot.lot, sentence(lot.status_reason), bid.lot, bid.status) == (1, "15 of 20 dealt", 3, LineStatus.FILLED)


@pytest.mark.parametrize(
    ("unfilled", "was_absent", "reason"),
    [
        (line(), False, "A bid to sell is not carried over (BUCE 2.12)"),
        (line(PURCHASE), True, "The member did not take part in the session (BUCE 2.15)"),
        (line(PURCHASE, commodity="MEAL"), False, "A bid to buy meal is not carried over (BUCE 2.13)"),
        (line(replace(PURCHASE, valid_until=day(13))), False, "Its validity has ended"),
        (line(replace(PURCHASE, valid_until=day(14))), False, None),
    ],
)
def test_an_unfilled_line_lapses_or_waits(unfilled, was_absent, reason):
    left = left_unfilled(unfilled, was_absent, MARKET)
    assert left.status is (LineStatus.LAPSED if reason else LineStatus.WAITING)
    assert (left.status_reason and sentence(left.status_reason)) == reason


def test_a_waiting_line_goes_to_the_next_session_of_its_direction_that_has_room_within_its_validity():
    coming = [
        session("18 11:00", REVERSE, session_id=2),
        session("19 11:00", session_id=3),
        session("20 11:00", session_id=4),
    ]

    def room_in(session_id):
        return Room(RULES, [LineCount("B", True, LineStatus.ACCEPTED, RULES.lots_per_member * (session_id == 3))])

    moved = carried_over(line(PURCHASE, 7, LineStatus.WAITING), session(), coming, room_in)
    assert (moved.session.last_lot, moved.new.status, moved.old.status) == (
        1,
        LineStatus.ACCEPTED,
        LineStatus.CARRIED_OVER,
    )
    assert sentence(moved.new.status_reason) == "Carried over from line 7 of session 1"
    assert sentence(moved.old.status_reason) == "It is now line 1 of session 4"
    assert carried_over(line(replace(PURCHASE, valid_until=day(19))), session(), coming, room_in) is None
