from playwright.sync_api import expect

from tests.lots import NEW_YEAR, Lots, lot


def test_a_makler_runs_an_electronic_session_with_a_counter_bid(new_site, new_desk):
    site = new_site(start=NEW_YEAR)
    lots = Lots(site.market)
    seller, buyer = lots.firms("SELLER", "BUYER")
    makler = new_desk(site, "makler", "/lots")
    makler.command("Schedule a session", {"starts_at": "2027-01-06T11:00"})
    seller.file("sell", lot(), lot(price="200"))
    bidder = new_desk(site, "buyer", "/lots/1")
    wanted = {"side": "buy", "lots.commodity": "BUTTER", "lots.quantity": "5", "lots.price": "90"}
    bidder.command("File a lot or a preliminary bid", wanted)
    bidder.sees("#filed", "accepted")
    bidder.look("lot-filing")

    lots.gather(seller)
    bidder.command("Register")
    makler.at("main").get_by_role("link", name="Enter").click()
    makler.sees("#traders", "BUYER")
    makler.command("Start a period", {"seconds": "60"})
    makler.sees(".period", "pre-auction")
    lots.at("01-06 11:01")
    makler.command("Start a period", {})
    bidder.sees(".period", "auction")
    bidder.command("Bid 100.00", confirm=True)
    bidder.command("Counter-bid", {"price": "190", "quantity": "10"}, bidder.row("#board", "200.00"), confirm=True)
    bidder.sees("#board", "you lead")
    bidder.look("lot-board")
    assert "SELLER" not in bidder.page.content()

    makler.command("Suspend", {"reason": "A fire drill"})
    bidder.sees("#state", "suspended")
    makler.command("Resume")
    lots.at("01-06 11:06")
    makler.command("Start a period", {"seconds": "60"})
    owner = new_desk(site, "seller", "/lots/1?lot=2")
    owner.look("counter-bids")
    owner.command("Adopt", confirm=True)
    makler.sees(".period", "adjustment")
    lots.at("01-06 11:07")
    makler.command("Start a period", {"seconds": "60"})
    bidder.command("Bid 190.00", confirm=True)
    lots.at("01-06 11:09")
    makler.command("End the session", {}, confirm=True)
    bidder.sees("#state", "ended")
    assert lots.deals() == [
        (1, "SELLER", "BUYER", "20.5", "100.00", "2050.00"),
        (2, "SELLER", "BUYER", "10", "190.00", "1900.00"),
    ]

    lots.give_keys(seller, buyer)
    owner.page.goto("/documents/1")
    owner.command("Draw up in the standard form")
    with owner.page.expect_download() as download:
        owner.at("main").get_by_role("link", name="Document").click()
    owner.command("Sign", {"signature": seller.key.sign(download.value.path().read_bytes())})
    buyer.sign()
    makler.page.goto("/documents/1")
    makler.command("Register the contract", {"signature": lots.makler.signature()})
    owner.sees(".bar", "registered")
    owner.look("contract")


def test_a_makler_runs_a_vocal_session(new_site, new_desk):
    site = new_site(start=NEW_YEAR)
    lots = Lots(site.market)
    seller, *buyers = lots.firms("SELLER", "ONE", "TWO")
    lots.schedule(form="vocal", place="The hall")
    seller.file("sell", lot())
    for buyer in buyers:
        buyer.file("buy")
    lots.at("01-06 11:00")
    makler = new_desk(site, "makler", "/lots/1")
    for login in ("seller", "one", "two"):
        makler.command("Register a trader", {"login": login})

    makler.command("Call the next lot")
    makler.command("Enter cards", {"cards": "2; 3"})
    makler.sees(".acceptances", "2")
    makler.look("vocal-session")
    makler.command("A step up")
    makler.sees("#call", "102.00")
    makler.command("Enter cards", {"cards": "3"})
    makler.command("Close the lot", {})
    expect(makler.row("#deals", "TWO")).to_be_visible()
    assert lots.deals() == [(1, "SELLER", "TWO", "20.5", "102.00", "2091.00")]
