"""Chains of commands, as the pages' scripts send them, and what the pages show afterwards."""

import re
from itertools import count

from cornex.catalogue import is_clearable
from cornex.signing import PrivateKey
from cornex_cli.launcher.ports import free_port
from cornex_workstation.forms import FORMS
from tests.grain import FUND, S3, T3, Grain
from tests.lots import NEW_YEAR, Lots, lot
from tests.market import BRENT, PASSWORD, day, eventually

_numbers = count()


def do(user, name, /, **fields):
    answer = user.command(name, request_id=f"test {next(_numbers)}", confirmed="yes", **fields)
    assert answer.status == 200, answer.text
    return answer


def words(user, path, section):
    part = re.search(rf'id="{section}".*?</(?:section|p)>', user.get(path).text, re.DOTALL)
    return " ".join(re.sub(r"<.*?>", " ", part[0].partition(">")[2]).split())


def test_a_member_is_taken_from_nothing_to_a_forward_and_a_withdrawal_by_the_pages_alone(new_site):
    site = new_site()
    Grain(site.market).firm("SELLER", 10**6, 100).sell(15_000, 1)
    operator = site.user("operator")
    offered = operator.get("/members").text
    for name, fields in (
        ("create-member", {"code": "NEW", "name": "A new firm", "admissions": ["futures", "lots"]}),
        ("create-login", {"login": "new", "password": PASSWORD, "role": "trader", "member": "NEW"}),
        ("open-account", {"member": "NEW", "code": "NEW"}),
        ("report-payment", {"account": "NEW", "amount": "1 000 000", "reference": "1"}),
        ("report-payment", {"purpose": "default_fund", "member": "NEW", "amount": FUND, "reference": "2"}),
        ("register-sub-account", {"member": "NEW", "code": "NEW"}),
        ("open-trade-account", {"code": "NEW", "account": "NEW", "sub_account": "NEW"}),
        ("admit-clearing-member", {"member": "NEW", "category": "b", "capital": "0", "professional": "yes"}),
        ("register-signature-key", {"member": "NEW", "public_key": PrivateKey().public_key}),
    ):
        assert f'"/do/{name}"' in offered
        do(operator, name, **fields)

    user = site.user("new")
    assert (
        "Filled: 1"
        in do(user, "place-order", contract=T3, side="buy", price="15000", quantity=1, trade_account="NEW").text
    )
    assert "Its buyer sells the goods on 2027-03-04" in words(user, f"/books/{S3}", "swap")
    do(user, "request-return", account="NEW", amount="99 000 000")
    assert "99 000 000.00 0.00 waiting" in words(user, "/account", "returns")
    do(user, "declare-force-majeure", account="NEW", reason="A flood")
    do(operator, "accept-documents", decision_id=1)
    assert "documents accepted" in words(operator, "/clearing", "decisions")

    wrong = user.command(
        "change-password", request_id="a", old_password="a wrong guess", new_password="a new long password"
    )
    assert (wrong.status, user.get("/account").status) == (400, 200)
    right = user.command("change-password", request_id="b", old_password=PASSWORD, new_password="a new long password")
    assert "The password is changed." in user.get(right.text).text


def test_a_series_shows_the_terms_of_its_next_auction_and_stays_open_until_its_last(new_site):
    site = new_site()
    (client,) = site.market.bidders("CLIENT")
    client.propose(series="best_price")
    client.auctions.amend_proposal(proposal_id=1, from_date=day("03-22"), opening_price="13000")
    client.auctions.withdraw_proposal(proposal_id=1, from_date=day("03-29"))
    user = site.user("client")
    assert "Opening price 18 400" in words(user, "/proposals/1", "terms")
    assert "2027-03-22 12:00:00 EXW 10 27.5 13 000" in words(user, "/proposals/1", "later")
    assert "/do/withdraw-proposal" in user.get("/proposals/1").text
    do(user, "withdraw-proposal", proposal_id=1)
    assert "/do/withdraw-proposal" not in user.get("/proposals/1").text


def test_a_call_is_accepted_at_a_stated_price_and_the_board_says_so(new_site):
    site = new_site(start=NEW_YEAR)
    lots = Lots(site.market)
    seller, *buyers = lots.firms("SELLER", "ONE", "TWO")
    lots.set_scene(seller, buyers, [lot()], form="mixed")
    lots.makler.floor.call_lot()
    one, two = site.user("one"), site.user("two")
    assert "Price 100.00, value 2\xa0050.00" in one.get("/lots/1").text
    do(one, "accept-lot-call", session_id=1, lot=1, call=1)
    assert ["you have accepted" in each.get("/lots/1").text for each in (one, two)] == [True, False]
    do(two, "accept-lot-call", session_id=1, lot=1, call=1)
    lots.makler.floor.move_lot_price(lot=1, move="up")
    assert "Accept 102.00" in one.get("/lots/1").text


def told(answer):
    return answer.headers["Cornex-Outcome"], re.sub(r"<.*?>", "", answer.text).split(".")[0].partition(": ")[2]


def test_an_answer_that_is_not_plain_success_says_what_happened(new_site):
    site = new_site()
    trader, other = site.market.trader("A"), site.market.trader("B")
    user, operator = site.user("a"), site.user("operator")

    def buy(quantity, type, who=user):
        return told(do(who, "place-order", contract=BRENT, side="buy", price="100", quantity=quantity, type=type))

    thin, own = "the book had too little at this price", "it would have traded with your own order"
    assert buy(1, "ioc") == ("nothing", f"nothing was filled, and the order is cancelled: {thin}")
    other.sell(100, 2)
    assert buy(3, "fok") == ("nothing", f"nothing was filled, and the order is cancelled: {thin}")
    assert buy(3, "ioc") == ("partly", f"only 2 filled, and the rest is cancelled: {thin}")
    other.sell(100, 1)
    resting = trader.sell(100, 5).order.order_id
    assert buy(3, "day") == ("partly", f"only 1 filled, and the rest is cancelled: {own}")
    assert buy(3, "day") == ("nothing", f"nothing was filled, and the order is cancelled: {own}")
    assert buy(3, "ioc", site.user("a", "ru"))[1].startswith("ничего не исполнено")
    assert buy(2, "fok", site.user("b")) == ("done", "done")
    cut = told(do(user, "replace-order", order_id=resting, price="100", quantity=2))
    assert cut == ("partly", "only 2 filled, and the rest is cancelled: the new quantity is no more than was filled")
    assert told(do(user, "cancel-order", order_id=trader.buy(99, 1).order.order_id)) == ("done", "done")
    assert told(do(user, "cancel-orders", contract=BRENT)) == ("nothing", "there was no open order")

    later = told(do(operator, "set-price", contract=BRENT, price="101", reason="News", at_next_clearing="yes"))
    assert later == ("partly", "the price stays as it is until the next clearing")
    payment = {"account": "A", "amount": "5", "reference": "17"}
    assert told(do(operator, "report-payment", **payment)) == ("done", "done")
    site.market.at("11:00")
    eventually(lambda: "11:00:00" in operator.page("/notices"))
    extent, text = told(do(operator, "report-payment", **payment))
    assert (extent, text.endswith("and is not credited again")) == ("partly", True)

    assert operator.command("halt-trading", request_id="a", reason="A check").status == 400
    assert (
        "This halts every book." in operator.command("halt-trading", request_id="b", reason="-", all_books="yes").text
    )
    assert list(trader.matching.list_halts(open=True)) == []


def test_only_a_refusal_by_the_exchange_answers_a_command(new_site):
    site = new_site(workstation={"peers": {"clearing": f"127.0.0.1:{free_port()}"}})
    site.market.trader("A")
    user = site.user("a")
    answers = [
        user.command("cancel-order", request_id="1", order_id=7),
        user.command("withdraw", request_id="2", account="A", amount="1", confirmed="yes"),
        user.post("/do/cancel-order", {"X-CSRF-Token": "an earlier session's"}, request_id="1", order_id=7),
    ]
    assert [(each.status, each.headers["Cornex-Outcome"]) for each in answers] == [
        (404, "refused"),
        (503, None),
        (403, None),
    ]


def test_a_withdrawal_waits_only_by_choice_and_can_then_be_cancelled(new_site):
    site = new_site()
    trader = site.market.trader("A", roubles=100)
    site.market.operator.registry.set_currency(code="USD", rate="80", haircut="0")
    site.market.operator.clearing.report_payment(account="A", amount="1", currency="USD", reference="1")
    site.market.login("viewer", "viewer", "A")
    user = site.user("a")
    assert user.command("withdraw", request_id="a", confirmed="yes", account="A", amount="101").status == 400
    assert list(trader.clearing.list_returns()) == []
    assert "waits for the day" in user.command("request-return", request_id="b", account="A", amount="101").text
    waits = told(do(user, "request-return", account="A", amount="101"))
    assert waits == ("partly", "nothing is paid yet, and the request waits")
    assert ["/do/cancel-return?return_id=1" in each.page("/account") for each in (user, site.user("viewer"))] == [
        True,
        False,
    ]
    assert told(do(user, "cancel-return", return_id=1)) == ("done", "done")
    assert "/do/cancel-return" not in user.page("/account")
    assert told(do(user, "withdraw", account="A", amount="100")) == ("done", "done")
    annulled = told(do(user, "request-return", account="A", all_available="yes"))
    assert annulled == ("nothing", "nothing was paid, and the request is annulled")
    assert [each.status for each in trader.clearing.list_returns()] == ["cancelled", "executed", "annulled"]
    assert "1.00 USD" in words(user, "/account", "entries")


def test_confirming_a_command_does_not_confirm_an_unusual_value(new_site):
    site = new_site()
    trader, operator = site.market.trader("A", roubles=100), site.user("operator", "ru")
    huge = {"account": "A", "amount": "900 000 000 000", "confirmed": "yes"}
    refusal = operator.command("deposit", request_id="a", **huge)
    assert (refusal.status, refusal.headers["Cornex-Outcome"]) == (409, "unusual")
    assert re.search("Необычное значение.*100.00 to 900000000100.00", refusal.text)
    assert trader.clearing.get_account().cash == 100
    assert operator.command("deposit", request_id="b", unusual="yes", **huge).status == 200
    assert trader.clearing.get_account().cash == 900_000_000_100
    assert [name for name, form in FORMS.items() if "confirmed" in (each.path for each in form.inputs)] == []


def test_a_blank_field_keeps_its_value_and_emptying_is_asked_for(new_site):
    site = new_site()
    registry, operator = site.market.operator.registry, site.user("operator")
    registry.create_member(code="A", name="A firm", admissions=["lots"])
    registry.set_lot_member(member="A", country="BY", own_use=["0405"], procurement_rules=True)

    def after(**fields):
        blank = {"own_use": "", "approvals": "", "procurement_rules": ""}
        do(operator, "set-lot-member", member="A", country="RU", **blank | fields)
        (now,) = registry.list_lot_members()
        return now.country, now.own_use, now.procurement_rules

    assert after() == ("RU", ("0405",), True)
    assert after(procurement_rules="no") == ("RU", ("0405",), False)
    assert after(clear="own_use") == ("RU", (), False)
    for fields in ({}, {"admissions": "futures", "clear": "admissions"}):
        assert operator.command("admit-member", request_id=str(fields), member="A", **fields).status == 400
    assert [each.admissions for each in registry.list_members()] == [("lots",)]
    blank = operator.command("set-risk-parameters", request_id="a", contract=BRENT, price_range="", risk_rates=" ; ")
    assert (blank.status, blank.text) == (400, "Fill in what is to change.")

    inputs = [each for form in FORMS.values() for each in form.inputs]
    assert [each.path for each in inputs if is_clearable(each.field) and not each.is_emptiable] == []


def test_a_seller_takes_back_one_leave_and_keeps_the_other(new_site):
    site = new_site(start=NEW_YEAR)
    lots = Lots(site.market)
    seller, *buyers = lots.firms("SELLER", "ONE")
    lots.set_scene(seller, buyers, [lot(may_lower=True, lowest_price="90", may_divide=True)], form="mixed")
    lots.makler.floor.call_lot()
    leave = do(
        site.user("seller"), "give-lot-leave", session_id=1, lot=1, may_lower="yes", lowest_price="", may_divide="no"
    )
    assert "May lower: yes · Lowest price: 90" in leave.text
    (now,) = seller.matching.list_lots(session_id=1)
    assert (now.terms.may_lower, now.terms.lowest_price, bool(now.terms.may_divide)) == (True, 90, False)
    closed = do(site.user("makler"), "close-lot", session_id=1, lot=1)
    assert told(closed) == ("partly", "the lot is not sold")
