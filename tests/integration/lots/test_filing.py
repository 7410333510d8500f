"""Before a lot session (BUCE 2)."""

from decimal import Decimal

from cornex import models
from cornex_core.venue import LotRules, Venue
from tests.lots import NEW_YEAR, Lots, lot
from tests.market import day, moscow, refused


def times(session):
    return [session.lots_deadline, session.preliminary_deadline, session.changes_deadline, session.list_at]


def on(date, *clock_times):
    return [moscow(f"{date} {each}") for each in clock_times]


def test_a_session_needs_five_days_notice_and_a_belarusian_working_day(lots):
    with refused("DEADLINE_MISSED", "the earliest date now is 2027-01-06"):
        lots.schedule("01-05 23:59")
    with refused("NOT_A_BUSINESS_DAY", "the next working day is 2027-01-08"):
        lots.schedule("01-07 11:00")
    with refused("BAD_FORM", "Only an electronic session"):
        lots.schedule(form="mixed", direction="reverse")
    with refused("MISSING_FIELD", "place"):
        lots.schedule(form="vocal")
    session = lots.schedule(form="vocal", place="Hall 2")  # A holiday in Russia.

    assert list(lots.firm("A").auctions.list_lot_sessions(date=day("01-06"))) == [session]
    (notice,) = lots.operator.matching.list_notices()
    assert notice.text == "Lot session 1 (vocal, direct) of 2027-01-06 11:00:00 +03 is held at: Hall 2"
    radunitsa = {"first_date": day("05-11"), "last_date": day("05-11")}
    calendars = [next(lots.registry.list_calendar_days(calendar=name, **radunitsa)) for name in ("main", "lots")]
    assert [each.business_day for each in calendars] == [True, False]


def test_the_belarusian_calendar_grows_each_year(new_market):
    market = new_market(start=moscow("12-31 23:59"))

    def independence_day(year):
        date = f"{year}-07-03"
        return next(market.operator.registry.list_calendar_days(first_date=date, last_date=date, calendar="lots"))

    assert [independence_day(year).business_day for year in (2030, 2031)] == [False, True]
    market.operator.registry.advance_clock(to="2028-01-01T00:00+03:00")
    assert not independence_day(2031).business_day


def test_lots_are_due_at_15_preliminary_bids_at_16_and_changes_at_17(postgres_lots):
    lots = postgres_lots
    seller, buyer = lots.firms("S", "B")
    lots.schedule()
    lots.at("01-05 15:00")
    filing = seller.file("sell", lot(), lot(quantity="0.125", price="4.6425"), lot())
    assert [(line.lot, line.preliminary, str(line.terms.price)) for line in filing.lots] == [
        (1, False, "100.00"),
        (2, False, "4.6425"),
        (3, False, "100.00"),
    ]
    lots.at("01-05 15:00:01")
    with refused("DEADLINE_MISSED", "Lots for 2027-01-06 were due by 2027-01-05 15:00:00"):
        seller.file("sell")
    lots.at("01-05 16:00")
    wanted = buyer.file("buy", lot(), lot())
    lots.at("01-05 17:00")
    with refused("DEADLINE_MISSED", "16:00:00"):
        buyer.file("buy")
    with refused("UNKNOWN_LOT"):
        buyer.desk.amend_filed_lot(lot=1, price=Decimal(1))
    with refused("UNKNOWN_FILING"):
        buyer.desk.withdraw_filed_lots(filing_id=filing.filing_id)
    seller.desk.amend_filed_lot(lot=1, quantity=Decimal(30), location="Pinsk")
    seller.desk.withdraw_filed_lots(lot=3)
    assert [line.lot for line in buyer.desk.withdraw_filed_lots(filing_id=wanted.filing_id).lots] == [4, 5]
    with refused("UNKNOWN_LOT_SESSION", "when filing for it ends"):
        seller.floor.get_lot_session()

    lots.market.restart()
    lots.at("01-05 17:00:01")
    with refused("DEADLINE_MISSED", "17:00:00"):
        seller.desk.withdraw_filed_lots(lot=1)
    with refused("DEADLINE_MISSED", "17:00:00"):
        seller.desk.amend_filed_lot(lot=1, price=Decimal(99))
    board = [(each.lot, each.terms.quantity, each.terms.location) for each in buyer.floor.list_lots()]
    assert board == [(1, 30, "Pinsk"), (2, Decimal("0.125"), None)]


def test_in_a_reverse_session_the_buyers_deadline_comes_first(lots):
    firm = lots.firm("A")
    lots.schedule(direction="reverse")
    lots.at("01-05 15:30")
    with refused("DEADLINE_MISSED", "15:00:00"):
        firm.file("buy")
    assert firm.file("sell").lots[0].preliminary


def test_close_sessions_take_bids_until_9_and_10_on_their_own_day(lots):
    firm = lots.firm("A")
    friday = lots.schedule("01-08 11:00")
    assert times(friday) == on("01-06", "15:00", "16:00", "17:00", "18:00")  # The 7th is a holiday.

    def after_seventh_becomes(working_day):
        lots.registry.set_calendar_day(date=day("01-07"), business_day=working_day, calendar="lots")
        return times(*firm.desk.list_lot_sessions())

    assert after_seventh_becomes(True) == on("01-07", "15:00", "16:00", "17:00", "18:00")
    lots.schedule("01-06 11:00")
    assert times(*firm.desk.list_lot_sessions()) == on("01-07", "15:00", "16:00", "17:00", "16:00")
    close = on("01-08", "09:00", "10:00", "10:00")
    assert after_seventh_becomes(False) == [*close, moscow("01-06 18:00")]
    assert times(lots.schedule("01-08 14:00", direction="reverse")) == times(friday)
    assert times(lots.schedule("01-08 10:00"))[:3] == on("01-08", "09:00", "09:45", "09:45")
    lots.makler.auctions.cancel_lot_session(session_id=2, reason="Repairs")
    assert after_seventh_becomes(True)[:3] == close

    lots.at("01-08 09:00")
    firm.file("sell")
    lots.at("01-08 10:00")
    with refused("DEADLINE_MISSED", "2027-01-08 09:00:00"):
        firm.file("sell")
    firm.file("buy")
    assert [each.lot for each in firm.desk.list_preliminary_lots()] == [1]


def test_the_preliminary_list_appears_at_18_without_names_or_the_sellers_leave(lots):
    seller, buyer = lots.firms("S", "B")
    lots.schedule(form="mixed")
    seller.file("sell", lot(may_lower=True, lowest_price="90", may_divide=True), lot(), lot())
    buyer.file("buy")
    assert lots.makler.desk.decline_filed_lot(lot=2, reason="No certificate").status == "declined"
    seller.desk.withdraw_filed_lots(lot=3)
    lots.at("01-05 17:59:59")
    with refused("TOO_EARLY", "2027-01-05 18:00:00"):
        list(buyer.desk.list_preliminary_lots())
    lots.at("01-05 18:00")

    (listed,) = buyer.desk.list_preliminary_lots()
    assert (listed.lot, listed.member, listed.terms.quantity) == (1, None, Decimal("20.5"))
    for terms in (listed.terms, buyer.lot(1).terms, next(buyer.floor.watch_lot_session()).lots[0].terms):
        assert (terms.may_lower, terms.lowest_price, terms.may_divide) == (None, None, None)
    assert seller.lot(1).terms.lowest_price == lots.makler.lot(1).terms.lowest_price == 90
    assert buyer.lines() == [(1, 4, "accepted")]


def test_a_starting_price_is_held_to_the_floor_and_the_corridor_in_any_currency(lots):
    seller = lots.firm("S")
    lots.schedule()
    lots.rate("RUB", "4", "01-01", units=100)
    lots.rate("USD", "3", "01-01")

    def limits(**prices):
        lots.registry.set_lot_commodity(commodity="BUTTER", limits=[models.PriceLimits(**prices)])

    limits(currency="BYN", floor="92", quotation="100")
    limits(currency="USD", quotation="20")
    for price, currency, reason, mentioning in [
        ("91.99", "BYN", "BELOW_FLOOR", "a floor of 92.00"),
        ("110.01", "BYN", "OUTSIDE_CORRIDOR", "from 90.00 to 110.00"),
        ("2299", "RUB", "BELOW_FLOOR", "a floor of 2300.00"),
        ("2751", "RUB", "OUTSIDE_CORRIDOR", "from 2250.00 to 2750.00"),
        ("33", "USD", "OUTSIDE_CORRIDOR", "from 18.00 to 22.00"),
        ("100", "EUR", "UNKNOWN_CURRENCY", "Line 2: The currency 'EUR' is not listed"),
    ]:
        with refused(reason, mentioning):
            seller.file("sell", lot(), lot(price=price, currency=currency))
    assert seller.lines() == []
    seller.file("sell", lot(price="92"), lot(price="110"), lot(price="2750", currency="RUB"))

    limits(currency="BYN", quotation="50")
    assert seller.desk.amend_filed_lot(lot=2, quantity=Decimal(5)).terms.price == 110
    with refused("OUTSIDE_CORRIDOR", "from 45.00 to 55.00"):
        seller.desk.amend_filed_lot(lot=2, price=Decimal(109))
    assert [each.rate for each in seller.registry.list_official_rates(currency="RUB")] == [4]


def test_a_bad_line_is_refused_with_its_cause_and_nothing_is_filed(new_market):
    venue = Venue(lots=LotRules(lots_per_member=2))
    lots = Lots(new_market(start=NEW_YEAR, settings={"venue": venue}))
    seller = lots.firm("S")
    lots.schedule()
    for terms, reason, mentioning in [
        ({"quantity": "0"}, "OUT_OF_BOUNDS", "quantity is 0"),
        ({"quantity": "1.0005"}, "BAD_QUANTITY", "at most three"),
        ({"price": "4,64"}, "BAD_DECIMAL", "4,64"),
        ({"price": "1.00005"}, "BAD_PRICE", "at most 4"),
        ({"price_step": "-1"}, "OUT_OF_BOUNDS", "price step"),
        ({"commodity": "BR"}, "NOT_A_LOT_COMMODITY", "'BR'"),
        ({"delivery_basis": " "}, "MISSING_FIELD", "delivery basis"),
        ({"payment_terms": None}, "MISSING_FIELD", "payment terms"),
        ({"origin_country": "Belarus"}, "BAD_COUNTRY", "two Latin capitals"),
        ({"lowest_price": "90"}, "BAD_LEAVE", "may_lower"),
    ]:
        with refused(reason, mentioning):
            seller.file("sell", lot(), lot(**terms))
    with refused("OUT_OF_BOUNDS", "from 1 to 500"):
        seller.file("sell", *[lot()] * 501)
    with refused("NO_CAPACITY", "2 lines from one member"):
        seller.file("sell", lot(), lot(), lot())
    with refused("BAD_DATE", "for one session"):
        seller.file("sell", valid_until=day("02-01"))
    with refused("UNKNOWN_LOT_SESSION"):
        seller.file("sell", session_id=2)
    assert seller.lines() == []

    (stranger,) = lots.market.bidders("X")
    with refused("NOT_ADMITTED", "'lots'"):
        stranger.auctions.file_lots(session_id=1, side="sell", lots=[lot()])
    lots.registry.admit_member(member="X", admissions=["lots"])
    with refused("NOT_ADMITTED", "residence"):
        stranger.auctions.file_lots(session_id=1, side="sell", lots=[lot()])

    seller.file("sell", lot(), lot())
    lots.gather(seller)
    lots.start_auction()
    lots.period("adjustment", "11:06")
    with refused("NO_CAPACITY", "no room for the rest"):
        seller.floor.adjust_lot(lot=1, quantity=Decimal(1))


def test_preliminary_bids_take_no_room_from_lots_and_carried_ones_wait_for_room(new_market):
    lots = Lots(
        new_market(start=NEW_YEAR, settings={"venue": Venue(lots=LotRules(lots_per_session=2, lots_per_member=3))})
    )
    seller, buyer = lots.firms("S", "B")
    for when in ("01-06 11:00", "01-13 11:00"):
        buyer.file("buy", lot(), lot(), session_id=lots.schedule(when).session_id)
    lots.makler.desk.cancel_lot_session(reason="Repairs")
    assert buyer.lines(session_id=1) == [(1, 1, "carried_over"), (1, 2, "waiting")]
    seller.file("sell", lot(), lot(), session_id=2)
    with refused("NO_CAPACITY", "takes 2 lots"):
        seller.file("sell", session_id=2)
    seller.auctions.withdraw_filed_lots(session_id=2, lot=4)
    assert seller.file("sell", session_id=2).lots[0].lot == 6


def test_grain_and_meal_are_sold_only_for_the_buyers_own_use(lots):
    lots.commodity("WHEAT")
    seller, dealer, mill = lots.firm("S"), lots.firm("DEALER", own_use=["2304"]), lots.firm("MILL", own_use=["1001"])
    lots.schedule()
    seller.file("sell", lot("WHEAT"))
    with refused("OWN_USE_ONLY", "100199"):
        dealer.file("buy", lot("WHEAT"))
    lots.commodity("MEAL")
    with refused("OWN_USE_ONLY", "2304000001"):
        mill.file("buy", lot("MEAL"))
    dealer.file("buy", lot("BUTTER"), lot("MEAL"))
    mill.file("buy", lot("WHEAT"))
    lots.gather(seller, dealer, mill)
    lots.start_auction()
    with refused("NO_PRELIMINARY_BID", "WHEAT"):
        dealer.floor.bid_on_lot(lot=1)
    mill.floor.bid_on_lot(lot=1)
    lots.registry.set_lot_member(member="MILL", country="BY", clear=["own_use"])
    with refused("OWN_USE_ONLY"):
        mill.floor.bid_on_lot(lot=1, price=Decimal(102))
    lots.at("01-06 11:02")
    assert lots.deals() == []


def test_a_large_lot_tells_its_origin_and_a_bound_buyer_needs_approval(lots):
    lots.registry.set_lot_commodity(commodity="BUTTER", origin_rule=True)
    seller, school = lots.firm("S"), lots.firm("SCHOOL", procurement_rules=True)
    lots.schedule()
    large = {"quantity": "900.001"}  # 2,000 base units are 90,000.
    for origin in ({}, {"origin_country": "NZ"}):
        with refused("ORIGIN_NEEDED", "2,000 base units"):
            seller.file("sell", lot(**large, **origin))
    imported = lot(**large, origin_country="NZ", producer="Example Dairy")
    seller.file("sell", imported, lot(**large, origin_country="KZ"), lot(quantity="900"))
    with refused("APPROVAL_NEEDED", "NZ"):
        school.file("buy", imported)
    school.file("buy")
    lots.gather(seller, school)
    lots.start_auction()
    school.floor.bid_on_lot(lot=2)
    with refused("APPROVAL_NEEDED"):
        school.floor.bid_on_lot(lot=1)
    lots.registry.set_lot_member(member="SCHOOL", country="BY", procurement_rules=True, approvals=["BUTTER"])
    assert school.floor.bid_on_lot(lot=1).terms.producer == "Example Dairy"


def test_the_sellers_own_price_makes_a_sale_large_whatever_the_buyers_bid(lots):
    lots.registry.set_lot_commodity(commodity="BUTTER", origin_rule=True)
    seller, school = lots.firm("S"), lots.firm("SCHOOL", procurement_rules=True)
    imported = {"quantity": "900", "origin_country": "NZ", "producer": "Example Dairy"}
    lots.set_scene(seller, [school], [lot(**imported), lot(**imported), lot(**imported, price="102")])
    lots.start_auction()
    school.floor.bid_on_lot(lot=1, price=Decimal(110))
    wish = school.floor.file_counter_bid(lot=2, price=Decimal(110), delivery_time="May")
    with refused("APPROVAL_NEEDED"):
        school.floor.file_counter_bid(lot=3, price=Decimal(90))
    school.floor.file_counter_bid(lot=3, quantity=Decimal(800))
    lots.period("adjustment", "11:06")
    assert lots.deals() == [(1, "S", "SCHOOL", "900", "110.00", "99000.00")]

    seller.floor.adjust_lot(lot=2, counter_bid_id=wish.bid_id)  # The price is now the seller's own.
    seller.floor.adjust_lot(lot=3, price=Decimal(100))
    lots.period("final", "11:11")
    with refused("APPROVAL_NEEDED"):
        school.floor.bid_on_lot(lot=2)
    assert school.floor.bid_on_lot(lot=3, price=Decimal(104)).status == "live"


def test_the_maklers_calls_make_a_sale_neither_large_nor_small(lots):
    lots.registry.set_lot_commodity(commodity="BUTTER", origin_rule=True)
    seller, school, other = lots.firm("S"), lots.firm("SCHOOL", procurement_rules=True), lots.firm("B")
    imported = {"quantity": "900", "origin_country": "NZ", "producer": "Example Dairy", "may_lower": True}
    lots.set_scene(seller, [school, other], [lot(**imported), lot(**imported, price="102")], form="mixed")
    makler = lots.makler.floor
    makler.call_lot()
    for buyer in (other, school):
        buyer.floor.accept_lot_call(lot=1, call=1)
    makler.move_lot_price(lot=1, move="up")
    school.floor.accept_lot_call(lot=1, call=2)
    makler.close_lot(lot=1)
    assert lots.deals() == [(1, "S", "SCHOOL", "900", "102.00", "91800.00")]
    makler.call_lot()
    makler.move_lot_price(lot=2, move="down", steps=5)
    with refused("APPROVAL_NEEDED"):
        school.floor.accept_lot_call(lot=2, call=2)


def test_in_a_reverse_session_a_deal_has_the_origin_that_its_seller_filed(lots):
    lots.registry.set_lot_commodity(commodity="BUTTER", origin_rule=True)
    school, importer, mixed = lots.firm("SCHOOL", procurement_rules=True), *lots.firms("I", "M")
    lots.schedule(direction="reverse")
    school.file("buy", lot(quantity="2000"), lot(quantity="2000", origin_country="BY"))
    imported = lot(origin_country="NZ", producer="Example Dairy")
    importer.file("sell", imported)
    mixed.file("sell", lot(), imported, lot(origin_country="KZ"))
    lots.gather(school, importer, mixed)
    lots.start_auction()
    for number, reason in ((1, "APPROVAL_NEEDED"), (2, "ORIGIN_DIFFERS")):
        with refused(reason):
            importer.floor.bid_on_lot(lot=number)
    assert [mixed.floor.bid_on_lot(lot=number).terms.origin_country for number in (1, 2)] == ["KZ", "BY"]
    assert importer.floor.bid_on_lot(lot=1, price=Decimal(44)).terms.origin_country == "NZ", "88,000 is not large"


def test_banned_goods_and_suspended_members_do_not_reach_the_session(lots):
    lots.commodity("HIDES")
    seller, other = lots.firms("S", "T")
    lots.schedule()
    seller.file("sell", lot(), lot("HIDES"))
    other.file("sell")
    lots.registry.set_lot_commodity(commodity="HIDES", banned=True)
    lots.registry.suspend_member(member="T", reason="Unpaid dues")
    for side in ("sell", "buy"):
        with refused("BANNED_GOODS", "HIDES"):
            seller.file(side, lot("HIDES"))
    with refused("MEMBER_SUSPENDED"):
        other.file("sell")
    lots.at("01-05 18:00")
    assert lots.makler.lines() == [(1, 1, "accepted"), (1, 2, "declined"), (1, 3, "declined")]
    assert [each.lot for each in seller.floor.list_lots()] == [1]


def test_after_a_session_each_line_is_filled_lapses_or_is_carried_over(postgres_lots):
    lots = postgres_lots
    lots.commodity("MEAL")
    seller, winner, absent = lots.firms("S", "W", "ABSENT")
    loser = lots.firm("L", own_use=["2304"])
    lots.schedule()
    seller.file("sell", lot(), lot())
    winner.file("buy")
    absent.file("buy")
    loser.file("buy", lot(), lot("MEAL"), lot())
    loser.file("buy", valid_until=day("01-07"))
    lots.gather(seller, winner, loser)
    lots.start_auction()
    winner.floor.bid_on_lot(lot=1)
    lots.finish()

    ended = [
        (line.status, (line.status_reason or "").rpartition("(")[2].strip(")"))
        for line in lots.makler.desk.list_filed_lots()
    ]
    assert ended == [
        ("filled", "20.5 of 20.5 dealt"),
        ("lapsed", "BUCE 2.12"),
        ("filled", ""),
        ("lapsed", "BUCE 2.15"),
        ("waiting", ""),
        ("lapsed", "BUCE 2.13"),
        ("waiting", ""),
        ("waiting", ""),
    ]
    loser.desk.withdraw_filed_lots(lot=7)
    lots.market.restart()
    lots.schedule("01-11 11:00", direction="reverse")
    assert loser.lines(session_id=2) == []
    lots.schedule("01-13 11:00")
    lots.schedule("01-12 11:00")
    lots.makler.auctions.cancel_lot_session(session_id=3, reason="Moved")
    lots.schedule("01-14 11:00")
    lots.at("01-08 00:00")
    assert loser.lines() == [
        (1, 5, "carried_over"),
        (1, 6, "lapsed"),
        (1, 7, "withdrawn"),
        (1, 8, "lapsed"),
        (3, 1, "carried_over"),
        (5, 1, "accepted"),
    ]


def test_a_buyers_unsold_lot_is_carried_over_and_a_session_that_is_never_opened_ends_with_its_day(lots):
    buyer, seller = lots.firms("B", "S")
    lots.schedule(direction="reverse")
    lots.schedule("01-11 11:00", direction="reverse")
    buyer.file("buy")
    seller.file("sell")
    lots.at("01-06 12:00")
    with refused("TOO_EARLY", "No trader has registered"):
        lots.period("pre_auction")
    with refused("NOT_OPEN", "use EndLotSession"):
        lots.makler.desk.cancel_lot_session(reason="Nobody came")
    lots.at("01-07 00:00")
    assert [each.status for each in buyer.auctions.list_lot_sessions()] == ["cancelled", "filing"]
    assert lots.makler.lines() == [(1, 1, "carried_over"), (1, 2, "lapsed"), (2, 1, "accepted")]
    lots.at("01-08 18:00")
    assert [each.owner for each in buyer.matching.list_lots(session_id=2)] == ["B"]
