"""Settlement prices, and one contract's history."""

from cornex_workstation.page import Context, Page
from cornex_workstation.visit import Visit, at_most, everything

_MOST_POINTS = 1000


async def _prices(visit: Visit) -> Context:
    settlement = visit.api.settlement
    standings = [each for each in await everything(settlement.list_contract_standings()) if each.status != "settled"]
    nearest = (each.contract for each in standings if each.month == 1)
    contract = visit.asked("contract") or next(nearest, standings[0].contract if standings else "")
    read = await visit.load(
        history=at_most(_MOST_POINTS, settlement.list_prices(contract=contract, newest_first=True))
        if contract
        else None,
        prices=settlement.list_prices(contract=contract, newest_first=True) if contract else None,
    )
    # Of two prices of one instant the later counts. The chart places them by number, and prints them as text.
    by_time = {price.fixed_at: price.price for price in reversed(read.pop("history") or ())}
    show = visit.display
    points = [[float(price), f"{show.moment(at)} · {show.figure(price)}"] for at, price in by_time.items()]
    return read | {"standings": standings, "contract": contract, "points": points}


PAGES = (Page("/prices", "prices.html", _prices, seconds=10),)
