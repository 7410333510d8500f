"""Settlement prices, and one contract's history."""

from cornex import models
from cornex_workstation.page import Context, Page
from cornex_workstation.visit import Visit, everything

_MOST_POINTS = 1000


async def _history(visit: Visit, contract: str) -> list[models.SettlementPrice]:
    found: list[models.SettlementPrice] = []
    async for price in visit.api.settlement.list_prices(contract=contract, newest_first=True):
        found.append(price)
        if len(found) == _MOST_POINTS:
            break
    return found[::-1]


async def _prices(visit: Visit) -> Context:
    settlement = visit.api.settlement
    standings = [each for each in await everything(settlement.list_contract_standings()) if each.status != "settled"]
    nearest = (each.contract for each in standings if each.month == 1)
    contract = visit.asked("contract") or next(nearest, standings[0].contract if standings else "")
    read = await visit.load(
        history=_history(visit, contract) if contract else None,
        prices=settlement.list_prices(contract=contract, newest_first=True) if contract else None,
    )
    # Of two prices of one instant the later counts. The chart places them by number, and prints them as text.
    by_time = {price.fixed_at: price.price for price in read.pop("history") or ()}
    show = visit.display
    points = [[float(price), f"{show.moment(at)} · {show.figure(price)}"] for at, price in by_time.items()]
    return read | {"standings": standings, "contract": contract, "points": points}


PAGES = (Page("/prices", "prices.html", _prices, seconds=10),)
