"""The operator's pages: members, risk parameters and prices, and the clearing day."""

from cornex_workstation.page import Context, Page
from cornex_workstation.pages.prices import unsettled_contracts
from cornex_workstation.visit import Visit, everything

_OPERATOR = ("operator",)
_OPEN_DEFAULTS_PER_PAGE = 10


async def _members(visit: Visit) -> Context:
    registry, clearing = visit.api.registry, visit.api.clearing
    residences = {each.member: each for each in await everything(registry.list_lot_members())}

    def residence(member: str) -> Context:
        """Its form starts from the present values."""
        if not (now := residences.get(member)):
            return {}
        rules = "yes" if now.procurement_rules else "no"
        return {"country": now.country, "own_use": now.own_use, "approvals": now.approvals, "procurement_rules": rules}

    return {"residence": residence} | await visit.load(
        members=registry.list_members(),
        logins=registry.list_logins(),
        accounts=clearing.list_accounts(),
        trade_accounts=clearing.list_trade_accounts(),
        clearing_members=clearing.list_clearing_members(),
        makers=visit.api.marketmakers.list_maker_agreements(),
    )


async def _risk(visit: Visit) -> Context:
    registry = visit.api.registry
    read = await visit.load(
        contracts=everything(registry.list_contracts()),
        standings=unsettled_contracts(visit),
        terms=registry.list_clearing_terms(),
        currencies=registry.list_currencies(),
        halts=visit.api.matching.list_halts(open=True),
    )
    unsettled = {each.contract for each in read["standings"]}
    futures = [each for each in read["contracts"] if each.code in unsettled]
    return read | {
        "standings": visit.part_of("standings", read["standings"]),
        "contracts": visit.part_of("contracts", futures),
        "future_codes": {each.code for each in futures},
    }


async def _clearing(visit: Visit) -> Context:
    clearing = visit.api.clearing
    read = await visit.load(
        day=clearing.get_settlement_day(),
        calls=clearing.list_margin_calls(newest_first=True),
        open_defaults=visit.page("open_defaults", clearing.list_defaults(open=True), _OPEN_DEFAULTS_PER_PAGE),
        defaults=clearing.list_defaults(newest_first=True),
        decisions=clearing.list_default_decisions(newest_first=True),
        nets=clearing.list_net_obligations(),
    )
    chosen = {visit.number("default")} - {each.default_id for each in read["open_defaults"]}
    return read | {"chosen": [each for each in read["defaults"] if each.default_id in chosen]}


PAGES = (
    Page("/members", "members.html", _members, _OPERATOR),
    Page("/risk", "risk.html", _risk, _OPERATOR),
    Page("/clearing", "clearing.html", _clearing, _OPERATOR),
)
