"""The promise on data: what a release stored opens whole in the present code, and trading goes on from there."""

import json
import sqlite3
from contextlib import ExitStack, closing
from decimal import Decimal
from itertools import islice

import psycopg
import pytest

from cornex import models
from tests.market import PASSWORD, Trader, day, held, moscow, refused
from tests.postgres import empty_databases
from tests.release.changes import CHANGED_READS, CHANGED_RETRIES
from tests.release.differences import assert_same
from tests.release.exchanges import Served, Up
from tests.release.releases import PRESENT

START = "2027-03-24T10:00:00+03:00"
BRENT, GOLD = "BR-6.27", "GOLD-6.27"


@pytest.mark.parametrize("way", ["up on sqlite", "up on postgres", "serve on postgres"])
def test_a_week_that_the_release_played_reads_the_same_and_goes_on(release, way, tmp_path, request, cleanup):
    url = empty_databases(request.getfixturevalue("postgres")) if "postgres" in way else ""
    if "serve" in way:
        exchange = Served(tmp_path, url, START)
    else:
        exchange = Up(tmp_path, "--clock", "simulated", "--start", START, *(["--database-url", url] if url else []))

    with exchange.running(release):
        if "serve" in way:
            exchange.program(release, "sample_market", START)
        answers = exchange.program(release, "scene")
        reads = exchange.program(release, "reads")
    assert_unfinished(reads)
    assert all(journal_records(exchange, url, service) for service in ("matching", "clearing"))
    assert any((exchange.data / "nats").rglob("CORNEX_MATCHING/msgs/*.blk")), "NATS has kept no stream"
    if url:
        assert "fit together" in PRESENT.run("cornex", "check-restore", "--database-url", url, cwd=tmp_path)

    with exchange.running(PRESENT):
        people = People(exchange, cleanup)
        people.operator.registry.advance_clock(to=moscow("04-01 12:10"))  # It only waits for every service.
        reads_now = exchange.program(release, "reads")
        assert_same(reads, reads_now, CHANGED_READS.get(release.commit, []))
        assert_verifies(exchange)

        # A client that was cut off by the upgrade sends each write again, under its request id.
        assert_same(answers, exchange.program(release, "scene", "again"), CHANGED_RETRIES.get(release.commit, []))
        reads_after_retries = exchange.program(release, "reads")
        assert_same(reads_now, reads_after_retries)
        assert_same(reads_after_retries, reads_now)

        repeats_double_nothing(people)
        resting_orders_fill_in_their_turn(people, cursor=len(reads["events of matching"]))
        the_auction_and_the_lot_session_close(people)
        an_invoice_is_paid(people)
        the_defaults_are_handled(people)
        a_clearing_runs(people)
        the_maker_is_still_measured(people)
        the_forwards_settle(people)
        assert_verifies(exchange)

    with exchange.running(PRESENT):
        assert_verifies(exchange)


def test_the_practice_market_of_make_run_goes_on(release, tmp_path):
    exchange = Up(tmp_path, "--prefer-practice")
    history = "cornex", "matching", "list-trades", "--json"
    with exchange.running(release):
        was = json.loads(release.run(*history, cwd=tmp_path))
    with exchange.running(PRESENT), exchange.client("fund") as fund:
        assert len(was) > 10
        assert_same(was, json.loads(PRESENT.run(*history, cwd=tmp_path))[: len(was)])
        best = fund.matching.get_book(contract=BRENT).asks[0]
        assert fund.buy(best.price, 1, contract=BRENT).order.filled == 1
        assert_verifies(exchange)


def test_sales_and_annulments_that_the_release_stored_count_against_a_register_extract(release, tmp_path):
    """The extract is for 330 units, and each of three dates offers 275."""
    exchange = Up(tmp_path, "--clock", "simulated", "--start", START)
    extract = models.RegisterDocument(number="R-17", issued_on=day("03-24"), units=Decimal(330))
    terms = {"commodity": "CARBON", "min_participants": 1, **held("03-30")}
    with exchange.running(release), ExitStack() as clients:
        operator, farm, mill = (clients.enter_context(exchange.client(each)) for each in ("operator", "farm", "mill"))
        farm.propose(documents=[extract], more_dates=[day("03-31"), day("04-01")], **terms)
        operator.registry.advance_clock(to=moscow("03-30 12:00"))
        for price, lots in ((18_410, 6), (18_400, 2)):
            mill.bid(price, lots)
        operator.registry.advance_clock(to=moscow("03-30 12:20"))
        mill.auctions.apply_for_annulment(agreement_id=1, reason="The screen froze")
        operator.auctions.decide_annulment(annulment_id=1, status="granted", reason="See the logs")
        operator.registry.advance_clock(to=moscow("03-31 12:00"))
        mill.bid(18_400, 1, auction_id=2)

    with exchange.running(PRESENT), exchange.client("operator") as operator:
        operator.registry.advance_clock(to=moscow("03-31 12:00"))
        assert [each.units for each in operator.proposal().units_sold] == [55]
        assert [each.filled_lots for each in operator.session().orders] == [0, 2]
        operator.registry.advance_clock(to=moscow("04-01 12:00"))
        assert [each.status for each in operator.auctions.list_auctions()] == ["accomplished"] * 2 + ["cancelled"]
        assert_verifies(exchange)


class People:
    """The present SDK's client of each login, as an attribute."""

    def __init__(self, exchange, cleanup):
        for login in ("operator", "makler", "bank", "farm", "mill", "bakery", "fund", "maker"):
            setattr(self, login, cleanup.enter_context(exchange.client(login)))
        for login in ("long", "short"):
            setattr(self, login, cleanup.enter_context(Trader(f"127.0.0.1:{exchange.port}", login, PASSWORD)))

    def at(self, when):
        self.operator.registry.advance_clock(to=moscow(when))

    def cash(self, account):
        return self.operator.clearing.get_account(account=account).cash

    def position(self, account, contract):
        positions = self.operator.clearing.get_account(account=account).positions
        return sum(each.quantity for each in positions if each.contract == contract)


def assert_verifies(exchange):
    assert "verify: clean" in PRESENT.run("cornex", "verify", cwd=exchange.folder)


def assert_unfinished(reads):
    """The comparison means something only if the scene left what it is meant to."""

    def column(read, name):
        return [row[name] for row in reads[f"operator: {read}"]]

    assert column("matching.list_orders()", "reference") == ["moved", "part filled", "untouched", ""]
    assert len(reads["operator: matching.get_mini_session(auction_id=2)"]["orders"]) == 2
    assert column("clearing.list_defaults()", "open") == [True, True]
    assert {"sale", "purchase", "services"} <= set(column("fees.list_invoices()", "kind"))
    assert column("marketmakers.list_maker_agreements()", "programme") == ["PROGRAM-1", None]
    refusals = [read for read, answer in reads.items() if read.startswith("operator") and isinstance(answer, str)]
    assert refusals == ["operator: marketmakers.get_maker_statement(agreement_id=2)"]


def journal_records(exchange, url, service):
    if url:
        connection = psycopg.connect(url.replace("{service}", service))
    else:  # Read-only, so that the write-ahead log stays as the kill left it.
        connection = sqlite3.connect(f"file:{exchange.data}/data/{service}.db?mode=ro", uri=True)
    with closing(connection):
        return connection.execute("SELECT count(*) FROM open_orders_journal").fetchone()[0]


def repeats_double_nothing(people):
    """With the present SDK: by request id, by a bank's or the operator's reference, and by an imported row."""
    fund, farm, cash = people.fund, people.farm, [people.cash("MILL"), people.cash("FUND")]
    again = fund.sell("69.00", 5, contract=BRENT, reference="untouched", request_id="scene-fund#4")
    assert [each.order_id for each in fund.matching.list_orders() if each.side == "sell"] == [again.order.order_id]

    people.bank.clearing.report_payment(reference="Payment 1", account="MILL", amount=Decimal(3_500_000))
    people.operator.clearing.deposit(reference="Payment 1", account="MILL", amount=Decimal(3_500_000))
    for credit in (people.operator.clearing.deposit, people.bank.clearing.report_payment):
        for reference, account, amount in (("Correction 1", "MILL", "1000.01"), ("Correction 2", "FUND", "500")):
            with refused("REFERENCE_USED"):  # The release kept no answer under a Deposit's reference.
                credit(reference=reference, account=account, amount=Decimal(amount))
    assert [people.cash("MILL"), people.cash("FUND")] == cash

    row = {"side": "sale", "commodity": "WHEAT", "basis": "EXW", "lots": 10, "lot_size": "27.5", "date": "2027-04-08"}
    row |= {"row": 2, "opening_price": 18_400, "price_step": 10, "start_time": "12:00", "end_time": "12:20"}
    imported = farm.auctions.import_proposals(rows=[row])
    assert (imported.changed, imported.unchanged, len(list(farm.auctions.list_proposals()))) == (0, 1, 3)
    (corrected,) = farm.auctions.import_proposals(rows=[row | {"opening_price": 18_500}]).refusals
    assert (corrected.reason, len(list(farm.auctions.list_proposals()))) == ("NEEDS_CONFIRMATION", 3)


def resting_orders_fill_in_their_turn(people, cursor):
    """FUND has 3 of 5 left at 68.20. MILL moved its order there later, and its bid at 68.30 is cancelled."""
    held = {account: people.position(account, BRENT) for account in ("FUND", "MILL")}
    result = people.maker.sell("68.00", 10, contract=BRENT, type="ioc")
    assert [(str(fill.price), fill.quantity) for fill in result.fills] == [("68.20", 3), ("68.20", 6)]
    people.at("04-01 12:10")
    assert {account: people.position(account, BRENT) - was for account, was in held.items()} == {"FUND": 3, "MILL": 6}

    # A subscriber resumes from the sequence that it stored under the release.
    head = people.operator.matching.read_events(after_sequence=cursor).head
    events = list(islice(people.operator.subscribe("matching", after_sequence=cursor), head - cursor))
    assert [event.sequence for event in events] == list(range(cursor + 1, head + 1))
    assert [event.body.trade.quantity for event in events if isinstance(event.body, models.TradeMade)] == [3, 6]


def the_auction_and_the_lot_session_close(people):
    people.bakery.bid(18_430, 1, auction_id=2)
    people.at("04-01 12:30")
    agreements = people.operator.matching.list_agreements(auction_id=2)
    made = [(each.price, each.lots) for each in agreements]
    assert made == [(18_430, 1), (18_420, 6), (18_410, 3)]

    people.makler.matching.end_lot_session(session_id=1, reason="All is sold")
    deals = people.operator.matching.list_lot_deals(session_id=1)
    assert [(deal.lot, deal.buyer, deal.value) for deal in deals] == [(1, "MILL", 291_100), (2, "MILL", 291_100)]


def an_invoice_is_paid(people):
    (invoice,) = people.mill.fees.list_invoices(unpaid=True)
    assert invoice.outstanding > 3000  # Its fine alone is that much.
    people.bank.fees.report_invoice_payment(reference="Fees 1", invoice=invoice.number, amount=invoice.outstanding)
    assert people.mill.fees.get_invoice(number=invoice.number).outstanding == 0


def the_defaults_are_handled(people):
    """BAKERY's by a balancing trade, and RASH's by a closing trade, once wheat is offered."""
    house = people.operator.clearing
    house.enter_balancing_trade(default_id=1, counterparty="FUND", price=Decimal("2450.0"))
    people.farm.sell(15_100, 20, contract="WHEAT-T2")
    people.at("04-01 13:00")
    assert [(each.member, each.orders) for each in house.list_defaults()] == [("BAKERY", ()), ("RASH", ())]
    assert people.position("BAKERY", GOLD) == 2
    assert not house.get_account(account="BAKERY").settlement_regime


def a_clearing_runs(people):
    """A dollar tick is worth a tenth of the day's rate, and a future goes below zero."""
    people.operator.registry.set_currency(code="USD", rate=Decimal(80))
    people.mill.sell("69.50", 1, contract="BR-9.27")
    people.maker.buy("69.50", 1, contract="BR-9.27")
    people.long.sell("-0.01", 1, contract="NG-12.27")
    people.short.buy("-0.01", 1, contract="NG-12.27")
    people.at("04-01 14:05")
    assert people.operator.settlement.get_price(contract="BR-9.27").price == Decimal("69.50")

    def paid(trader, contract):
        margins = trader.clearing.list_variation_margins(trading_day=day("04-01"))
        return sum(each.amount for each in margins if each.contract == contract)

    assert paid(people.fund, "BR-9.27") == 7 * 50 * 8  # Contracts, ticks, and roubles a tick.
    assert paid(people.long, "NG-12.27") == 5 * -1 * 10


def the_maker_is_still_measured(people):
    """FUND's agreement was stored with no programme."""
    rows = people.fund.marketmakers.list_presence(trading_day=day("04-01"))
    assert [(row.agreement_id, row.contract, row.complete) for row in rows] == [(2, BRENT, True)]


def the_forwards_settle(people):
    """SUGAR was stored with no source of prices, and now follows its forward."""
    people.fund.buy(51_500, 1, contract="SUGAR-T9")
    people.at("04-15 10:00")
    house = people.operator.clearing
    assert list(house.list_obligations(status="open")) == []
    assert list(house.list_defaults(open=True)) == []
    held = {each.asset: each.amount for each in house.get_account(account="FUND").commodities}
    assert held == {"WHEAT": 50, "SUGAR": 60}
    *_, sugar = people.operator.settlement.list_commodity_prices(commodity="SUGAR")
    assert sugar.price == 51_500
