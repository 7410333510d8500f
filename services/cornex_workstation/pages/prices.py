"""Settlement prices, and one contract's history."""

from cornex import models
from cornex_workstation.page import Context, Page
from cornex_workstation.visit import Visit, everything, first_rows

_MOST_POINTS = 1000


async def unsettled_contracts(visit: Visit) -> list[models.ContractStanding]:
    """In order of code. The settled ones only ever grow in number, and are not read."""
    listing = visit.api.settlement.list_contract_standings
    statuses: tuple[models.ContractStatus, ...] = "listed", "trading", "expired"
    read = await visit.load(**{status: everything(listing(status=status)) for status in statuses})
    by_code = {each.contract: each for standings in read.values() for each in standings}
    return [by_code[code] for code in sorted(by_code)]


async def _prices(visit: Visit) -> Context:
    settlement = visit.api.settlement
    standings = await unsettled_contracts(visit)
    nearest = (each.contract for each in standings if each.month == 1)
    contract = visit.asked("contract") or next(nearest, standings[0].contract if standings else "")
    read = await visit.load(
        history=first_rows(_MOST_POINTS, settlement.list_prices(contract=contract, newest_first=True))
        if contract
        else None,
        prices=settlement.list_prices(contract=contract, newest_first=True) if contract else None,
    )
    # Of two prices of one instant the later counts. The chart places them by number, and prints them as text.
    by_time = {price.fixed_at: price.price for price in reversed(read.pop("history") or ())}
    show = visit.display
    points = [[float(price), f"{show.moment(at)} · {show.figure(price)}"] for at, price in by_time.items()]
    return read | {"standings": visit.part_of("standings", standings), "contract": contract, "points": points}


PAGES = (Page("/prices", "prices.html", _prices, seconds=10),)
