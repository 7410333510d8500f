"""The central banks' tables of rates, and the venue's code page, through the command and the page."""

from datetime import date
from decimal import Decimal
from pathlib import Path

from tests.command_line import cornex

RUSSIA = (Path(__file__).parents[2] / "docs" / "examples" / "bank-of-russia.csv").read_text("utf-8")
BELARUS = """Date,Cur_Abbreviation,Cur_Scale,Cur_Name,Cur_OfficialRate
2027-03-01T00:00:00,USD,1,Доллар США,2.9634
2027-03-01T00:00:00,RUB,100,Российских рублей,3.8261
"""


def test_a_banks_table_sets_the_rates_in_use_and_takes_up_only_what_is_named(new_site, tmp_path):
    site = new_site(settings={"venue": {"code_page": "KOI8_R"}})
    market, registry = site.market, site.market.operator.registry
    registry.set_currency(code="USD", rate="80", haircut="0.1", accepted=False)
    (tmp_path / "russia.csv").write_bytes(RUSSIA.encode("koi8-r"))
    russian, english = site.user("operator", "ru"), site.user("operator")

    def page(user, table, options):
        return user.request("POST", f"/imports/fx-rates?{options}", table, {"X-CSRF-Token": user.csrf})

    def command(*options):
        credentials = market.exchange.folder.credentials_path
        return cornex("import", "fx-rates", tmp_path / "russia.csv", "--credentials", credentials, *options).stdout

    def currencies():
        return {each.code: (each.rate, each.haircut, each.accepted) for each in registry.list_currencies()}

    assert command("--date", "01.03.2027") == (
        "Imported: 1. Already there: 0.\nPassed over, as the exchange does not use them: JPY, VND.\n"
    )
    assert currencies() == {"USD": (Decimal("77.452"), Decimal("0.1"), False)}
    assert command("--date", "01.03.2027", "--check").startswith("Encoding: koi8-r\n")

    windows, named = RUSSIA.encode("cp1251"), "encoding=windows-1251&date=01.03.2027"
    assert "JPY needs a rate and a haircut" in page(english, windows, f"{named}&currencies=JPY").text
    assert "official rates are in BYN" in page(english, windows, f"{named}&type=official").text
    assert page(russian, windows, "date=soon").text.startswith("Дата: «soon» — не дата")
    shown = page(russian, windows, named).text
    assert ("Кодировка: windows-1251" in shown, "которых нет на бирже: JPY, VND." in shown) == (True, True)
    page(english, windows, f"{named}&currencies=jpy,vnd&haircut=0.2&import=yes&request_id=1")
    assert currencies() == {
        "USD": (Decimal("77.452"), Decimal("0.1"), False),
        "JPY": (Decimal("0.512345"), Decimal("0.2"), True),
        "VND": (Decimal("0.00301234"), Decimal("0.2"), True),
    }
    assert command("--date", "2027-03-01") == "Nothing changed: the exchange has all of this already.\n"

    assert "uses none of the table" in page(english, BELARUS.encode(), "import=yes&request_id=2").text
    page(english, BELARUS.encode(), "currencies=RUB&import=yes&request_id=3")
    shown = page(english, BELARUS.replace("03-01", "03-02").encode("koi8-r"), "import=yes&request_id=4").text
    assert ("Encoding: koi8-r" in shown, "does not use them: USD." in shown) == (True, True)
    assert [(each.currency, each.date, each.rate, each.units) for each in registry.list_official_rates()] == [
        ("RUB", date(2027, 3, day), Decimal("3.8261"), 100) for day in (1, 2)
    ]
