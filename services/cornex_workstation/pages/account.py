"""A settlement account: its limit, positions, collateral and calls."""

from collections import defaultdict
from decimal import Decimal

from cornex_workstation.navigation import ACCOUNT_READERS
from cornex_workstation.page import Context, Page
from cornex_workstation.visit import Visit


async def _account(visit: Visit) -> Context:
    clearing, code = visit.api.clearing, visit.asked("account")
    accounts = await visit.page("accounts", clearing.list_accounts()) if visit.session.member else []
    if not (code := code or (accounts[0].code if accounts else "")):
        return {"account": None}
    account = await clearing.get_account(account=code)
    read = await visit.load(
        limit=clearing.get_single_limit(account=code),
        day=clearing.get_settlement_day() if account.margin_call else None,
        calls=clearing.list_margin_calls(member=account.member, newest_first=True),
        defaults=clearing.list_defaults(member=account.member, newest_first=True),
        returns=clearing.list_returns(member=account.member, newest_first=True),
        nets=clearing.list_net_obligations(account=code),
        margins=clearing.list_variation_margins(account=code, newest_first=True),
        entries=clearing.list_ledger_entries(account=code, newest_first=True),
    )
    terms: dict[str, Decimal] = defaultdict(Decimal)
    for line in read["limit"].lines:
        terms[line.term] += line.amount
    read["defaults"] = visit.part_of("own_defaults", [each for each in read["defaults"] if each.account == code], 5)
    return read | {"account": account, "accounts": accounts, "terms": terms}


PAGES = (Page("/account", "account.html", _account, ACCOUNT_READERS, seconds=2),)
