"""The public record of auctions."""

import re
from decimal import Decimal

from tests.integration.auctions.test_unit_extracts import extract, sell, with_units
from tests.lots import NEW_YEAR, Lots, lot
from tests.market import moscow


def rows(page):
    """The cells of each row, with no spaces or separators of thousands."""
    found = (re.findall(r"<td.*?>(.*?)</td>", row, re.S) for row in re.findall(r"<tr.*?</tr>", page.text, re.S))
    return [[re.sub(r"<.*?>|[\s,]", "", cell) for cell in cells] for cells in found if cells]


def test_results_show_the_final_opening_price_and_no_annulled_agreement(new_site):
    site = new_site()
    market, (client, a, b) = site.market, site.market.bidders(*"CAB")
    period = {"improvement_starts_at": moscow("03-05 12:05"), "improvement_ends_at": moscow("03-05 12:07")}
    client.propose()
    client.propose(improvement_per_minute=Decimal(100), **period)
    market.at("03-05 12:00")
    client.matching.set_opening_price(auction_id=1, price=Decimal(18000))
    a.bid(18100, 7)
    b.bid(18000, 3)
    market.at("03-05 12:20")
    visitor = site.user()
    assert [row[6:] for row in rows(visitor.get("/results"))] == [
        ["0", "0.0", "18200", "", ""],
        ["10", "275.0", "18000", "18100", "18070.00"],
    ]
    a.auctions.apply_for_annulment(agreement_id=1, reason="The screen froze")
    market.operator.auctions.decide_annulment(annulment_id=1, status="granted", reason="See the logs")
    assert rows(site.user("b").get("/results"))[1][6:] == ["3", "82.5", "18000", "18000", "18000.00"]
    assert [row[-1] for row in rows(visitor.get("/auctions"))[1:]] == ["18200attheclose", "18000attheclose"]
    assert "при закрытии" in site.user(language="ru").get("/auctions").text
    market.assert_verifies()


def test_results_leave_out_a_deleted_deal(new_site):
    site = new_site(start=NEW_YEAR)
    lots = Lots(site.market)
    seller, buyer = lots.firms("S", "B")
    lots.set_scene(seller, [buyer], [lot(), lot()])
    lots.start_auction()
    for number in (1, 2):
        buyer.floor.bid_on_lot(lot=number)
    lots.at("01-06 11:03")
    lots.makler.matching.delete_lot_deal(deal_id=1, reason="The parties are affiliates")
    lots.finish()
    assert [row[:2] for row in rows(site.user().get("/results?date=2027-01-06"))] == [["2", "2"]]


def test_a_proposals_page_shows_what_is_sold_under_its_extract(new_site):
    site = new_site()
    client, a = with_units(site.market).bidders(*"CA")
    sell(client, extract(400))
    site.market.at("03-05 12:00")
    a.bid(18400, 2)
    site.market.at("03-05 12:20")
    assert ["C", "R-17", "400", "55sold"] in rows(site.user("c").get("/proposals/1"))
