"""Extracts, reports, exchange contracts and invoices."""

from collections.abc import AsyncIterator, Callable

from cornex_workstation.navigation import PARTICIPANTS
from cornex_workstation.page import NUMBER, Context, Page
from cornex_workstation.visit import Visit


async def _documents(visit: Visit) -> Context:
    api, member = visit.api, visit.asked("member") or None
    readers: dict[str, Callable[[], AsyncIterator[object]]] = {
        "extracts": lambda: api.auctions.list_extracts(member=member, date=visit.date(), newest_first=True),
        "reports": lambda: api.clearing.list_reports(member=member, date=visit.date(), newest_first=True),
        "contracts": lambda: api.auctions.list_lot_contracts(member=member, newest_first=True),
        "invoices": lambda: api.fees.list_invoices(member=member, newest_first=True),
    }
    kinds = ["contracts"] if visit.session.role == "makler" else list(readers)
    kind = visit.asked("kind") if visit.asked("kind") in kinds else kinds[0]
    reads: Context = {"rows": readers[kind]()}
    if kind == "invoices":
        reads["details"] = api.fees.get_billing_details(member=member)
        reads["lacking"] = api.fees.list_missing_billing_details(member=member)
    return {"kinds": kinds, "kind": kind} | await visit.load(**reads)


async def _contract(visit: Visit) -> Context:
    return await visit.load(contract=visit.api.auctions.get_lot_contract(deal_id=visit.number("deal_id")))


PAGES = (
    Page("/documents", "documents.html", _documents, PARTICIPANTS, seconds=5),
    Page(f"/documents/{{deal_id:{NUMBER}}}", "contract.html", _contract, PARTICIPANTS),
)
