"""Prints what every read RPC answers after scene.py: to the operator, and to one member what it may ask.

The event logs are printed by sequence, so that later events are no difference.
"""

import os
import sys
from collections.abc import Iterator
from itertools import islice

from as_json import print_json

from cornex import Client, CornexError
from cornex.catalogue import DESCRIPTORS, RPCS, snake_case

operator, mill = Client.local("operator"), Client.local("mill")


def each(name, values, **more):
    return [{name: value, **more} for value in values]


futures = [contract.code for contract in operator.registry.list_contracts()]
books = futures + [contract.code for contract in operator.registry.list_commodity_contracts()]
accounts = each("account", (account.code for account in operator.clearing.list_accounts()))
invoices = each("invoice_id", (invoice.invoice_id for invoice in operator.fees.list_invoices()))
reports = each("report_id", (report.report_id for report in operator.clearing.list_reports(member="MILL")))
agreements, session = each("agreement_id", (1, 2)), [{"session_id": 1}]

# A read that is not named here is called once, with no arguments.
ARGUMENTS = {
    "get_calendar_year": [{"year": 2027}],
    "list_calendar_days": each("calendar", (None, "lots"), first_date="2027-01-01", last_date="2027-12-31"),
    "list_preliminary_lots": session,
    "get_lot_contract": [{"deal_id": 2}],
    "download_extract": [{"extract_id": 1, "format": "csv"}],
    "list_order_register": [{}, {"lot_session_id": 1}],
    "list_agreement_register": [{}, {"lot_session_id": 1}],
    "get_book": each("contract", books, with_queues=True),
    "get_recent_trades": each("contract", books),
    "get_mini_session": each("auction_id", (1, 2)),
    "get_lot_session": session,
    "list_lots": session,
    "list_lot_traders": session,
    "list_counter_bids": [{"session_id": 1, "lot": 2}],
    "get_account": accounts,
    "get_single_limit": accounts,
    "get_open_interest": each("contract", futures),
    "list_balances": [{"all_assets": True}],
    "list_ledger_entries": [{"all_assets": True}],
    "list_report_rows": reports,
    "get_price": each("contract", futures),
    "list_prices": each("contract", books),
    "list_option_prices": [{"series": "G", "history": True}],
    "get_invoice": invoices,
    "get_billing_details": [{}, {"member": "MILL"}],
    "get_maker_status": agreements,
    "get_maker_statement": [*agreements, {"agreement_id": 1, "month": "2027-03"}],
}
# It tells how far each service has got, which is no stored value.
NOT_DATA = {"get_status"}


def answer(client, service, method, arguments):
    try:
        found = getattr(getattr(client, service), method)(**arguments)
        return list(found) if isinstance(found, Iterator) else found
    except CornexError as error:
        return f"refused: {error.reason}"


answers = {}
for rpc in RPCS.values():
    method = snake_case(rpc.name)
    if method in ARGUMENTS or (method.startswith(("get_", "list_")) and method not in NOT_DATA):
        for arguments in ARGUMENTS.get(method, [{}]):
            for login, client in (("operator", operator), ("mill", mill)):
                said = ", ".join(f"{name}={value}" for name, value in arguments.items())
                answers[f"{login}: {rpc.service}.{method}({said})"] = answer(client, rpc.service, method, arguments)
subscriptions = {service: operator.subscribe(service) for service in DESCRIPTORS}
for service, subscription in subscriptions.items():
    head = getattr(operator, service).read_events().head
    events = islice(subscription, head)
    answers[f"events of {service}"] = {event.sequence: {"time": event.time, "body": event.body} for event in events}
print_json(answers)
# The subscriptions are never closed. In the release's SDK, closing one cancels its connecting to NATS only once, and
# waits for ever if that is missed.
sys.stdout.flush()
os._exit(0)
