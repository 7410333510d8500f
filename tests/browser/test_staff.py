from playwright.sync_api import expect

from tests.grain import Grain, measures, trade
from tests.market import BRENT, PASSWORD, moscow
from tests.workstation.test_missing_rates import hold_a_dollar_future

MARKUP = '<img src=x onerror=alert(1)><b>Acme</b> & "Sons" {{7*7}}'


def test_a_member_named_with_html_shows_as_text(new_site, new_desk):
    site = new_site()
    visitor, operator = new_desk(site, "", "/notices"), new_desk(site, "operator", "/members")
    operator.command("Admit a new member", {"code": "ACME", "name": MARKUP, "admissions": "futures"})
    expect(operator.row("#members", "ACME").locator("td").nth(1)).to_have_text(MARKUP)
    operator.command("Create a login", {"login": "acme", "password": PASSWORD, "role": "trader", "member": "ACME"})
    operator.press("Suspend")
    operator.fill({"reason": MARKUP})
    operator.page.keyboard.press("Enter")
    operator.sees("#confirmation", MARKUP)
    operator.confirm()
    operator.done()
    operator.sees("#members .tag", MARKUP)
    operator.page.goto("/notices")
    operator.command("Publish a notice", {"text": MARKUP})
    visitor.sees("#notices", MARKUP)

    member = new_desk(site, "acme", f"/books/{BRENT}")
    member.sees(".who", MARKUP)
    member.press("Place an order")
    expect(member.at("#ticket .answer")).to_be_visible()
    for desk in (visitor, operator, member):
        expect(desk.at("img")).to_have_count(0)


def test_the_operator_sets_risk_and_prices_halts_a_book_and_handles_a_default(new_site, new_desk):
    site = new_site()
    grain = Grain(site.market)
    buyer, seller = grain.firm("BUYER", 10**7, 100), grain.firm("SELLER", 10**6, 0)
    desk = new_desk(site, "operator", "/risk")
    desk.command("Risk parameters", {"risk_rates": "0.15; 0.25; 0.35"}, desk.at("#futures"))
    desk.sees("#futures", "0.15; 0.25; 0.35")
    desk.command("Set the price", {"price": "101", "reason": "A correction"}, desk.row("#prices", BRENT), confirm=True)
    assert buyer.settlement.get_price(contract=BRENT).price == 101
    desk.command("Halt trading", {"contract": BRENT, "reason": "A check"})
    desk.command("Resume")
    assert [bool(each.ended_at) for each in buyer.matching.list_halts() if not each.automatic] == [True]
    desk.page.goto(f"/prices?contract={BRENT}")
    expect(desk.at("#chart canvas")).to_be_visible()
    desk.sees("#chart", "101.00")

    trade(buyer, seller, 1)
    grain.price(15_000)
    site.market.at("03-01 17:10")
    grain.price(200_000)
    desk.page.goto("/clearing")
    site.market.at("03-02 10:00")
    desk.sees("#calls", "SELLER")
    desk.command("Advance the clock", {"to": "2027-03-02T15:01"}, confirm=True)
    desk.sees("#default-1", "Still to be closed")
    desk.look("default")
    desk.command("Balancing trade", {"counterparty": "BUYER", "price": "200000"}, desk.at("#default-1"), confirm=True)
    assert "balancing_trade" in str(measures(seller.defaults()[0]))
    desk.row("#defaults", "delivery").get_by_role("link").click()
    desk.sees("#default-1", "balancing trade")
    desk.command(
        "Extend", {"to": "2027-03-02T17:02", "reason": "The bank is late"}, desk.row("#steps", "17:00:00").first
    )
    desk.sees("#steps", "The bank is late")


def test_the_operator_enters_a_missing_rate_from_its_alert_and_empties_admissions_on_purpose(new_site, new_desk):
    site = new_site()
    trader = hold_a_dollar_future(site.market)
    desk = new_desk(site, "operator", "/members")
    site.market.at("03-02 14:05")
    desk.sees("#alerts", "The USD rate for 2027-03-02 is missing.")
    desk.look("missing-rate")
    desk.command("Enter the rate", {"rate": "81"})
    expect(desk.at("#alerts p").filter(has_text="USD")).to_have_count(0)
    assert [each.entered_rate for each in trader.settlement.list_missing_rates()] == [81]

    desk.press("Change admissions", desk.row("#members", "Test firm B"))
    desk.at("#form [value=futures]").uncheck()
    desk.fill({"clear": "admissions"})
    desk.look("admissions")
    desk.at("#form .primary").click()
    desk.done()
    assert [each.admissions for each in site.market.operator.registry.list_members() if each.code == "B"] == [()]


def test_a_makler_suspends_and_resumes_an_auction(new_site, new_desk):
    site = new_site()
    (client,) = site.market.bidders("CLIENT")
    site.market.login("makler", "makler")
    client.propose()
    site.market.at("03-05 11:50")
    desk = new_desk(site, "makler", "/auctions")
    desk.command(
        "Suspend auctions", {"cause": "technical_failure", "reason": "A cable", "all_auctions": "yes"}, confirm=True
    )
    desk.sees("#coming", "suspended")
    desk.command("Resume auctions", {})
    desk.sees("#coming", "12:07:00")
    assert client.session().status == "scheduled"


def test_a_maker_sees_its_presence_misses_and_pay(new_site, new_desk):
    site = new_site()
    maker = site.market.trader("MM", roubles=10**9)
    site.market.operator.marketmakers.create_maker_agreement(member="MM", programme="PROGRAM-1")
    site.market.at("20:00")
    maker.buy("99.95", 1000)
    ask = maker.sell("100.05", 1000).order
    site.market.at("03-02 08:30:30")
    maker.matching.cancel_order(order_id=ask.order_id)
    desk = new_desk(site, "mm", "/maker")
    site.market.at("03-02 09:50")
    desk.sees("#presence", "a miss")
    bars = desk.at("#presence rect").evaluate_all(
        "all => all.map(each => [each.classList[0], each.width.baseVal.value])"
    )
    assert bars == [["in", 90], ["part", 1], ["out", 79]]
    desk.sees(".misses", "9")
    desk.sees(".compensation", "0.00")
    desk.look("maker")


def test_the_operator_enters_missing_billing_details_and_revises_an_invoice(new_site, new_desk):
    site = new_site(start=moscow("03-31 20:00"))
    site.market.bidders("A")
    site.market.at("04-01 00:00")
    desk = new_desk(site, "operator", "/documents?kind=invoices")
    desk.sees("#billing-alert", "Cornex, A")
    desk.look("billing-details")
    details = {"tax_id": "0000000001", "bank_account": "00000810000000000001"}
    desk.command("Set billing details", details, desk.at("#billing"))
    desk.command("Set billing details", details, desk.row("#lacking", "Test firm A"))
    expect(desk.at("#billing-alert")).to_have_count(0)
    desk.command("Revise", {"reason": "No INN"}, confirm=True)
    desk.sees("#documents", "as first issued")
    desk.look("revised-invoice")
    invoice = site.market.operator.fees.get_invoice(invoice_id=1)
    assert (invoice.revision, invoice.seller.tax_id, invoice.buyer.tax_id) == (1, "0000000001", "0000000001")
