from datetime import date
from importlib import import_module
from pathlib import Path

import psycopg
import pytest
from alembic import command
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import MetaData, Table, text

from cornex.api.auctions.v1.auctions_pb2 import Auction, Proposal, Publication
from cornex.api.auctions.v1.registers_pb2 import RegisteredAgreement, RegisteredOrder
from cornex.api.clearing.v1.collateral_pb2 import Forwarding
from cornex.api.fees.v1.fees_pb2 import Charge
from cornex.api.matching.v1.mini_session_pb2 import Agreement, AuctionOrder
from cornex.api.settlement.v1.events_pb2 import ContractStandingChanged
from cornex_runtime.commit.batch_builder import BatchBuilder
from cornex_runtime.settings import STANDARD_SERVICES, StartError
from cornex_runtime.storage import store as runtime_store
from cornex_runtime.storage.database import RUNTIME_MIGRATIONS, alembic_config, migrate, open_engine
from tests.market import moscow
from tests.postgres import empty_databases


@pytest.fixture(params=["sqlite", "postgres"])
def database_url(request):
    """With no tables at all."""
    return empty_databases(request.getfixturevalue("postgres")) if request.param == "postgres" else ""


def migrated(url, service):
    store = import_module(f"cornex_{service}.store")
    engine = open_engine(url.replace("{service}", service))
    migrate(engine, Path(store.__file__).parent / "migrations")
    return engine, store


def test_the_migrations_build_exactly_the_tables_that_the_code_uses(tmp_path, database_url):
    for service in STANDARD_SERVICES:
        engine, store = migrated(database_url or f"sqlite:///{tmp_path}/{{service}}.db", service)
        with engine.connect() as connection:
            options = {"include_name": lambda name, *_: name not in ("runtime_version", "service_version")}
            context = MigrationContext.configure(connection, opts=options)
            assert compare_metadata(context, [store.metadata, runtime_store.metadata]) == []
        engine.dispose()


def test_a_database_of_another_service_is_refused(tmp_path):
    migrated(f"sqlite:///{tmp_path}/one.db", "fees")
    with pytest.raises(StartError, match="another service or to a newer Cornex"):
        migrated(f"sqlite:///{tmp_path}/one.db", "clearing")


def test_sqlite_syncs_every_commit(tmp_path):
    with open_engine(f"sqlite:///{tmp_path}/one.db").connect() as connection:
        assert connection.scalar(text("PRAGMA synchronous")) == 2


def test_postgres_compresses_with_lz4_unless_its_administrator_has_chosen(postgres, postgres_url):
    def setting():
        engine = open_engine(postgres_url.format(service="fees"))
        with engine.connect() as connection:
            found = connection.execute(text("SELECT setting, enumvals FROM pg_settings WHERE name ~ 'toast_compr'"))
            method, offered = found.one()
        engine.dispose()
        return method, offered

    method, offered = setting()
    assert method == ("lz4" if "lz4" in offered else "pglz")
    with psycopg.connect(postgres.get_uri(), autocommit=True) as admin:
        admin.execute("ALTER DATABASE test_fees SET default_toast_compression = pglz")
    assert setting()[0] == "pglz"


def upgraded_with(tmp_path, database_url, service, rows, revision="001"):
    """Fill the service's earlier tables, and then run the later migrations."""
    versions = Path(import_module(f"cornex_{service}").__file__).parent / "migrations"
    engine = open_engine((database_url or f"sqlite:///{tmp_path}/{{service}}.db").replace("{service}", service))
    with engine.begin() as connection:
        command.upgrade(alembic_config(connection, RUNTIME_MIGRATIONS), "runtime_001")
        command.upgrade(alembic_config(connection, versions), f"{service}_{revision}")
        for table, record, row in rows:
            insert = Table(table, MetaData(), autoload_with=connection).insert()
            connection.execute(insert, row | {"record": record.SerializeToString()} if record else row)
    migrate(engine, versions)
    return engine


def records_of(engine, table, kind):
    with engine.connect() as connection:
        found = [
            kind.FromString(bytes(row.record)) for row in connection.execute(text(f"SELECT * FROM {table} ORDER BY 1"))
        ]
    engine.dispose()
    return found


def test_stored_annulments_no_longer_fill_their_orders(tmp_path, database_url):
    annulled = {"annulled_at": {"seconds": 9}}
    order = AuctionOrder(order_id=1, lots=10, filled_lots=10, status="AUCTION_ORDER_STATUS_EXECUTED")
    rows = [("auction_orders", order, {"order_id": 1, "auction_id": 1})]
    for number, agreement in enumerate([Agreement(order_id=1, lots=6), Agreement(order_id=1, lots=4, **annulled)], 1):
        rows.append(("agreements", agreement, {"agreement_id": number, "auction_id": 1, "client": "C", "winner": "A"}))
    (order,) = records_of(
        upgraded_with(tmp_path, database_url, "matching", rows, "008"), "auction_orders", AuctionOrder
    )
    assert (order.filled_lots, order.status) == (6, AuctionOrder(status="AUCTION_ORDER_STATUS_PARTLY_EXECUTED").status)

    found_by = {"member": "A", "date": date.max, "auction_id": 1}
    rows = [
        (
            "order_register",
            RegisteredOrder(order_id=number, quantity=size, balance="0"),
            found_by | {"order_id": number},
        )
        for number, size in enumerate(["10", "4", "2.5"], 1)
    ]
    parts = [(1, 1, "4", None), (1, 2, "4", None), (2, 3, "2.5", 1), (2, 3, "2.5", 1)]
    for row_id, (number, order_id, size, session) in enumerate(parts, 1):
        row = RegisteredAgreement(
            agreement_id=number, order_id=order_id, quantity=size, lot_session_id=session, **annulled
        )
        rows.append(("agreement_register", row, found_by | {"row_id": row_id}))
    orders = records_of(
        upgraded_with(tmp_path, database_url, "auctions", rows, "004"), "order_register", RegisteredOrder
    )
    assert [(each.balance, each.status) for each in orders] == [
        (balance, RegisteredOrder(status=f"REGISTERED_ORDER_STATUS_{status}").status)
        for balance, status in (("4", "PARTLY_EXECUTED"), ("4", "ANNULLED"), ("2.5", "ANNULLED"))
    ]


def test_stored_sales_count_against_the_extract_that_they_were_made_under(tmp_path, database_url):
    extract = {"client": "C", "number": "R 17", "issued_on": "2027-03-09", "units": "600"}
    terms = {"side": "AUCTION_SIDE_SALE", "commodity": "CU"}
    proposal = Proposal(terms=terms, documents=[extract], auction_ids=[1, 2])
    rows = [("proposals", proposal, {"proposal_id": 1, "client": "C"})]
    sales = [(1, "C", "2027-03-05"), (2, "C", "2027-03-09"), (2, "A", "2027-03-09"), (3, "C", "2027-03-09")]
    for row_id, (number, member, day) in enumerate(sales, 1):
        row = RegisteredAgreement(agreement_id=number, member=member, date=day, quantity="60")
        found_by = {"row_id": row_id, "member": member, "date": date.max, "auction_id": number}
        rows.append(("agreement_register", row, found_by))
    engine = upgraded_with(tmp_path, database_url, "auctions", rows, "004")
    with engine.connect() as connection:
        counted = connection.execute(text('SELECT agreement_id, "extract", units FROM unit_sales')).all()
    assert counted == [(2, "C CU r17", "60")]
    engine.dispose()


def test_entries_of_the_first_tables_become_version_one_of_their_list(tmp_path, database_url):
    rows = [("proposals", Proposal(auction_ids=[n + 10]), {"proposal_id": n, "client": "C"}) for n in (1, 2)]
    rows += [("auctions", Auction(date="2027-03-05"), {"auction_id": n, "date": date(2027, 3, 5)}) for n in (11, 12)]
    engine = upgraded_with(tmp_path, database_url, "auctions", rows)
    with engine.connect() as connection:
        entries = connection.execute(text("SELECT proposal_id, record FROM auctions ORDER BY 1")).all()
        assert [(number, Auction.FromString(record).proposal_id) for number, record in entries] == [(1, 1), (2, 2)]
        assert Publication.FromString(connection.scalar(text("SELECT record FROM publications"))).auction_ids == [
            11,
            12,
        ]
        assert connection.scalar(text("SELECT count(*) FROM auction_versions WHERE version = 1")) == 2
        assert connection.scalar(text("SELECT count(*) FROM proposals WHERE open")) == 2
        assert connection.scalar(text("SELECT value FROM counters WHERE name = 'publication'")) == 1
    engine.dispose()


def test_older_rows_of_the_registers_belong_to_no_lot_session(tmp_path, database_url):
    record = RegisteredAgreement(member="A").SerializeToString()
    row = {"member": "A", "date": date(2027, 3, 5), "auction_id": 1, "record": record}
    rows = [("order_register", None, row | {"order_id": 1}), ("agreement_register", None, row | {"row_id": 1})]
    engine = upgraded_with(tmp_path, database_url, "auctions", rows, revision="002")
    with engine.connect() as connection:
        for table, _, _ in rows:
            assert bytes(connection.scalar(text(f"SELECT record FROM {table} WHERE lot_session_id IS NULL"))) == record
    engine.dispose()


def test_auction_charges_of_the_first_tables_can_be_found_by_agreement(tmp_path, database_url):
    charges = [
        Charge(charge_id=1, kind="CHARGE_KIND_EXCHANGE_FEE"),
        Charge(charge_id=2, kind="CHARGE_KIND_AUCTION_WINNER_FEE", agreement_id=7, rate="0.001"),
        Charge(charge_id=3, kind="CHARGE_KIND_AUCTION_CLIENT_FEE", agreement_id=7, rate="0.000001"),
    ]
    rows = [("charges", c, {"charge_id": c.charge_id, "member": "A", "day": date.max, "amount": 1}) for c in charges]
    engine = upgraded_with(tmp_path, database_url, "fees", rows)
    with engine.connect() as connection:
        assert connection.execute(text("SELECT * FROM agreement_fees")).all() == [(7, "0.001", "0.000001", 2, 3)]
    engine.dispose()


def test_older_charges_await_the_first_invoice_unless_they_come_to_nothing(tmp_path, database_url):
    charges = [
        Charge(charge_id=1, kind="CHARGE_KIND_CLEARING_FEE", amount="1.87", account="A", contract="BR"),
        Charge(charge_id=2, kind="CHARGE_KIND_EXCHANGE_FEE", amount="0.00", account="A", contract="BR"),
        Charge(charge_id=3, kind="CHARGE_KIND_FINE", amount="5.00"),
        Charge(charge_id=4, kind="CHARGE_KIND_FINE", amount="5.00"),
        Charge(charge_id=5, kind="CHARGE_KIND_FINE", amount="-5.00", reverses=4),
    ]
    rows = [("charges", c, {"charge_id": c.charge_id, "member": "A", "day": date.max, "amount": 1}) for c in charges]
    engine = upgraded_with(tmp_path, database_url, "fees", rows)
    with engine.connect() as connection:
        waiting = "SELECT charge_id, kind, item, cleared FROM charges WHERE invoice_id IS NULL ORDER BY 1"
        assert connection.execute(text(waiting)).all() == [(1, 2, "BR", True), (3, 6, "", False)]
    engine.dispose()


def test_accounts_of_the_first_tables_get_their_kinds_and_charges_lose_their_timers(tmp_path, database_url):
    accounts = [("A1", "A", "CLIENT"), ("A2", "A", "A"), ("A3", "A", "A"), ("B1", "B", "B")]
    rows = [("accounts", None, {"account": code, "member": member, "owner": owner}) for code, member, owner in accounts]
    rows += [("timers", None, {"kind": "collect_charges", "key": "2027-03-01", "due_at": 1})]
    rows += [("balances", None, {"ledger_account": "collateral:A1", "amount": 5})]
    unpaid = (date(1970, 1, 1), date(2027, 3, 30), date(2027, 3, 31))
    rows += [("unpaid_charges", None, {"trading_day": day, "account": "A1", "amount": day.day}) for day in unpaid]
    engine = upgraded_with(tmp_path, database_url, "clearing", rows)
    with engine.connect() as connection:
        kinds = connection.execute(text("SELECT kind, main FROM accounts ORDER BY account")).all()
        assert kinds == [(2, False), (1, True), (1, False), (1, True)]
        assert connection.scalar(text("SELECT count(*) FROM timers")) == 0
        assert connection.scalar(text("SELECT asset FROM balances")) == "RUB"
        owed = connection.execute(text("SELECT term, amount FROM owed_charges ORDER BY day")).all()
        assert [(term, int(amount)) for term, amount in owed] == [(3, 1), (1, 30), (2, 31)]
    engine.dispose()


def test_reservations_and_the_open_day_from_before_shards_are_kept(tmp_path, database_url):
    rows = [("reservations", None, {"check_id": 2**41, "record": b"held"})]
    engine = upgraded_with(tmp_path, database_url, "clearing", rows, revision="003")
    with engine.connect() as connection:
        assert [(*row[:2], bytes(row[2])) for row in connection.execute(text("SELECT * FROM reservations"))] == [
            (0, 2**41, b"held")
        ]
    engine.dispose()
    phase = {"market": "futures", "starts_at": 1, "trading_day": date(2027, 3, 1), "open": True, "uncleared_period": ""}
    engine = upgraded_with(tmp_path, database_url, "matching", [("phases", None, phase)], revision="005")
    with engine.connect() as connection:
        assert str(connection.scalar(text("SELECT announced_day FROM phases"))) == "2027-03-01"
    engine.dispose()


def test_a_reference_that_an_unguarded_deposit_credited_counts_as_used(tmp_path, database_url):
    entry = {"time": 1, "kind": 1, "member": "A", "account": "A", "debit": "house:bank", "credit": "collateral:A"}
    rows = [
        ("ledger_entries", None, entry | {"entry_id": number, "amount": 5, "reference": reference})
        for number, reference in enumerate(["Top Up", "top up", "", "P-1"], 1)
    ]
    rows += [("outside_references", None, {"issuer": "bank", "reference": "p-1", "content": b"{}", "answer": b"kept"})]
    engine = upgraded_with(tmp_path, database_url, "clearing", rows, revision="005")
    with engine.connect() as connection:
        used = connection.execute(text("SELECT issuer, reference, answer FROM outside_references ORDER BY 2"))
        assert [(*row[:2], bytes(row[2])) for row in used] == [("bank", "p-1", b"kept"), ("bank", "topup", b"")]
    engine.dispose()


def test_undated_rates_keep_their_order_and_a_stopped_price_source_stays_stopped(tmp_path, database_url):
    rows = [("currency_rates", None, {"currency": "USD", "set_at": at, "rate": str(at)}) for at in (90, 80)]
    log = BatchBuilder("settlement", 0, 0)
    for code in ("STOPPED", "SOURCE", "UNTIED"):
        rows += [
            ("instructions", None, {"contract": code, "main": "", "price_source": code == "SOURCE", "settled": False})
        ]
        event = ContractStandingChanged(standing={"contract": code, "price_source": code != "UNTIED"})
        log.add((type(event), event.SerializeToString(), moscow("10:00"), ""))
    rows += [("event_log", None, {"last_sequence": 3, "batch": each.SerializeToString()}) for each in log.take()]
    engine = upgraded_with(tmp_path, database_url, "settlement", rows, revision="003")
    with engine.connect() as connection:
        rates = connection.execute(text("SELECT rate_id, day, rate FROM dated_rates ORDER BY 1")).all()
        assert rates == [(1, None, "80"), (2, None, "90")]
        assert connection.scalars(text("SELECT contract FROM instructions WHERE source_stopped")).all() == ["STOPPED"]
    engine.dispose()


def test_open_forwardings_get_their_columns_and_daily_reports_go_on_where_they_ended(tmp_path, database_url):
    pending = Forwarding(forwarding_id=1, trade_account="T", trade_id=7, due_date="2027-03-04", status=1)
    report = {"member": "M", "kind": 1, "at_number": 0, "after_entry": 0, "summary": b"", "record": b""}
    rows = [("forwardings", pending, {"forwarding_id": 1, "member": "M", "open": True})]
    for number, (on, last_entry) in enumerate([(1, 0), (1, 40), (2, 0)], 1):
        rows.append(
            ("reports", None, report | {"report_id": number, "date": date(2027, 3, on), "last_entry": last_entry})
        )
    engine, store = (
        upgraded_with(tmp_path, database_url, "clearing", rows, "006"),
        import_module("cornex_clearing.store"),
    )
    with engine.connect() as connection:
        (row,) = connection.execute(store.forwardings.select())
        assert (row.trade_account, row.trade_id, row.due_date, row.status) == ("T", 7, date(2027, 3, 4), 1)
        assert connection.execute(store.report_runs.select()).all() == [(date(2027, 3, 1), 40)]
    engine.dispose()


def test_obligations_keep_their_prices_in_the_wider_column(tmp_path, database_url):
    store, price = import_module("cornex_clearing.store"), 2**63 - 1
    blanks = {int: 1, str: "A", bool: True, date: date(2027, 3, 4)}
    plain = (each for each in store.obligations.columns if each.name not in ("quantity", "price", "vat", "made_at"))
    row = {each.name: blanks[each.type.python_type] for each in plain}
    row |= {"quantity": 5, "price": price, "vat": -7, "made_at": 0}
    engine = upgraded_with(tmp_path, database_url, "clearing", [("obligations", None, row)], "007")
    with engine.connect() as connection:
        (kept,) = connection.execute(store.obligations.select())
    engine.dispose()
    assert (kept.obligation_id, kept.quantity, kept.price, kept.vat) == (1, 5, price, -7)
