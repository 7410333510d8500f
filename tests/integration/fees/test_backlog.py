"""Long work is done in slices, and comes to the same as if it were done at once."""

from contextlib import contextmanager
from decimal import Decimal

import pytest
from alembic import command

from cornex_cli.launcher.background import run_in_background
from cornex_core import daily_quota
from cornex_fees.charges import backlog
from cornex_fees.closing import rpc as closing_rpc
from cornex_fees.closing.closer import MonthCloser
from cornex_fees.invoices import rpc as invoice_rpc
from cornex_runtime.storage.database import alembic_config, open_engine
from tests.commits import commits_of, writer_held
from tests.market import ALL_ADMISSIONS, day, eventually, held, moscow, refused
from tests.outages import RealClock, move_alone

LATE_MARCH = moscow("03-31 10:00")


def trade_and_fine(market):
    """Charges of three members, of which the last trade's are April's."""
    a, b, c = (market.trader(member, admissions=ALL_ADMISSIONS) for member in "ABC")
    for buyer in (a, c, a, a):
        buyer.buy(100, 1)
        b.sell(100, 1)
    market.settle()  # The trades' fees come before the fine.
    market.operator.registry.impose_sanction(member="B", kind="fine", reason="Shouting")
    market.at("03-31 20:00")
    a.buy(100, 1)
    b.sell(100, 1)
    return a


def records(market):
    fees = market.operator.fees
    lists = fees.list_invoices(whole=True), fees.list_charges(), fees.list_fee_balances(), fees.list_month_closings()
    return [list(each) for each in lists]


def close_march_and_move_a_due_date(market):
    trade_and_fine(market)
    with commits_of(market, "fees") as commits:
        market.at("04-01 00:00")
    market.operator.registry.set_calendar_day(date=day("04-05"), business_day=False)
    return commits


@pytest.mark.slow
def test_the_least_slices_give_what_one_commit_gives(new_market, postgres_url, monkeypatch):
    at_once = new_market(start=LATE_MARCH)
    commits = close_march_and_move_a_due_date(at_once)
    assert [commit.count("InvoiceIssued") for commit in commits if "InvoiceIssued" in commit] == [3]

    monkeypatch.setattr(backlog, "ROWS_A_SLICE", 3)
    sliced = new_market(start=LATE_MARCH, database_url=postgres_url)
    commits = close_march_and_move_a_due_date(sliced)
    assert [commit.count("InvoiceIssued") for commit in commits if "InvoiceIssued" in commit] == [1, 1, 1]
    assert records(sliced) == records(at_once)
    sliced.assert_verifies()


def test_a_closing_goes_on_from_its_stored_form_after_any_slice(new_market, monkeypatch):
    monkeypatch.setattr(backlog, "ROWS_A_SLICE", 3)
    work = backlog.Backlog._work

    def as_after_a_restart(self, tx, key):
        self._queue.load(tx)
        work(self, tx, key)

    monkeypatch.setattr(backlog.Backlog, "_work", as_after_a_restart)
    market = new_market(start=LATE_MARCH)
    trade_and_fine(market)
    market.at("04-01 00:00")
    totals = [(each.member, each.total) for each in market.operator.fees.list_invoices()]
    assert totals == [("A", Decimal("313.20")), ("B", Decimal("3317.60")), ("C", Decimal("304.40"))]
    market.assert_verifies()


@pytest.fixture
def closing_paused(monkeypatch):
    """Inside it, a closing stays after its first slice for as long as the test likes."""
    close, paused = MonthCloser.close, []
    monkeypatch.setattr(backlog, "ROWS_A_SLICE", 100)
    monkeypatch.setattr(closing_rpc, "_LOOKS", 2)
    monkeypatch.setattr(
        MonthCloser, "close", lambda self, tx, job, work: not (paused and job.invoicing) and close(self, tx, job, work)
    )

    @contextmanager
    def pause():
        paused.append(True)
        try:
            yield
        finally:
            paused.clear()

    return pause


def test_fees_follows_events_during_a_closing_and_an_annulment_waits_for_its_end(new_market, closing_paused):
    market = new_market(start=moscow("03-25 10:00"))
    (client, a, b), fees = market.bidders(*"CAB"), market.operator.fees
    client.propose(**held("03-31"))
    market.at("03-31 12:00")
    a.bid(19_000, 2)
    b.bid(20_000, 2)
    market.at("03-31 23:59")
    client.auctions.report_delivery(agreement_id=1, status="delivered")
    annulment = b.auctions.apply_for_annulment(agreement_id=1, reason="A fault").annulment_id

    with closing_paused():
        move_alone(market, "registry", "04-01 00:00")
        for service in ("matching", "clearing", "auctions", "marketmakers"):
            run_in_background(market.runtime(service).consumers.refresh_all())
        assert fees.close_month(month="2027-03").waiting_for == ("fees",)
        market.operator.auctions.decide_annulment(annulment_id=annulment, status="granted", reason="The logs")
        assert [each.member for each in fees.list_invoices()] == ["A"]
    market.settle()

    assert fees.close_month(month="2027-03").invoices == 3
    assert [(each.kind, each.total) for each in b.fees.list_invoices()] == [("services", 1400), ("credit_note", -1100)]
    market.assert_verifies()


def test_orders_their_fees_and_withdrawals_go_on_during_a_closing(new_market, closing_paused, monkeypatch):
    clock = RealClock(monkeypatch, "03-31 23:58")
    market = new_market(clock="real")
    a, b = (market.trader(member, admissions=ALL_ADMISSIONS) for member in "AB")

    with closing_paused():
        clock.wake(market, "04-01 11:00", in_slices="fees")
        a.buy(100, 1)
        b.sell(100, 1)
        a.clearing.withdraw(account="A", amount=Decimal(1))
        assert len(list(a.fees.list_charges(day=day("04-01")))) == 2
        assert market.operator.fees.close_month(month="2027-03").waiting_for == ("fees",)

    assert eventually(lambda: market.operator.fees.close_month(month="2027-03").invoices) == 2
    assert [each.total for each in market.operator.fees.list_invoices()] == [300, 300]
    market.assert_verifies()


@pytest.mark.slow
def test_an_upgrade_works_out_the_running_sums_that_were_kept(new_market, database_url):
    market = new_market(start=LATE_MARCH, database_url=database_url)
    trade_and_fine(market)
    market.at("04-01 18:00")
    market.operator.fees.report_invoice_payment(reference="1", invoice="INV-2027-000002", amount=Decimal(1000))
    kept = market.sql("fees", "SELECT * FROM running_sums ORDER BY member")
    assert all(map(any, zip(*([int(each) for each in row[1:]] for row in kept), strict=True)))

    migrations = market.runtime("fees").migrations
    with market.stopped():
        for statement in ("DROP TABLE running_sums", "DROP TABLE backlog", "DROP INDEX ix_invoices_member_in_order"):
            market.sql("fees", statement)
        engine = open_engine(market.exchange.settings.database_url_of("fees"))
        with engine.begin() as connection:
            command.stamp(alembic_config(connection, migrations), "fees_004")
        engine.dispose()

    assert market.sql("fees", "SELECT * FROM running_sums ORDER BY member") == kept


def test_balances_and_files_need_no_writer_and_a_file_is_made_once(new_market, monkeypatch):
    market, made, make = new_market(start=LATE_MARCH), [], invoice_rpc.invoice_file
    monkeypatch.setattr(invoice_rpc, "invoice_file", lambda *what: made.append(what) or make(*what))
    a = trade_and_fine(market)
    market.at("04-01 00:00")
    with writer_held(market, "fees"):
        assert [each.balance for each in a.fees.list_fee_balances()] == [Decimal("317.60")]
        assert a.fees.download_invoice(invoice_id=1) == a.fees.download_invoice(invoice_id=1)
        assert [each.charge_id for each in a.fees.list_charges(day=day("04-01"))] == [21, 22]
    assert len(made) == 1
    with refused("UNKNOWN_INVOICE"):
        market.client("b").fees.download_invoice(invoice_id=1)


def test_a_member_changes_its_billing_details_only_so_often_in_a_day(quick_market, monkeypatch):
    monkeypatch.setattr(daily_quota, "MAX_CHANGES_A_DAY", 2)
    fees = quick_market.trader("A").fees
    for tax_id in "12":
        fees.set_billing_details(tax_id=tax_id)
    with refused("TOO_MANY_CHANGES", "A has changed its billing details 2 times today"):
        fees.set_billing_details(tax_id="3")
    quick_market.operator.fees.set_billing_details(member="A", tax_id="4")
    quick_market.at("03-02 00:00")
    assert fees.set_billing_details(tax_id="5").tax_id == "5"
