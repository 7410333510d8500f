from decimal import Decimal

from cornex import models
from cornex_auctions.domain.results import extracts
from cornex_auctions.results import order_reports
from cornex_runtime.storage import reader
from tests.integration.auctions.played import downloaded, play_auction
from tests.market import day, moscow, refused


def test_the_registers_have_every_field_and_refused_orders_are_kept_apart(market):
    client, a, b = play_auction(market)
    with refused("OFF_STEP"):
        a.bid(18405, 1, request_id="refused")
    market.restart()
    with refused("NOT_OPEN"):
        a.matching.place_auction_order(auction_id=1, price="=1,5", lots=1)
    with refused("WRONG_ROLE"):  # It never reaches the market, so it is not filed.
        market.login("onlooker", "viewer", "A").bid(18400, 1)

    auction = {"exchange": "Cornex", "auction_id": 1, "mini_session": "1", "auction_type": "sale"}
    own = {"member": "A", "member_name": "Test firm A", "member_id": "a", "direction": "purchase", "order_id": 4}
    common = auction | own | {"commodity_name": "Brent", "unit": "bbl", "price": 18410}
    replaced, partly_filled = a.auctions.list_order_register(date=day("03-05"))
    assert (replaced.status, replaced.ended_at, replaced.balance) == ("annulled", moscow("03-05 12:02"), 165)
    assert replaced.annulment_reason == "Replaced by the better order 4"
    assert partly_filled == models.RegisteredOrder(
        client_codes=("C",),
        client_names=("Test firm C",),
        order_type="direct",
        registered_at=moscow("03-05 12:02"),
        ended_at=moscow("03-05 12:20"),
        lots=6,
        quantity=165,
        balance=Decimal("82.5"),
        value=3_037_650,
        status="partly_executed",
        annulment_reason="Better or earlier orders took the lots",
        annulment_explanation=models.Explanation(key="auction_order.outbid"),
        counterparty_codes=("C",),
        counterparty_names=("Test firm C",),
        **common,
    )
    assert list(a.auctions.list_agreement_register(auction_id=1)) == [
        models.RegisteredAgreement(
            agreement_id=2,
            date=day("03-05"),
            registered_at=moscow("03-05 12:20"),
            basis="=EXW Тверь",
            lots=3,
            quantity=Decimal("82.5"),
            value=1_518_825,
            fee=Decimal("1518.83"),
            counterparty="C",
            counterparty_name="Test firm C",
            **common,
        )
    ]
    assert [
        (row.order_id, row.member_id, row.direction, row.lots, row.status, row.counterparty_codes, row.registered_at)
        for row in client.auctions.list_order_register()
    ] == [
        (n, "C", "sale", lots, "executed", (to,), moscow("03-05 12:20")) for n, lots, to in ((6, 7, "B"), (7, 3, "A"))
    ]
    assert [(row.order_id, str(row.fee)) for row in client.auctions.list_agreement_register()] == [
        (6, "3.55"),
        (7, "1.52"),
    ]

    assert [row.order_id for row in market.operator.auctions.list_order_register()] == [1, 2, 4, 5, 6, 7]
    refusals = [
        (each.order_id, each.price, each.refusal.reason) for each in a.auctions.list_filed_orders(registered=False)
    ]
    assert refusals == [(3, "18405", "OFF_STEP"), (8, "=1,5", "NOT_OPEN")]
    assert [each.order_id for each in b.auctions.list_filed_orders(last_date=day("03-05"))] == [2, 5]
    assert list(b.auctions.list_filed_orders(first_date=day("03-06"))) == []

    (report,) = a.auctions.request_order_report(first_date=day("03-01"), last_date=day("03-31")).extracts
    assert [(r["Order"], r["Status"], r["Price, RUB"], r["Clause"]) for r in downloaded(a, report)] == [
        ("1", "registered", "18400", ""),
        ("3", "not registered", "18405", "NAMEX 3.4.9"),
        ("4", "registered", "18410", ""),
        ("8", "not registered", "'=1,5", "NAMEX 3.3.1"),
    ]


def test_a_long_report_comes_in_parts_and_reports_are_limited(quick_market, monkeypatch):
    _, a, _ = play_auction(quick_market)

    def report(first="03-05"):
        return a.auctions.request_order_report(first_date=day(first), last_date=day("03-05")).extracts

    monkeypatch.setattr(extracts, "PART_BYTES", 1)
    parts = report()
    assert [[row["Order"] for row in downloaded(a, part)] for part in parts] == [["1"], ["3"], ["4"]]
    assert a.auctions.download_extract(extract_id=2).name == "filed-orders-A-2027-03-05-part-2-of-3.xlsx"
    with refused("BAD_DATE", "before the first"):
        report("03-06")
    monkeypatch.setattr(extracts, "MAX_REPORT_ROWS", 2)
    with refused("TOO_MANY_ORDERS", "has 3 orders"):
        report()
    monkeypatch.setattr(extracts, "MAX_REPORT_FILES_PER_DAY", 3)
    with refused("TOO_MANY_REPORTS"):
        report()
    monkeypatch.setattr(reader, "MAX_PAGE_BYTES", 1)
    assert [each.order_id for each in a.auctions.list_filed_orders()] == [1, 3, 4]


def test_a_report_and_a_list_keep_to_their_period_and_a_report_never_changes(market, monkeypatch):
    monkeypatch.setattr(order_reports, "_ORDERS_A_QUERY", 1)
    monkeypatch.setattr(reader, "MAX_PAGE_BYTES", 1)
    a, b = market.bidders(*"AB")

    def file_orders():
        for member in (a, b, a):
            with refused("UNKNOWN_AUCTION"):
                member.bid(1, 1)

    def reported(first, last):
        period = {"first_date": day(first), "last_date": day(last)}
        (report,) = a.auctions.request_order_report(**period).extracts
        numbers = [int(row["Order"]) for row in downloaded(a, report)]
        assert [each.order_id for each in a.auctions.list_filed_orders(**period)] == numbers
        return report, numbers

    for when in ("03-01", "03-03", "03-04"):
        market.at(f"{when} 10:00")
        file_orders()
    periods = [("02-01", "02-28"), ("03-02", "03-02"), ("03-02", "03-03"), ("03-05", "03-09"), ("02-01", "03-09")]
    assert [reported(*each)[1] for each in periods] == [[], [], [4, 6], [], [1, 3, 4, 6, 7, 9]]
    report, _ = reported("03-04", "03-04")
    file_orders()
    assert reported("03-04", "03-04")[1] == [7, 9, 10, 12]
    assert [row["Order"] for row in downloaded(a, report)] == ["7", "9"]
