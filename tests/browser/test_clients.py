from decimal import Decimal
from pathlib import Path

from playwright.sync_api import expect

from tests.market import held, moscow

EXAMPLE = Path(__file__).parents[2] / "docs/examples/proposals.csv"


def test_a_client_files_amends_and_withdraws_in_russian_with_the_deadline_in_view(new_site, new_desk):
    site = new_site()
    client, bidder = site.market.bidders("CLIENT", "BIDDER")
    desk = new_desk(site, "client", "/proposals", "ru")
    desk.page.keyboard.press("n")
    desk.sees("#form .preview", "Предложения на 05.03.2027 принимаются до 01.03.2027 15:00:00")
    terms = {"side": "sale", "commodity": "BR", "basis": "Элеватор", "lots": "10", "lot_size": "27,5"}
    terms |= {"opening_price": "18 400", "price_step": "10", "min_participants": "1"}
    desk.fill({f"terms.{name}": value for name, value in terms.items()})
    desk.fill({"terms.starts_at": "2027-03-04T12:00", "terms.ends_at": "2027-03-04T12:20"})
    desk.sees("#form .preview", "срок прошёл")
    desk.at("#form .primary").click()
    desk.sees("#form .answer", "Срок пропущен.")
    desk.look("proposal-form")
    desk.fill({"terms.starts_at": "2027-03-05T12:00", "terms.ends_at": "2027-03-05T12:20"})
    desk.at("#form .primary").click()
    expect(desk.at("#form")).to_be_hidden()
    filed = client.proposal().terms
    assert (filed.lot_size, filed.opening_price, filed.starts_at) == (Decimal("27.5"), 18400, moscow("03-05 12:00"))

    desk.page.goto("/proposals/1")
    desk.sees("#deadlines", "04.03.2027 15:00:00")
    desk.command("Изменить", {"lots": "12"})
    desk.look("proposal")
    client.propose(**held("03-09"))
    desk.page.goto("/proposals/2")
    desk.command("Отозвать", {}, confirm=True)
    desk.sees("#state", "отозвано")

    site.market.at("03-05 12:00")
    desk.page.goto("/auctions/1")
    desk.command("Изменить стартовую цену", {"price": "18300"}, confirm=True)
    bidder.bid(18300, 12)
    site.market.at("03-05 12:20")
    desk.page.goto("/proposals")
    desk.command("Поставлено", confirm=True)
    assert [(each.status, each.value) for each in client.auctions.list_deliveries()] == [("delivered", 6_039_000)]


def test_a_file_is_tried_mended_imported_and_imported_again(new_site, new_desk):
    site = new_site()
    site.market.operator.registry.create_commodity(code="WHEAT", name="Wheat", unit="t")
    (client,) = site.market.bidders("CLIENT")
    desk = new_desk(site, "client", "/imports")
    with desk.page.expect_download() as download:
        desk.at("main").get_by_role("link", name="XLSX").click()
    assert download.value.suggested_filename == "proposals.xlsx"

    def choose(text):
        desk.page.set_input_files(
            "[name=file]", {"name": "a.csv", "mimeType": "text/csv", "buffer": text.encode("cp1251")}
        )

    clean = EXAMPLE.read_text("utf-8")
    choose(clean.replace(",25,60,", ",many,60,").replace("18400", "18401"))
    desk.press("Import the file")
    desk.sees("#outcome .banner", "Nothing was imported. Errors: 2.")
    expect(desk.row("#outcome", "many").locator("td")).to_contain_text(["4", "Lots"])
    desk.look("import")
    choose(clean)
    desk.press("Dry run")
    desk.sees("#outcome .banner", "Rows that would take effect: 3.")
    assert list(client.auctions.list_proposals()) == []
    desk.press("Import the file")
    desk.sees("#outcome .banner", "Rows that took effect: 3.")
    desk.press("Import the file")
    desk.sees("#outcome .banner", "Rows that took effect: 0. Already there: 3.")
    assert [each.terms.basis for each in client.auctions.list_proposals()][1] == "FCA элеватор «Вымышленный»"


def test_a_member_cannot_open_anothers_documents(new_site, new_desk):
    site = new_site()
    client, winner, _ = site.market.bidders("CLIENT", "WINNER", "OTHER")
    client.propose(min_participants=1)
    site.market.at("03-05 12:00")
    winner.bid(18400, 10)
    site.market.at("03-05 13:00")
    owner = new_desk(site, "winner", "/documents")
    with owner.page.expect_download() as download:
        owner.row("#documents", "agreements").get_by_role("link", name="CSV").click()
    assert "Test firm WINNER" in download.value.path().read_text("utf-8-sig")

    other = new_desk(site, "other", "/documents")
    other.sees("#documents", "None.")
    assert other.page.goto(download.value.url).status == 404
    assert other.page.goto("/documents?member=WINNER").status == 403
    assert "Test firm WINNER" not in other.page.content()
    other.look("refusal")
    other.page.click(".who")
    other.press("Sign out", other.at("header"))
    other.page.wait_for_url("**/sign-in")
    other.page.goto(download.value.url)
    expect(other.at("[name=password]")).to_be_visible()
