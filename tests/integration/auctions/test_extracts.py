from tests.integration.auctions.played import downloaded, play_auction, xlsx_rows
from tests.market import day, held, moscow, refused
from tests.outages import cut_off, move_alone


def test_each_member_gets_its_own_rows_as_xlsx_and_csv_fifteen_minutes_after_the_last_close(market):
    client, a, b = play_auction(market)
    market.at("03-05 12:34:59")
    assert list(market.operator.auctions.list_extracts()) == []
    market.restart()
    market.at("03-05 12:35")
    issued = list(market.operator.auctions.list_extracts(date=day("03-05")))
    assert [(each.member, each.kind, each.rows) for each in issued] == [
        ("A", "orders", 2),
        ("A", "agreements", 1),
        ("B", "orders", 2),
        ("B", "agreements", 1),
        ("C", "orders", 2),
        ("C", "agreements", 2),
    ]
    assert {(each.issued_at, each.email_status) for each in issued} == {(moscow("03-05 12:35"), "not_sent")}
    for member, code in ((a, "A"), (b, "B"), (client, "C")):
        rows = [row for extract in member.auctions.list_extracts() for row in downloaded(member, extract)]
        assert {row["Member code"] for row in rows} == {code}
    with refused("UNKNOWN_EXTRACT"):
        b.auctions.download_extract(extract_id=2)
    with refused("NO_MAIL_SERVER"):
        a.auctions.send_extract(extract_id=2)

    expected = {
        "Mini session": "1",
        "Exchange": "Cornex",
        "Auction type": "sale",
        "Member name": "Test firm A",
        "Agreement": "2",
        "Date": "2027-03-05",
        "Registered at (Europe/Moscow)": "2027-03-05 12:20:00.000000",
        "Direction": "purchase",
        "Commodity": "Brent",
        "Delivery basis and terms": "'=EXW Тверь",
        "Order": "4",
        "Lots": "3",
        "Quantity": "82.5",
        "Unit": "bbl",
        "Price, RUB": "18410",
        "Value, RUB": "1518825.00",
        "Fee on delivery, RUB": "1518.83",
        "Member code": "A",
        "Member ID": "a",
        "Counterparty name": "Test firm C",
        "Counterparty code": "C",
        "Annulled at (Europe/Moscow)": "",
    }
    assert downloaded(a, issued[1]) == [expected]
    file = a.auctions.download_extract(extract_id=2)
    (row,) = xlsx_rows(file.content)
    assert (file.name, list(row)) == ("agreements-A-2027-03-05.xlsx", list(expected))
    assert (row["Delivery basis and terms"], row["Fee on delivery, RUB"]) == ("=EXW Тверь", 1518.83)
    assert a.auctions.download_extract(extract_id=2) == file
    assert list(downloaded(a, issued[0])[1].values()) == [
        *("Cornex", "sale", "Test firm C", "C", "Test firm A", "direct", "1", "4"),
        *("2027-03-05 12:02:00.000000", "2027-03-05 12:20:00.000000", "purchase", "Brent", "6", "165", "82.5", "bbl"),
        *(
            "18410",
            "3037650.00",
            "partly executed",
            "Better or earlier orders took the lots",
            "A",
            "Test firm C",
            "C",
            "a",
        ),
    ]


def test_extracts_wait_for_a_late_prolonged_auction_and_for_the_fees(quick_market, monkeypatch):
    market, (client, a) = quick_market, quick_market.bidders(*"CA")
    client.propose()
    prolonged = {"prolongation_increment_minutes": 10, "prolongation_period_minutes": 10}
    client.propose(min_participants=1, **held("03-05", "20:00", "20:30"), **prolonged)
    market.at("03-05 20:29")
    a.bid(18400, 1, auction_id=2)
    market.settle()
    with cut_off(monkeypatch, "fees", "matching"):
        move_alone(market, "matching", "03-05 20:40")
        assert [row.fee for row in a.auctions.list_agreement_register()] == [None]
        move_alone(market, "auctions", "03-05 21:00")
        assert [(each.kind, each.issued_at) for each in a.auctions.list_extracts()] == [
            ("orders", moscow("03-05 20:55"))
        ]
    market.settle()
    _, agreements = a.auctions.list_extracts()
    assert [row["Fee on delivery, RUB"] for row in downloaded(a, agreements)] == ["506.00"]
