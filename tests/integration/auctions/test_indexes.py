"""No query of the auctions service reads a table through, or sorts all that it finds, whatever filters it has."""

import re
from contextlib import suppress
from itertools import combinations

import pytest
from sqlalchemy import event

from cornex import CornexError
from cornex_runtime.storage.database import open_engine
from tests.integration.auctions.played import play_auction
from tests.integration.auctions.test_long_imports import rows
from tests.integration.lots.test_slices import sell_five_of_seven
from tests.lots import NEW_YEAR, Lots
from tests.market import day

# The last would read all that a member has ever imported.
WALKS = re.compile(r"SCAN (?!anon_)|TEMP B-TREE|imported_rows.*\(member=\?\)")
DAY = day("03-05")
REGISTER = {"date": DAY, "auction_id": 1, "lot_session_id": 1}
FILTERS = {
    "list_proposals": {"proposal_id": 1, "newest_first": True},
    "list_authorizations": {},
    "list_auctions": {"date": DAY, "proposal_id": 1, "version": 1},
    "list_publications": {"date": DAY},
    "list_order_register": REGISTER,
    "list_agreement_register": REGISTER,
    "list_filed_orders": {"first_date": DAY, "last_date": DAY, "registered": False},
    "list_extracts": {"date": DAY, "newest_first": True},
    "list_deliveries": {},
    "list_annulments": {},
    "list_lot_sessions": {"date": DAY},
    "list_filed_lots": {"session_id": 1},
    "list_lot_contracts": {"session_id": 1, "status": "registered"},
}


@pytest.mark.slow
def test_each_query_with_a_condition_uses_an_index(new_market):
    market, queries = new_market(start=NEW_YEAR), {}

    def note(_connection, _cursor, statement, parameters, *_):
        if statement.startswith(("SELECT", "WITH")) and "WHERE" in statement:
            queries[statement] = parameters

    event.listen(market.runtime("auctions")._engine, "before_cursor_execute", note)
    sell_five_of_seven(lots := Lots(market))
    lots.registry.set_calendar_day(date=day("01-11"), business_day=False, calendar="lots")
    market.at("03-01 10:00")
    client, a = play_auction(market)[:2]
    market.at("03-05 12:35")
    lots.registry.set_calendar_day(date=day("03-11"), business_day=False)
    for price in ("10", "20"):
        client.auctions.import_proposals(rows=rows(1, date=day("04-01"), reference=price))
    (report,) = a.auctions.request_order_report(first_date=DAY, last_date=DAY).extracts
    a.auctions.download_extract(extract_id=report.extract_id, format="csv")
    list(a.auctions.list_preliminary_lots(session_id=1))
    for name, filters in FILTERS.items():
        for chosen in (each for count in range(len(filters) + 1) for each in combinations(filters.items(), count)):
            for caller in (a, market.operator):
                with suppress(CornexError):
                    list(getattr(caller.auctions, name)(**dict(chosen)))

    engine = open_engine(market.exchange.settings.database_url_of("auctions"))
    with engine.connect() as connection:
        for statement, parameters in queries.items():
            plan = [row.detail for row in connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {statement}", parameters)]
            assert not any(map(WALKS.search, plan)), (statement, plan)
    engine.dispose()
