"""No text of a user adds a line to a document, or changes how the text around it reads."""

from cornex_runtime.server import endpoint
from tests.integration.lots.test_contracts import deal, register, signed_by_both
from tests.integration.test_imports import Desk
from tests.lots import lot
from tests.market import refused

FORGED = {"quality": "First grade\u2028Price: 90.00 BYN for 1 t", "payment_terms": "Within \u202e09\u202c days"}
PERSIAN = "می\u200cخواهم"


def test_separators_and_direction_controls_are_refused_and_stored_ones_reach_no_contract(lots, monkeypatch):
    seller, buyer = lots.firms("SELLER", "BUYER")
    for control in "\u2028\u2029\u202a\u202d\u202e\u2066\u2067\u2069\u200e\u200f\u061c":
        with refused("BAD_TEXT", f"The quality holds U+{ord(control):04X}"):
            seller.file("sell", lot(quality=f"First{control}grade"))
    with refused("BAD_TEXT", "The name holds U+202E"):
        lots.registry.create_commodity(code="SALT", name="Salt\u202e", unit="t")
    desk = Desk(lots.operator, "members", "Code,Name")
    assert desk("C,Firm \u202e09\u202c", "D,Firm \u206709") == [(2, "Name", "BAD_TEXT"), (3, "Name", "BAD_TEXT")]
    assert desk("E,中粮") == [(2, "Name", "UNPRINTABLE_TEXT")]
    assert repr(PERSIAN) in repr(desk.reading(f"F,{PERSIAN}"))
    lots.registry.create_login(login="typist", password="a long \u200f password", role="operator")
    assert list(lots.market.client("typist", "a long \u200f password").registry.list_members())

    with monkeypatch.context() as before_the_check:
        before_the_check.setattr(endpoint, "check_texts", lambda _: None)
        deal(lots, seller, buyer, lot(**FORGED))
    signed_by_both(seller, buyer)
    lines = [
        " ".join(each.split()) for each in buyer.auctions.download_contract(deal_id=1).content.decode().splitlines()
    ]
    assert [each for each in lines if each.startswith(("Price", "Payment"))] == [
        "Price: 100.00 BYN for 1 t",
        "Payment: Within 09 days",
    ]
    assert register(lots).status == "registered"
    assert buyer.contract().deal.terms.quality == FORGED["quality"]
    assert lots.registry.create_commodity(code="SALT", name=PERSIAN, unit="t").name == PERSIAN
