"""What a member may build up in clearing."""

from decimal import Decimal

from cornex import models
from cornex_clearing.domain import quotas
from cornex_clearing.domain.quotas import Counted
from cornex_clearing.statements.snapshots import Snapshots
from cornex_runtime.storage.staged_rows import StagedRows
from tests.grain import WHEAT
from tests.market import refused


def test_requests_for_cash_have_a_daily_quota_that_outlasts_a_restart_and_stops_no_cancel(grain, monkeypatch):
    monkeypatch.setitem(quotas.MOST_A_DAY, Counted.RETURNS, 2)
    firm = grain.firm("A", 100).clearing
    with refused("NOT_ENOUGH_COLLATERAL"):
        firm.withdraw(account="A", amount=Decimal(101))
    firm.withdraw(account="A", amount=Decimal(1))
    waiting = firm.request_return(amount=Decimal(1000))
    grain.market.restart()
    with refused("OVER_QUOTA", "2 requests for cash today"):
        firm.withdraw(account="A", amount=Decimal(1))
    firm.cancel_return(return_id=waiting.return_id)
    grain.house.withdraw(account="A", amount=Decimal(1))
    grain.at("03-02 09:00")
    firm.withdraw(account="A", amount=Decimal(1))


def test_other_requests_have_daily_quotas_but_a_prohibition_can_always_be_set(grain, monkeypatch):
    for kind in Counted:
        monkeypatch.setitem(quotas.MOST_A_DAY, kind, 1)
    firm = grain.firm("A").clearing
    grain.account("A", "SEG", kind="segregated", owner="FARM")
    for ask in (
        lambda: firm.declare_affiliates(bases=["NORTH"]),
        lambda: firm.consent_to_porting(account="SEG", trade_account="SEG"),
        lambda: firm.update_trade_account(trade_account="A", short_sales_prohibited=False),
    ):
        ask()
        with refused("OVER_QUOTA"):
            ask()
    assert firm.update_trade_account(trade_account="A", short_sales_prohibited=True).short_sales_prohibited
    firm.close_trade_account(trade_account="SEG")
    with refused("OVER_QUOTA"):
        firm.open_trade_account(code="AGAIN", account="SEG", sub_account="SEG")


def test_a_declaration_or_a_deposit_republishes_no_other_account_even_under_a_writ(grain, monkeypatch):
    firm = grain.firm("A", 0, 10)
    grain.firm("B")
    grain.house.seize_goods(reference="writ", sub_account="A", goods=WHEAT, quantity=Decimal(1))
    published, of = [], Snapshots.of
    monkeypatch.setattr(Snapshots, "of", lambda self, account: published.append(account.code) or of(self, account))
    monkeypatch.setattr("cornex_clearing.domain.goods.stock.Stock.copy", lambda stock: published.append(stock.code))
    firm.clearing.declare_affiliates(bases=["NORTH"])
    grain.pay(1, account="B")
    assert (published, firm.standing().affiliated_bases) == ([], ("NORTH",))


def test_an_import_of_extracts_makes_no_query_for_each_row(grain, monkeypatch):
    grain.firm("A")
    for number in range(6):
        grain.house.register_sub_account(code=f"S{number}", member="A")
    queries, rows = [], StagedRows.rows
    monkeypatch.setattr(StagedRows, "rows", lambda tx, *query: queries.append(tx.unit) or rows(tx, *query))

    def queries_for(numbers):
        queries.clear()
        lines = [
            models.GoodsExtractRow(reference=f"x{n}", sub_account=f"S{n}", goods=WHEAT, quantity=Decimal(1))
            for n in numbers
        ]
        assert grain.house.import_goods_extracts(rows=lines).changed == len(lines)
        return queries.count("clearing")

    assert queries_for([0]) >= queries_for(range(1, 6))
