"""Lots that the Makler calls one after another (BUCE 3.8, 3.9)."""

from decimal import Decimal

from cornex import models
from tests.lots import lot
from tests.market import refused

VOCAL = {"form": "vocal", "place": "Hall 2"}


def asked(called):
    return called.call.number, str(called.call.price), str(called.call.value), called.call.first_wins


def test_a_vocal_session_goes_down_in_price_and_the_first_card_wins(postgres_lots):
    lots = postgres_lots
    seller, a, b = lots.firms("S", "A", "B")
    lots.schedule(**VOCAL)
    seller.file("sell")
    a.file("buy")
    b.file("buy")
    lots.at("01-06 11:00")
    makler = lots.makler.floor
    assert [makler.register_lot_trader(login=login).card for login in ("s", "a", "b")] == [1, 2, 3]
    assert asked(makler.call_lot()) == (1, "100.00", "2050.00", False)
    with refused("NO_LEAVE", "below 100.00"):
        makler.move_lot_price(lot=1, move="down")
    makler.give_lot_leave(lot=1, may_lower=True, lowest_price=Decimal(94))
    assert asked(makler.move_lot_price(lot=1, move="down")) == (2, "98.00", "2009.00", True)
    lots.market.restart()
    with refused("NO_LEAVE", "below 94"):
        makler.move_lot_price(lot=1, move="down", steps=3)
    assert asked(makler.move_lot_price(lot=1, move="down", steps=2)) == (3, "94.00", "1927.00", True)

    with refused("WRONG_FORM", "is vocal"):
        a.floor.accept_lot_call(lot=1, call=3)
    for cards, reason in (([3, 9], "UNKNOWN_CARD"), ([3, 1], "OWN_LOT"), ([3, 3], "ALREADY_ACCEPTED")):
        with refused(reason):
            makler.enter_cards(lot=1, call=3, cards=cards)
    with refused("OWN_LOT", "Card 1: "):
        makler.enter_cards(lot=1, call=3, cards=[1])
    assert makler.enter_cards(lot=1, call=3, cards=[3, 2]).status == "sold"
    assert lots.deals() == [(1, "S", "B", "20.5", "94.00", "1927.00")]
    (deal,) = a.floor.list_lot_deals()
    assert (deal.seller_card, deal.buyer_card, deal.buyer, deal.terms.lowest_price) == (1, 3, None, None)
    with refused("NO_LOTS_LEFT"):
        makler.call_lot()
    makler.end_lot_session()
    assert b.contract().status == "awaiting_draft"


def test_several_takers_raise_the_price_and_the_last_one_left_buys(lots):
    seller, a, b = lots.firms("S", "A", "B")
    lots.set_scene(seller, [a, b], [lot(), lot()], form="mixed")
    makler = lots.makler.floor
    with refused("WRONG_FORM", "is mixed"):
        lots.period("pre_auction")
    makler.call_lot()
    with refused("OUT_OF_ORDER", "Lot 1 is being auctioned"):
        makler.call_lot()
    with refused("NOT_OPEN", "has not called lot 2"):
        a.floor.accept_lot_call(lot=2, call=1)
    a.floor.accept_lot_call(lot=1, call=1)
    with refused("NOT_ALLOWED", "1 accepted"):
        makler.move_lot_price(lot=1, move="up")
    seen = b.floor.accept_lot_call(lot=1, call=1)
    assert (seen.call.acceptances, seen.owner, seen.status) == (2, None, "called")
    with refused("SEVERAL_ACCEPTED", "raise the price"):
        makler.close_lot(lot=1)
    with refused("WRONG_FORM"):
        makler.close_lot(lot=1, card=2)
    makler.move_lot_price(lot=1, move="up")
    with refused("PRICE_CHANGED", "call 2 at 102.00"):
        a.floor.accept_lot_call(lot=1, call=1)
    makler.suspend_lot_session(reason="A dispute")
    with refused("TRADING_SUSPENDED"):
        b.floor.accept_lot_call(lot=1, call=2)
    makler.resume_lot_session()
    b.floor.accept_lot_call(lot=1, call=2)
    with refused("OUT_OF_ORDER", "Lot 1 is being auctioned"):
        makler.end_lot_session(reason="Lunch")
    makler.close_lot(lot=1)
    assert lots.deals() == [(1, "S", "B", "20.5", "102.00", "2091.00")]

    assert makler.call_lot().lot == 2
    assert makler.close_lot(lot=2).status == "unsold"
    assert asked(makler.call_lot(lot=2)) == (2, "100.00", "2050.00", False)
    a.floor.accept_lot_call(lot=2, call=2)
    lots.at("01-07 00:00")
    assert (makler.get_lot_session().status, a.lot(2).status, len(lots.deals())) == ("ended", "unsold", 1)


def test_when_nobody_follows_a_rise_the_price_comes_back_and_the_first_to_accept_wins(lots):
    seller, a, b = lots.firms("S", "A", "B")
    lots.set_scene(seller, [a, b], [lot(may_lower=True)] * 3, form="mixed")
    makler = lots.makler.floor

    def raise_in_vain():
        number = makler.call_lot().lot
        for buyer in (b, a):
            buyer.floor.accept_lot_call(lot=number, call=1)
        makler.move_lot_price(lot=number, move="up")

    raise_in_vain()
    with refused("NOT_ALLOWED", "100.00 has been accepted"):
        makler.move_lot_price(lot=1, move="down", steps=2)
    makler.move_lot_price(lot=1, move="down")
    assert a.floor.accept_lot_call(lot=1, call=3).leader == "A"
    with refused("NOT_OPEN", "sold"):
        b.floor.accept_lot_call(lot=1, call=3)
    raise_in_vain()
    makler.close_lot(lot=2)
    raise_in_vain()
    lots.registry.suspend_member(member="B", reason="Forged papers")
    makler.close_lot(lot=3)
    assert [(deal[2], deal[4]) for deal in lots.deals()] == [("A", "100.00"), ("B", "100.00"), ("A", "100.00")]


def test_an_amount_for_the_whole_lot_keeps_its_cost_exact(lots):
    lots.rate("USD", "2.9634")
    lots.registry.set_lot_commodity(commodity="BUTTER", limits=[models.PriceLimits(currency="USD", floor="95")])
    seller, a, b = lots.firms("S", "A", "B")
    lots.set_scene(seller, [a, b], [lot(quantity="3000", currency="USD", may_lower=True)] * 2, **VOCAL)
    makler = lots.makler.floor
    makler.call_lot()
    with refused("BELOW_FLOOR"):
        makler.move_lot_price(lot=1, move="down", amount=Decimal("15000.01"))
    with refused("BAD_MOVE"):
        makler.move_lot_price(lot=1, move="down", amount=Decimal(1), steps=1)
    assert asked(makler.move_lot_price(lot=1, move="down", amount=Decimal(1000))) == (2, "99.6667", "299000.00", True)
    assert asked(makler.move_lot_price(lot=1, move="down")) == (3, "97.6667", "293000.00", True)
    makler.enter_cards(lot=1, call=3, cards=[2])
    sums = a.contract().particulars  # 293,000 x 2.9634 x 1.1
    assert (sums.value, sums.price, sums.currency) == (Decimal("955103.82"), Decimal("318.368"), "BYN")

    makler.call_lot()
    makler.enter_cards(lot=2, call=1, cards=[2, 3])
    assert asked(makler.move_lot_price(lot=2, move="up", amount=Decimal(500))) == (2, "100.1667", "300500.00", False)
    makler.enter_cards(lot=2, call=2, cards=[2, 3])
    with refused("NOT_ALLOWED", "Card 1 is not among"):
        makler.close_lot(lot=2, card=1)
    makler.close_lot(lot=2, card=3)
    assert lots.deals()[1] == (2, "S", "B", "3000", "100.1667", "300500.00")


def test_a_lot_is_divided_with_its_sellers_leave_and_the_rest_comes_next(lots):
    seller, buyer = lots.firms("S", "B")
    lots.set_scene(seller, [buyer], [lot(may_lower=True), lot()], form="mixed")
    makler = lots.makler.floor
    makler.call_lot()
    makler.move_lot_price(lot=1, move="down")
    makler.move_lot_price(lot=1, move="down", amount=Decimal(41))
    with refused("NO_LEAVE", "divide"):
        makler.divide_lot(lot=1, quantity=Decimal(5))
    with refused("WRONG_FORM"):
        makler.give_lot_leave(lot=1, may_divide=True)
    with refused("NOT_OWNER"):
        buyer.floor.give_lot_leave(lot=1, may_divide=True)
    for reason, mentioning, leave in (
        ("MISSING_FIELD", "Give may_lower", {}),
        ("BAD_CLEAR", "'price'", {"clear": ["price"]}),
        ("BAD_CLEAR", "may_lower", {"may_lower": True, "clear": ["may_lower"]}),
    ):
        with refused(reason, mentioning):
            seller.floor.give_lot_leave(lot=1, **leave)
    seller.floor.give_lot_leave(lot=1, lowest_price=Decimal(90))
    assert seller.floor.give_lot_leave(lot=1, may_divide=True).terms.lowest_price == 90
    terms = seller.floor.give_lot_leave(lot=1, may_lower=False).terms
    assert (terms.may_lower, terms.lowest_price, terms.may_divide) == (None, None, True)
    for quantity, reason in (("20.5", "OUT_OF_BOUNDS"), ("0", "OUT_OF_BOUNDS"), ("21", "QUANTITY_INCREASED")):
        with refused(reason):
            makler.divide_lot(lot=1, quantity=Decimal(quantity))
    divided = makler.divide_lot(lot=1, quantity=Decimal("5.25"))
    assert asked(divided.lot) == (4, "98.00", "514.50", True)
    buyer.floor.accept_lot_call(lot=1, call=4)

    rest = makler.call_lot()
    assert (rest.lot, asked(rest)) == (divided.rest.lot, (1, "100.00", "1525.00", False))
    buyer.floor.accept_lot_call(lot=rest.lot, call=1)
    with refused("LOT_HAS_BID"):
        makler.divide_lot(lot=rest.lot, quantity=Decimal(1))
    makler.close_lot(lot=rest.lot)
    assert [deal[3:5] for deal in lots.deals()] == [("5.25", "98.00"), ("15.25", "100.00")]
