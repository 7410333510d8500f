"""Keeps orders in the practice market's books: the maker's in futures, and the rival's in wheat forwards."""

import random
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal

from cornex import AsyncClient, models
from cornex_cli.practice.cast import REST_AFTER_REFUSAL, Cast, note_refusal, unless_refused

_REFERENCE = "keeper"
_SIGNS: dict[models.Side, int] = {"buy": -1, "sell": 1}
_FORWARDS = ("WHEAT-T0", "WHEAT-T1", "WHEAT-T2", "WHEAT-T3")


@dataclass(frozen=True)
class Ladder:
    """Orders on both sides of a price, the nearest first."""

    half_spread: Decimal
    gap: Decimal
    sizes: tuple[int, ...]

    def around(self, price: Decimal) -> dict[tuple[models.Side, Decimal], int]:
        return {
            (side, price + sign * (self.half_spread + level * self.gap)): size
            for side, sign in _SIGNS.items()
            for level, size in enumerate(self.sizes)
        }


# The first level of each future meets Program 1.
LADDERS = {
    "BR": Ladder(Decimal("0.05"), Decimal("0.02"), (800, 150, 240, 120, 300)),
    "GOLD": Ladder(Decimal("1.5"), Decimal("0.5"), (200, 40, 75, 30, 90)),
    "SILV": Ladder(Decimal("0.05"), Decimal("0.01"), (600, 110, 180, 90, 250)),
    "NG": Ladder(Decimal("0.004"), Decimal("0.002"), (100, 60, 140, 80, 200)),
}
_WHEAT = Ladder(Decimal(30), Decimal(20), (12, 20, 35))


class Books:
    def __init__(self, cast: Cast) -> None:
        self._cast = cast
        self._resting_until: dict[str, datetime] = {}

    async def tend(self, now: datetime) -> None:
        """Quote around each settlement price, and put back what has been taken."""
        operator = self._cast.operator
        futures = [each async for each in operator.settlement.list_contract_standings() if each.commodity in LADDERS]
        for each in (each for each in futures if each.status == "expired"):
            with unless_refused():
                await operator.settlement.set_final_price(
                    contract=each.contract, price=each.price, reason="The practice market's last settlement price"
                )
        with unless_refused():
            ladders = {each.contract: LADDERS[each.commodity] for each in futures if each.status == "trading"}
            await self._keep(self._cast.members["MAKER"], ladders, now)
        with unless_refused():
            await self._keep(self._cast.rival, dict.fromkeys(_FORWARDS, _WHEAT), now)

    async def trade(self, now: datetime) -> None:
        """The rival takes a little of one future's best quote, so that prices move when nobody else trades."""
        chance, rival = random.Random(now.timestamp()), self._cast.rival
        standings = rival.settlement.list_contract_standings(status="trading")
        if futures := [each.contract async for each in standings if each.commodity in LADDERS]:
            book = await rival.matching.get_book(contract=chance.choice(futures), depth=1)
            side = chance.choice(list(_SIGNS))
            for best in book.asks if side == "buy" else book.bids:
                await rival.matching.place_order(
                    contract=book.contract, side=side, price=best.price, quantity=chance.randint(1, 9), type="ioc"
                )

    async def _keep(self, trader: AsyncClient, ladders: Mapping[str, Ladder], now: datetime) -> None:
        # A person who is signed in as the same member keeps their own orders.
        orders = [each async for each in trader.matching.list_orders() if each.reference == _REFERENCE]
        for contract, ladder in ladders.items():
            if now < self._resting_until.get(contract, now):
                continue
            book = await trader.matching.get_book(contract=contract, depth=1)
            own = [each for each in orders if each.contract == contract]
            if book.open and not await submit(trader, requote(contract, ladder.around(book.settlement_price), own)):
                self._resting_until[contract] = now + REST_AFTER_REFUSAL


def requote(
    contract: str, wanted: Mapping[tuple[models.Side, Decimal], int], resting: Sequence[models.Order]
) -> list[models.OrderCommand]:
    """Cancels come first, or a new bid could meet an old offer."""
    commands = [models.OrderCommand(cancel=each.order_id) for each in resting if (each.side, each.price) not in wanted]
    missing = Counter(wanted)
    for each in resting:
        missing[each.side, each.price] -= each.open
    for (side, price), quantity in (+missing).items():
        order = models.NewOrder(contract=contract, side=side, price=price, quantity=quantity, reference=_REFERENCE)
        commands.append(models.OrderCommand(place=order))
    return commands


async def submit(trader: AsyncClient, commands: Sequence[models.OrderCommand], request_id: str | None = None) -> bool:
    """Return whether all were carried out."""
    if not commands:
        return True
    batch = models.OrderBatch(request_id=request_id, commands=commands)
    (result,) = [each async for each in trader.matching.submit_batches([batch])]
    refusals = [each for each in (result.refusal, *(outcome.refusal for outcome in result.outcomes)) if each]
    for refusal in refusals[:1]:
        note_refusal(refusal.reason, refusal.message)
    return not refusals
