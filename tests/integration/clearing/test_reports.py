import csv
import io
from decimal import Decimal

from python_calamine import CalamineWorkbook

from cornex_clearing.reports import issuing, rpc
from tests.grain import T0, T1, WHEAT, trade
from tests.market import day, moscow, refused

HOSTILE = "=HYPERLINK(1);+1"


def rows(firm, kind, *names, on="03-01"):
    (report,) = firm.clearing.list_reports(kind=kind, date=day(on))
    return [
        tuple(getattr(row, name) for name in names)
        for row in firm.clearing.list_report_rows(report_id=report.report_id)
    ]


def a_day(grain):
    grain.operator.fees.set_tariff(exchange_rate=Decimal("0.0001"))
    mill, farm = grain.firm("MILL"), grain.firm("FARM", 0, 100)
    grain.house.report_payment(reference=HOSTILE, account="MILL", amount=Decimal(2_000_000))
    trade(mill, farm, 4, T0)
    trade(mill, farm, 2, T1)
    grain.at("17:05")
    return mill


def test_each_report_is_issued_on_time_and_stays_as_it_was(postgres_grain):
    grain = postgres_grain
    mill = a_day(grain)
    grain.execute()
    grain.market.restart()
    grain.at("03-02 17:05")
    issued = [(each.kind, each.issued_at) for each in mill.clearing.list_reports(date=day("03-01"))]
    daily = ("obligations", "fees", "collateral", "cash_flow", "trade_accounts")
    assert issued == [(kind, moscow("16:05")) for kind in ("clearing", "net_cash")] + [
        (kind, moscow("17:05")) for kind in daily
    ]

    assert list(mill.clearing.list_reports(kind="obligations", date=day("03-02"))) == []

    assert rows(mill, "clearing", "trade_id", "quantity", "amount", "vat") == [(1, 40, -660_000, -60_000)]
    assert rows(mill, "net_cash", "item", "amount") == [
        ("contracts", -660_000),
        ("debt", 0),
        ("total net obligation", -660_000),
    ]
    assert rows(mill, "obligations", "trade_id", "settlement_date") == [(2, day("03-02"))]
    assert rows(mill, "fees", "item", "amount") == [("still to be collected", -90), ("charge", -60), ("charge", -30)]
    assert rows(mill, "trade_accounts", "trade_account", "item", "sub_account") == [("MILL", "own", "MILL")]
    assert rows(mill, "cash_flow", "item", "amount", "opening", "closing", on="03-02") == [
        ("cash", None, 1_340_000, 1_009_910),
        ("settlement", -330_000, None, None),
        ("charge payment", -90, None, None),
    ]
    assert rows(mill, "collateral", "item", "asset", "opening", "credited", "debited", "closing", on="03-02") == [
        ("cash", "RUB", 1_340_000, 0, 330_090, 1_009_910),
        ("goods", WHEAT, 0, 40, 0, 40),
        ("goods in transit", WHEAT, None, None, None, 20),
        ("commodity as collateral", "WHEAT", None, None, None, 60),
        ("default fund", "RUB", 1_000_000, 0, 0, 1_000_000),
    ]


def test_a_report_is_a_file_in_which_text_stays_text(grain, monkeypatch):
    for module in (issuing, rpc):
        monkeypatch.setattr(module, "ROWS_A_FILE", 2)
    mill = a_day(grain)
    (report,) = mill.clearing.list_reports(kind="cash_flow")
    assert (report.rows, report.parts) == (3, 2)

    def download(**more):
        return mill.clearing.download_report(report_id=report.report_id, **more)

    header, balance, deposit = (
        CalamineWorkbook.from_filelike(io.BytesIO(download().content)).get_sheet_by_index(0).to_python()
    )
    assert header[:7] == ["Account", "Item", "Asset", "Number", "Time (Europe/Moscow)", "Amount", "Note"]
    assert (balance[-1], deposit[5], deposit[6]) == (1_340_000, 2_000_000, HOSTILE)
    first, second = (
        list(csv.reader(download(format="csv", part=n).content.decode("utf-8-sig").splitlines())) for n in (1, 2)
    )
    assert (first[2][6], [row[5] for row in second]) == ("'=HYPERLINK(1);'+1", ["Amount", "-660000.00"])
    assert download(part=2).name == f"cash-flow-report-{report.report_id}-MILL-2027-03-01-part-2-of-2.xlsx"
    with refused("OUT_OF_BOUNDS"):
        download(part=3)
    for each in mill.clearing.list_reports():
        assert mill.clearing.download_report(report_id=each.report_id).content.startswith(b"PK")
        assert mill.clearing.download_report(report_id=each.report_id, format="csv").content.count(b"\n") > 1
