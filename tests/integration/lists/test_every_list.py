"""Every list in the protos keeps its bound on a real exchange. A new List RPC needs two items in scenes.py."""

import re
import threading
from contextlib import suppress
from itertools import product

import pytest
from sqlalchemy import event

from cornex import CornexError
from cornex.catalogue import bound_of, is_list
from cornex.codec import enum_numbers
from cornex.session import listed_items
from cornex_runtime.storage.reader import MAX_PAGE_SIZE
from tests.api_lists import REQUEST_LISTS, STANDARD_RPCS, is_map, name_of, reason_of, with_items
from tests.integration.lists.calls import LISTS, calling
from tests.integration.lists.scenes import START, fill_every_list
from tests.integration.writes.walk import BY_NAME, required_fields
from tests.market import BRENT, refused

# A value for each field that a list requires or can be filtered by. A flag is set, and an enum has its first value.
FILTERS = {
    **dict.fromkeys(("member", "client", "account", "trade_account"), "A"),
    **dict.fromkeys(("proposal_id", "lot_session_id", "auction_id", "invoice_id", "after_trade_id"), 1),
    **dict.fromkeys(("date", "day", "trading_day", "settlement_date", "first_date"), "2027-04-01"),
    "last_date": "2027-04-05",
    "month": "2027-03",
    "session_id": 5,
    "lot": 2,
    "report_id": 1,
    "version": 1,
    "contract": BRENT,
    "commodity": "WHEAT",
    "currency": "USD",
    "asset": "RUB",
    "series": "BR-W",
    "programme": "SMALL",
}
# No member can add to these, and they gain a few rows a day at most, so a query may read or sort one whole.
SHORT_LISTS = {"ListBalancingTrades", "ListCurrencyRates", "ListMakerAgreements", "ListMissingRates"}
SHORT_LISTS |= {"ListOptionSeries", "ListProgrammes", "ListTariffs"}


def request_for(rpc, **fields):
    required = {name: FILTERS[name] for name in required_fields(rpc.request_class.DESCRIPTOR)}
    return rpc.request_class(**required | fields)


def test_whatever_has_pages_is_named_list_and_every_list_has_pages():
    for rpc in STANDARD_RPCS:
        asked, answer = rpc.request_class.DESCRIPTOR.fields_by_name, rpc.response_class.DESCRIPTOR
        parts = "page_size" in asked, "page_token" in asked, "next_page_token" in answer.fields_by_name
        assert set(parts) == {rpc in LISTS}, rpc.name
        assert rpc not in LISTS or answer.fields[0].is_repeated, rpc.name


def test_one_item_too_many_is_refused_in_every_list_of_every_request(quick_market):
    quick_market.trader("A")
    quick_market.login("makler", "makler")
    logins = {"operator": "operator", "trader": "a", "makler": "makler"}
    with calling(quick_market) as calls:
        for rpc, path in REQUEST_LISTS:
            roles = enum_numbers(rpc.access.DESCRIPTOR.fields_by_name["roles"].enum_type)
            allowed = [login for role, login in logins.items() if roles[role] in rpc.access.roles]
            login, most = "" if rpc.access.internal else allowed[0], bound_of(path[-1]).most
            try:
                refusal = calls.send(login, rpc, with_items(rpc, path, most + 1)).refusal
            except CornexError as error:
                refusal = error
            assert (refusal.code, refusal.reason) == ("INVALID_ARGUMENT", reason_of(path[-1])), name_of(rpc, path)
            assert re.search(f"is {most + 1:,}; it must be from .* to {most:,}", refusal.message), name_of(rpc, path)


@pytest.mark.slow
def test_every_list_keeps_its_page_size_and_is_found_by_an_index(new_market):
    market = new_market(start=START)
    with calling(market) as calls:
        fill_every_list(market, calls)
        faults = [f"{rpc.name}: {fault}" for rpc in LISTS for fault in faults_of_pages(calls, rpc)]
        faults += unindexed_reads(market, calls)
    assert not faults, "\n".join(faults)


@pytest.mark.slow
def test_every_list_keeps_its_page_size_on_postgres(new_market, postgres_url):
    market = new_market(start=START, database_url=postgres_url)
    with calling(market) as calls:
        fill_every_list(market, calls)
        faults = [f"{rpc.name}: {fault}" for rpc in LISTS for fault in faults_of_pages(calls, rpc)]
    assert not faults, "\n".join(faults)


def pages_of(calls, login, rpc, request):
    while True:
        page = calls.send(login, rpc, request)
        yield list(listed_items(page))
        if not page.next_page_token:
            return
        assert page.next_page_token != request.page_token, rpc.name
        request.page_token = page.next_page_token


def ways_to_ask(calls, rpc):
    """Each kind of report has its rows made in its own way."""
    if "report_id" in rpc.request_class.DESCRIPTOR.fields_by_name:
        listing = BY_NAME["ListReports"]
        reports = calls.send("a", listing, listing.request_class()).reports
        return [{"report_id": number} for number in {each.kind: each.report_id for each in reports[::-1]}.values()]
    return [{}, {"newest_first": True}] if "newest_first" in rpc.request_class.DESCRIPTOR.fields_by_name else [{}]


def faults_of_pages(calls, rpc):
    most_items = 0
    for login, asked in product(("operator", "a"), ways_to_ask(calls, rpc)):
        try:
            pages = pages_of(calls, login, rpc, request_for(rpc, page_size=MAX_PAGE_SIZE, **asked))
            whole = [item for page in pages for item in page]
        except CornexError as error:
            if login == "operator" or error.code not in ("PERMISSION_DENIED", "NOT_FOUND"):
                raise
            continue
        size, most_items = max(1, len(whole) // 5), max(most_items, len(whole))
        pages = list(pages_of(calls, login, rpc, request_for(rpc, page_size=size, **asked)))
        if max(map(len, pages)) > size:
            yield f"a page for {login} has more than {size} items"
        if [item for page in pages for item in page] != whole:
            yield f"small pages give {login} other items than a large one"
        yield from {each for item in whole for each in lists_past_their_bounds(item)}
    if most_items < 2:
        yield "scenes.py gives it too few items to fill two pages"
    for size in (-1, MAX_PAGE_SIZE + 1):
        with refused("OUT_OF_BOUNDS", "page size"):
            calls.send("operator", rpc, request_for(rpc, page_size=size))


def lists_past_their_bounds(message):
    for field, value in message.ListFields():
        if is_list(field) and not bound_of(field).by and len(value) > bound_of(field).most:
            yield f"{field.full_name} has {len(value)} items"
        if field.message_type and not is_map(field):
            for each in value if field.is_repeated else [value]:
                yield from lists_past_their_bounds(each)


def unindexed_reads(market, calls):
    """Whatever filter a member gives, no query for a page reads a whole table, or sorts all that it has found."""
    faults, plans = set(), []

    def note_plan(_connection, cursor, statement, parameters, *_):
        if "reader" in threading.current_thread().name and "WHERE" in statement:
            plans.extend(row[-1] for row in cursor.connection.execute(f"EXPLAIN QUERY PLAN {statement}", parameters))

    for runtime in market.exchange.host.runtimes.values():
        event.listen(runtime._engine, "before_cursor_execute", note_plan)
    planned = 0
    for rpc in LISTS:
        for chosen in ({}, *filters_of(rpc)):
            plans.clear()
            with suppress(CornexError):
                calls.send("a", rpc, request_for(rpc, **chosen))
            planned += bool(plans)
            if rpc.name not in SHORT_LISTS:
                slow = (step for step in plans if re.match(r"SCAN (?!anon_|\(subquery|CONSTANT)|USE TEMP B-TREE", step))
                faults |= {f"{rpc.name} with {chosen}: {step}" for step in slow}
    assert planned > len(LISTS)
    return sorted(faults)


def filters_of(rpc):
    for field in rpc.request_class.DESCRIPTOR.fields:
        if not field.name.startswith("page_"):
            yield {field.name: True if field.type == field.TYPE_BOOL else 1 if field.enum_type else FILTERS[field.name]}
