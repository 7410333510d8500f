import io
from decimal import Decimal

from python_calamine import CalamineWorkbook
from sqlalchemy import text

from cornex import models
from cornex.api.marketmakers.v1 import marketmakers_pb2 as api
from cornex_marketmakers import store
from cornex_runtime.storage.database import open_engine
from cornex_runtime.wire import changed
from tests.integration.auctions.played import csv_rows
from tests.integration.marketmakers.programmes import agree, obligation, programme, quote, status
from tests.market import BRENT, day, moscow, refused
from tests.outages import stop_alone


def test_program_1_follows_monthly_and_quarterly_expiries_and_rolls_with_them(quick_market):
    market = quick_market
    maker = market.trader("MM")
    for code in ("GOLD", "SILV", "NG"):
        market.operator.registry.create_commodity(code=code, name=code, unit="unit")
    listed = {"BR": "03-02 04-01 05-04", "GOLD": "03-02 04-16 06-18", "SILV": "04-16 06-18", "NG": "03-29 04-28"}
    for underlying, expiries in listed.items():
        for expiry in expiries.split():
            market.list_future(f"{underlying}-{expiry[1]}", expiry, underlying=underlying)
    agree(market, programme="PROGRAM-1")
    market.at("03-02 07:00")
    assert [(each.contract, str(each.allowed_spread)) for each in status(maker)] == [
        ("BR-3", "0.2"),
        ("BR-4", "0.25"),
        ("GOLD-3", "0.15"),
        ("SILV-6", "0.4"),
        ("NG-3", "0.35"),
    ]
    assert [each.why.split()[-1] for each in status(maker)] == ["800.", "200.", "200.", "600.", "100."]
    market.at("03-02 19:05")
    assert [each.contract for each in status(maker)] == ["BR-4", "BR-5", "GOLD-6", "SILV-6", "NG-3"]


def test_each_group_of_a_trilateral_agreement_is_measured_and_paid_by_itself(late_march):
    market = late_march
    maker, other, client = (market.trader(code) for code in ("MM", "OTHER", "CLIENT"))
    for code in ("C1", "C2", "C3"):
        market.operator.clearing.open_account(member="MM", code=code, owner="CLIENT")
        market.operator.clearing.deposit(account=code, amount=Decimal(10**6))
    programme(market)
    groups = [models.GroupAccount(group=group, account=code) for group, code in (("a", "C2"), ("a", "C1"), ("b", "C3"))]
    agree(market, client="CLIENT", groups=groups)
    market.at("03-30 20:00")
    maker.buy("99.90", 20, account="C1")
    maker.sell("100.10", 20, account="C2")
    maker.buy("99.90", 10, account="C3")
    maker.sell("100.10", 10, account="C3", type="negotiated", counterparty="OTHER")
    other.buy("100.10", 1)  # Before the quantum.
    market.at("03-31 08:00")
    other.buy("100.10", 4)
    other.sell(100, 2)
    maker.buy(100, 2, account="C1")
    maker.buy(100, 3, account="C1", type="negotiated", counterparty="OTHER")
    other.sell(100, 3, type="negotiated", counterparty="MM")
    market.restart()
    market.at("03-31 09:06")
    maker.matching.cancel_orders(account="C1")
    market.at("03-31 10:00")
    other.buy("100.10", 1)  # After it.
    so_far = client.marketmakers.get_maker_statement(agreement_id=1)
    with refused("UNKNOWN_AGREEMENT"):
        other.marketmakers.get_maker_statement(agreement_id=1)

    market.at("04-01 00:00")
    statement = maker.marketmakers.get_maker_statement(agreement_id=1, month="2027-03")
    assert (so_far.issued_at, statement.issued_at, so_far.lines) == (None, moscow("04-01 00:00"), statement.lines)
    first, second = statement.lines
    assert (first.percent, first.index, second.percent, second.index) == (70, Decimal("0.03125"), 0, -1)
    assert (first.active_fees, first.passive_fees) == (Decimal("8.80"), Decimal("17.60"))
    # (0.88 + 8.80) x 1.03125 = 9.9825, and 103,125 for one trading day of 22
    assert [(g.account, g.formula_1, g.formula_2) for g in statement.groups] == [
        ("C2", Decimal("9.98"), Decimal("4687.50")),
        ("C3", 0, 0),
    ]
    paid = [each for each in maker.clearing.list_ledger_entries() if each.kind == "maker_compensation"]
    assert [(each.credit, each.amount) for each in paid] == [
        ("collateral:C2", Decimal("9.98")),
        ("collateral:C2", Decimal("4687.50")),
    ]
    (invoice,) = maker.fees.list_invoices(kind="maker_services", whole=True)
    assert (invoice.number, invoice.seller.member, invoice.total) == ("MM-MM-2027-000001", "MM", statement.compensation)
    assert invoice.vat == Decimal("847.09")
    assert [(each.group, each.misses) for each in statement.misses] == [("a", 0), ("b", 1)]
    assert [each.month for each in client.marketmakers.list_maker_statements()] == ["2027-03"]
    rows = csv_rows(maker.marketmakers.download_maker_statement(agreement_id=1, month="2027-03", format="csv").content)
    assert [(row["Missed"], row["Formula 2"]) for row in rows] == [("no", "103125.000000"), ("yes", "0.000000")]
    sheet = io.BytesIO(maker.marketmakers.download_maker_statement(agreement_id=1, month="2027-03").content)
    cells = [row[:6] for row in CalamineWorkbook.from_filelike(sheet).get_sheet_by_index(0).to_python()]
    assert all(row in cells for row in (["Compensation", 4697.48, *[""] * 4], ["a", "C2", "yes", 1, 9.98, 4687.5]))


def test_a_makers_own_compensation_goes_to_no_client_and_is_paid_once_a_month(new_market):
    market = new_market(start=moscow("03-30 10:00"))
    maker, makers = market.trader("MM"), market.operator.marketmakers
    market.operator.clearing.open_account(member="MM", code="ACME", kind="segregated", owner="ACME")
    programme(market)
    programme(market, code="OTHER")
    assert agree(market, programme="OTHER", first_day=day("04-01"), last_day=day("04-02")).accounts == ("MM",)
    with refused("ACCOUNT_IN_USE"):
        agree(market, programme="OTHER", first_day=day("04-30"))
    agree(market, programme="OTHER", first_day=day("05-04"))
    assert makers.end_maker_agreement(agreement_id=1, last_day=day("04-30")).last_day == day("04-30")
    with refused("ACCOUNT_IN_USE"):
        makers.end_maker_agreement(agreement_id=1, last_day=day("05-01"))
    agree(market, accounts=["ACME", "MM"])
    market.at("03-31 07:00")
    quote(maker, account="MM")
    market.at("04-01 00:00")
    assert [(each.code, each.cash) for each in maker.clearing.list_accounts()] == [
        ("ACME", 0),
        ("MM", Decimal("10009090.91")),
    ]
    market.assert_verifies()


def test_a_second_programme_is_only_data_and_an_edition_holds_from_its_date(quick_market):
    market, makers = quick_market, quick_market.operator.marketmakers
    maker = market.trader("MM")
    makers.set_programme(
        code="SMALL",
        name="Afternoons",
        quanta=[models.Quantum(start="11:00", end="12:00"), models.Quantum(start="15:00", end="16:00")],
        obligations=[obligation(quantum=1, min_percent=Decimal(10))],
        full_percent=Decimal(90),
        index_power=1,
        max_misses=0,
        active_share=Decimal(0),
        passive_share=Decimal(0),
        s1=Decimal(0),
        s2=Decimal(1000),
    )
    makers.set_programme(code="SMALL", effective_date=day("03-03"), s2=Decimal(3000))
    agree(market)
    for when in ("03-02", "03-03"):
        market.at(f"{when} 15:30")
        quote(maker)
    market.at("03-03 18:50")
    statement = maker.marketmakers.get_maker_statement(agreement_id=1)
    assert ([line.formula_2 for line in statement.lines], len(statement.editions)) == ([500, 1500], 2)
    assert statement.compensation == Decimal("954.55")  # For 21 trading days of 22.
    market.at("03-04 15:00")
    assert [each.since for each in market.events("marketmakers", "MakerFellOut")][-1] == moscow("03-04 15:00")
    with refused("MISSING_FIELD", "2027-03-04 ends the agreement"):
        makers.end_maker_agreement(agreement_id=1)
    assert makers.end_maker_agreement(agreement_id=1, last_day=day("03-04")).last_day == day("03-04")
    market.at("03-05 07:00")
    statement = maker.marketmakers.get_maker_statement(agreement_id=1)
    assert (statement.groups[0].served, statement.compensation, status(maker)) == (False, 0, ())


def test_formula_2_is_for_the_trading_days_covered_as_the_calendar_has_them(new_market):
    market = new_market(start=moscow("03-25 10:00"))
    maker = market.trader("MM")
    programme(market)
    agree(market, first_day=day("03-26"), last_day=day("03-31"))

    def days():
        statement = maker.marketmakers.get_maker_statement(agreement_id=1)
        return statement.days_covered, statement.trading_days

    assert days() == (4, 22)
    for when, works in (("03-26", False), ("03-27", True), ("03-30", False), ("03-31", False)):
        market.operator.registry.set_calendar_day(date=day(when), business_day=works)
    assert days() == (2, 20)
    for when in ("03-27", "03-29"):
        market.at(f"{when} 07:00")
        quote(maker)
    market.at("04-01 00:00")
    statement = maker.marketmakers.get_maker_statement(agreement_id=1)
    assert [line.trading_day for line in statement.lines] == [day("03-27"), day("03-29")]
    assert (statement.issued_at, statement.compensation) == (moscow("04-01 00:00"), 20_000)
    market.assert_verifies()


def test_a_defaulters_closing_trades_earn_it_nothing(quick_market):
    market = quick_market
    maker, other = market.trader("MM", 100_100), market.trader("B")
    programme(market, quanta=[models.Quantum(start="14:05", end="18:50")])
    agree(market)
    other.sell(100, 10)
    maker.buy(100, 10)
    other.sell(95, 1)
    market.at("03-02 14:05")
    other.buy(95, 3)  # Its own offer has lapsed. The margin call is missed, and closing takes this bid.
    market.at("03-02 18:50")
    closing = [each for each in maker.matching.list_trades() if each.seller and each.seller.default_id]
    charged = [each.amount for each in maker.fees.list_charges() if each.trade_id == closing[0].trade_id]
    assert (closing[0].quantity, len(charged), all(charged)) == (3, 2, True)
    (row,) = maker.marketmakers.list_presence()
    assert (row.complete, row.active_fees, row.passive_fees) == (True, 0, 0)


def test_an_announced_edition_keeps_what_it_stated_and_follows_changes_to_the_rest(sqlite_market):
    market, makers = sqlite_market, sqlite_market.operator.marketmakers
    programme(market)
    makers.set_programme(code="SMALL", effective_date=day("04-01"), s2=Decimal(300_000))
    makers.set_programme(code="SMALL", effective_date=day("04-01"), max_misses=10)
    makers.set_programme(code="SMALL", effective_date=day("05-04"), name="From May")
    market.restart()
    makers.set_programme(code="SMALL", effective_date=day("03-15"), s1=Decimal(50_000), max_misses=3)
    terms = [(100_000, 200_000, 10), (50_000, 200_000, 3), (50_000, 300_000, 10), (50_000, 300_000, 10)]
    assert [(each.s1, each.s2, each.max_misses) for each in makers.list_programmes(programme="SMALL")] == terms
    with refused("OUT_OF_BOUNDS", "In the edition of 2027-04-01"):
        makers.set_programme(code="SMALL", effective_date=day("03-15"), s1=Decimal(400_000), s2=Decimal(800_000))
    assert [(each.s1, each.s2, each.max_misses) for each in makers.list_programmes(programme="SMALL")] == terms


def test_an_agreement_stored_with_no_programme_goes_on_under_a_private_one_that_pays_nothing(new_market, database_url):
    market = new_market(database_url=database_url, start=moscow("03-29 10:00"))
    maker, other, makers = market.trader("MM"), market.trader("A"), market.operator.marketmakers
    market.list_future("NEARER")
    programme(market, obligations=[obligation(contract=BRENT)])
    programme(market, code="AGREEMENT-1")
    agree(market)
    market.at("03-30 07:00")
    quote(maker)
    market.at("03-31 07:00")
    quote(maker)
    market.at("03-31 08:00")
    with market.stopped():
        store_with_no_programme(market)
    market.at("03-31 09:00")
    maker.matching.cancel_orders()
    market.at("04-01 00:00")

    (agreement,) = maker.marketmakers.list_maker_agreements()
    assert (agreement.programme, agreement.accounts, agreement.first_day) == ("AGREEMENT-1_", ("MM",), day("03-30"))
    statement = maker.marketmakers.get_maker_statement(agreement_id=1, month="2027-03")
    assert [(line.contract, line.allowed_spread, line.seconds_present) for line in statement.lines] == [
        (BRENT, Decimal("0.2"), 10_800),
        (BRENT, Decimal("0.2"), 7200),
    ]
    assert (statement.issued_at, statement.compensation) == (moscow("04-01 00:00"), 0)
    for reader, private in ((makers, True), (maker.marketmakers, True), (other.marketmakers, False)):
        assert ("AGREEMENT-1_" in [each.code for each in reader.list_programmes()]) == private
    with refused("UNKNOWN_PROGRAMME"):
        list(other.marketmakers.list_programmes(programme="AGREEMENT-1_"))
    market.assert_verifies()


def store_with_no_programme(market):
    """Turn agreement 1 and its presence into what the release stored. The first day's row is of a yet older form."""
    for index in ("ix_presence_client", "ix_statements_client", "ix_statements_month"):
        market.sql("marketmakers", f"DROP INDEX {index}")
    agreement = api.MakerAgreement(agreement_id=1, member="MM", accounts=["MM"], first_day="2027-03-30")
    morning = api.Quantum(start="07:00", end="10:00").SerializeToString()
    named = api.Obligation(contract=BRENT, spread_rate="0.002", spread_floor="0", size=10).SerializeToString()
    own_terms = b"".join(bytes([number << 3 | 2, len(part)]) + part for number, part in ((6, morning), (7, named)))
    engine = open_engine(market.exchange.settings.database_url_of("marketmakers"))
    with engine.begin() as connection:
        connection.execute(store.agreements.update().values(record=agreement.SerializeToString() + own_terms))
        for row in connection.execute(store.presence.select()).all():
            record, columns = changed(api.Presence.FromString(row.record), active_fees=None, passive_fees=None), {}
            if row.complete:
                record, columns = changed(record, group=None, halted_seconds=None), {"agreement_id": None}
            update = store.presence.update().where(store.presence.c.presence_id == row.presence_id)
            connection.execute(update.values(record=record.SerializeToString(), terms=None, **columns))
        connection.execute(text("ALTER TABLE programmes DROP COLUMN inherited"))
        connection.execute(text("UPDATE service_version SET version_num = 'marketmakers_002'"))
    engine.dispose()


def test_a_service_that_is_behind_does_not_ask_for_a_contract_listed_after_the_day_opened(quick_market):
    market = quick_market
    maker = market.trader("MM")
    programme(market)
    agree(market)
    stop_alone(market.exchange, "marketmakers")
    with refused("SERVICE_FAULT", "advance without marketmakers"):
        market.client(
            "operator", market.exchange.credentials.password_of("operator"), retry_seconds=0
        ).registry.advance_clock(to=moscow("20:00"))
    market.operator.registry.advance_clock(to=moscow("20:00"), without=["marketmakers"])
    market.list_future("NEARER")
    market.restart()
    assert [each.contract for each in status(maker)] == ["BR-4.27"]


def test_a_bad_programme_or_agreement_is_refused_with_its_cause(sqlite_market):
    market = sqlite_market
    market.trader("MM")
    market.operator.registry.create_commodity(code="GOLD", name="Gold", unit="oz")
    for reason, change in (
        ("MISSING_FIELD", {"based_on": None}),
        ("UNKNOWN_PROGRAMME", {"based_on": "NONE"}),
        ("DAY_HAS_BEGUN", {"effective_date": day("03-01")}),
        ("UNKNOWN_COMMODITY", {"obligations": [obligation(underlying="NONE")]}),
        ("REPEATED_CONTRACT", {"obligations": [obligation(), obligation(quantum=0)]}),
        ("BAD_MONTH", {"obligations": [obligation(expiry_months="3 13")]}),
        ("BAD_MONTH", {"obligations": [obligation(), obligation(month=2, expiry_months="3")]}),
        ("OUT_OF_BOUNDS", {"obligations": [obligation(quantum=1)]}),
        ("OUT_OF_BOUNDS", {"full_percent": Decimal(59)}),
        ("OUT_OF_BOUNDS", {"s2": Decimal(1)}),
        ("NEEDS_CONFIRMATION", {"s1": Decimal(150_000)}),
        ("BAD_QUANTUM", {"quanta": [models.Quantum(start="07:00", end="10:00")] * 2}),
        ("BAD_QUANTUM", {"quanta": [models.Quantum(start="7am", end="10:00")]}),
        ("UNKNOWN_CONTRACT", {"obligations": [obligation(contract="NONE")]}),
        ("BAD_OPTION", {"obligations": [obligation(contract=BRENT, underlying="GOLD")]}),
        ("BAD_MONTH", {"obligations": [obligation(contract=BRENT, month=2)]}),
        ("BAD_MONTH", {"obligations": [obligation(contract=BRENT), obligation()]}),
    ):
        with refused(reason):
            programme(market, **change)
    assert [each.code for each in market.operator.marketmakers.list_programmes()] == ["PROGRAM-1"]
    programme(market, effective_date=day("03-03"), s1=Decimal(150_000), confirmed=True)
    agree(market, programme="PROGRAM-1")
    twice = [models.GroupAccount(group=group, account="MM") for group in "ab"]
    for reason, change in (
        ("TOO_EARLY", {"programme": "SMALL"}),
        ("ACCOUNT_IN_USE", {}),
        ("BAD_OPTION", {"groups": twice}),
        ("NO_ACCOUNT", {"client": "FUND"}),
        ("WRONG_ACCOUNT", {"client": "FUND", "accounts": ["MM"]}),
    ):
        with refused(reason):
            agree(market, **{"programme": "PROGRAM-1"} | change)
    assert (
        "begins with the trading day 2027-03-02" in market.operator.marketmakers.get_maker_status(agreement_id=1).note
    )
    with refused("TOO_EARLY"):
        market.operator.marketmakers.get_maker_statement(agreement_id=1, month="2027-04")
    with refused("UNKNOWN_STATEMENT"):
        market.operator.marketmakers.get_maker_statement(agreement_id=1, month="2027-02")
    with refused("DAY_HAS_BEGUN"):
        market.operator.marketmakers.end_maker_agreement(agreement_id=1, last_day=day("02-26"))
