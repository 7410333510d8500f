from decimal import Decimal

from playwright.sync_api import expect

from tests.market import BRENT

ALL_THE_SAME = "Send these values all the same"


def test_a_mistyped_price_is_set_only_by_a_choice_made_for_that_very_price(new_site, new_desk):
    site = new_site()
    trader = site.market.trader("A")
    desk = new_desk(site, "operator", "/risk")

    def offer(price):
        desk.fill({"price": price, "reason": "News"})
        desk.at("#form .primary").click()
        desk.sees("#confirmation[open]", "This cannot be undone.")
        desk.confirm()
        expect(desk.at("#confirmation[open] .bad")).to_contain_text(f"100.00 to {price}")

    desk.press("Set the price", desk.row("#prices", BRENT))
    offer("100000")
    desk.look("unusual-price")
    desk.page.keyboard.press("Enter")
    offer("150")
    assert trader.settlement.get_price(contract=BRENT).price == 100
    desk.lose_answer("**/do/set-price", "unusual=yes")
    desk.press(ALL_THE_SAME, desk.at("#confirmation"))
    desk.sees("#form .answer", "No answer came.")
    desk.page.reload()
    desk.command("Send it again", within=desk.at("#unanswered"))
    assert [each.price for each in trader.settlement.list_prices(contract=BRENT) if each.reason == "News"] == [150]


def test_unusual_rows_are_imported_only_from_the_file_that_was_shown(new_site, new_desk):
    site = new_site()
    registry = site.market.operator.registry
    registry.set_currency(code="USD", rate="80", haircut="0.1")
    desk = new_desk(site, "operator", "/imports?kind=fx-rates", "ru")
    offer = desk.at("#outcome [data-unusual]")

    def choose(*rates):
        text = "Type,Currency,Rate\n" + "".join(f"clearing,{each}\n" for each in rates)
        desk.page.set_input_files("[name=file]", {"name": "a.csv", "mimeType": "text/csv", "buffer": text.encode()})
        expect(desk.at("#outcome")).to_be_empty()
        desk.press("Импортировать")

    choose("USD,8000", "CNY,many")
    desk.sees("#outcome .banner", "Ошибок: 2.")
    expect(offer).to_have_count(0)
    choose("USD,8000")
    desk.sees("#outcome .banner", "Строк с необычными значениями: 1.")
    choose("USD,160")
    desk.sees("#outcome td.long", "160")
    desk.look("unusual-rows")
    assert [each.rate for each in registry.list_currencies()] == [80]

    desk.lose_answer("**/imports/fx-rates?*")
    offer.click()
    desk.sees("#file .answer", "Ответ не получен.")
    expect(desk.at("[name=file]")).to_be_disabled()
    desk.press("Проверить")
    desk.sees("#file .answer", "Ничего не отправлено")
    desk.press("Импортировать")
    desk.sees("#outcome .good", "Принято строк: 1.")
    assert [each.rate for each in registry.list_currencies()] == [Decimal(160)]

    table = "Цифр. код;Букв. код;Единиц;Валюта;Курс\n392;JPY;100;Иен;51,2345\n978;EUR;1;Евро;90,1\n".encode("cp866")
    desk.page.set_input_files("[name=file]", {"name": "b.csv", "mimeType": "text/csv", "buffer": table})
    desk.page.select_option("[name=encoding]", "cp866")
    for name, text in {"date": "01.03.2027", "currencies": "JPY", "haircut": "15%"}.items():
        desk.page.fill(f"#file [name={name}]", text)
    desk.press("Проверить")
    desk.sees("#outcome p.hint", "Кодировка: cp866")
    desk.look("bank-table")
    desk.press("Импортировать")
    desk.sees("#outcome .good", "Принято строк: 1.")
    assert [each.rate for each in registry.list_currencies()] == [Decimal("0.512345"), Decimal(160)]
