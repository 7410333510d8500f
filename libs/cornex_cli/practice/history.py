"""The days before a practice market opens, played quickly so that every page has something to show."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from datetime import date, datetime, time
from decimal import Decimal
from functools import partial

from cornex import AsyncClient, models
from cornex_cli.practice.auctions import Auctions, offer
from cornex_cli.practice.books import LADDERS, requote, submit
from cornex_cli.practice.cast import Cast, unless_refused
from cornex_cli.practice.hours import Hours
from cornex_cli.practice.lot_sessions import LotSessions
from cornex_cli.sample_market import contract_code, listing_price

# The latest start that leaves time to propose an auction and to announce a lot session for February.
BEGINS_AT = datetime.fromisoformat("2027-02-18T06:00:00+03:00")
OPENING_DAY = date(2027, 3, 1)
# Russia's business days until then, a working Saturday among them.
_DAYS = [date(2027, 2, day) for day in (18, 19, 20, 24, 25, 26)]
_FIRST_WEEK = [date(2027, 3, day) for day in range(1, 6)]
_AUCTION_DAY = _DAYS[-2]
_AUCTION_TURNS = range(3)
# Each period's settlement price, in half spreads from the listing price, at which the market then opens.
_PATHS = {
    "BR": (-6, -15, -22, -17, -9, -12, 2, 9, 14, 6, -3, 0),
    "GOLD": (3, 9, 7, 14, 18, 11, 12, 4, -5, -8, -2, 0),
    "SILV": (2, 6, 3, 8, 11, 9, 3, -2, -6, -3, -4, 0),
    "NG": (-4, 5, 12, 8, -3, -11, -16, -9, -12, -4, 3, 0),
}
_NOTICE = (
    "This is a practice market: its firms, prices and money are made up. "
    "Its clock keeps real pace, and skips the hours and days when the books are closed."
)


class History:
    def __init__(self, cast: Cast, hours: Hours) -> None:
        self._cast = cast
        self._hours = hours
        self._auctions = Auctions(cast, hours)
        self._lots = LotSessions(cast, hours)
        self._futures = {underlying: contract_code(underlying, BEGINS_AT.date()) for underlying in _PATHS}

    async def play(self) -> None:
        """After an interruption it goes on from the scene that the clock stands at, which is safe to play twice."""
        registry = self._cast.operator.registry
        now = (await registry.get_clock()).now
        for at, scene in sorted(self._scenes(), key=lambda each: each[0]):
            if at >= now:
                await registry.advance_clock(to=at)
                with unless_refused():
                    await scene()

    def _scenes(self) -> list[tuple[datetime, Callable[[], Awaitable[None]]]]:
        hours, day = self._hours, _AUCTION_DAY
        periods = [at for each in _DAYS for at in (hours.dawn(each), hours.pause(each)[1])]
        return [
            (BEGINS_AT, self._prepare),
            (periods[-1], self._overreach),
            *((at, partial(self._trade, period)) for period, at in enumerate(periods)),
            (hours.dawn(_DAYS[-3]), partial(self._lots.file, day)),
            (hours.dawn(_DAYS[-3]), partial(self._lots.schedule, _FIRST_WEEK)),
            (hours.lots_start(day), partial(self._lots.tend, hours.lots_start(day))),
            (hours.opening(day), self._bid_at_auctions),
            (hours.opening(day), self._bid_for_lots),
            (hours.opening(day), partial(self._buy_wheat, "WHEAT-T0", 15_020)),
            (hours.pause(day)[1], self._do_paperwork),
            (hours.pause(_DAYS[-1])[1], partial(self._buy_wheat, "WHEAT-T3", 15_000)),
            (hours.pause(_DAYS[-1])[1], partial(self._lots.file, OPENING_DAY)),
            (hours.dawn(OPENING_DAY), self._announce),
        ]

    async def _prepare(self) -> None:
        operator, hours = self._cast.operator, self._hours
        await operator.registry.confirm_calendar_year(request_id="practice year", year=OPENING_DAY.year)
        for underlying in _PATHS:
            await operator.registry.set_contract_cycle(
                request_id=f"practice cycle {underlying}",
                underlying=underlying,
                months=[3, 6, 9, 12],
                expiry_day=18,
                listed=1,
            )
        for turn in _AUCTION_TURNS:
            client, terms = offer(turn, hours.opening(_AUCTION_DAY), hours.at(_AUCTION_DAY, time(10, 20)))
            await self._cast.members[client].auctions.submit_proposal(
                request_id=f"practice proposal {turn}", terms=terms
            )
        await self._lots.schedule([_AUCTION_DAY], ["electronic"])
        await self._auctions.propose(OPENING_DAY)
        await self._measure_presence_by_day()

    async def _measure_presence_by_day(self) -> None:
        """Program 1 holds before the opening, in hours that the clock skips; this agreement is one to watch live."""
        hours, day = self._hours, OPENING_DAY
        pause, resumption = hours.pause(day)
        makers = self._cast.operator.marketmakers
        await makers.set_programme(
            request_id="practice programme",
            code="BY-DAY",
            based_on="PROGRAM-1",
            name="The practice day, unpaid",
            effective_date=day,
            active_share=Decimal(0),
            passive_share=Decimal(0),
            s1=Decimal(0),
            s2=Decimal(0),
            quanta=[
                models.Quantum(start=f"{start:%H:%M}", end=f"{end:%H:%M}")
                for start, end in ((hours.opening(day), pause), (resumption, hours.close(day)))
            ],
            obligations=[
                models.ProgrammeObligation(
                    underlying=underlying,
                    contract=contract,
                    month=1,
                    min_percent=Decimal(0),
                    spread_rate=Decimal("0.005"),
                    spread_floor=2 * LADDERS[underlying].half_spread,
                    size=LADDERS[underlying].sizes[0],
                )
                for underlying, contract in self._futures.items()
            ],
        )
        await makers.create_maker_agreement(
            request_id="practice agreement", member="MAKER", programme="BY-DAY", first_day=day
        )

    async def _trade(self, period: int) -> None:
        """The maker's quotes move, and a trade with them sets the period's price."""
        maker, quotes, takings = self._cast.members["MAKER"], [], []
        resting = [each async for each in maker.matching.list_orders()]
        for number, (underlying, contract) in enumerate(self._futures.items()):
            ladder, path = LADDERS[underlying], _PATHS[underlying]
            price = listing_price(underlying) + path[period] * ladder.half_spread
            rising = path[period] > (path[period - 1] if period else 0)
            middle = price - ladder.half_spread if rising else price + ladder.half_spread
            quotes += requote(contract, ladder.around(middle), [each for each in resting if each.contract == contract])
            quantity = 3 + (period * 5 + number * 3) % 8
            order = models.NewOrder(contract=contract, side="buy" if rising else "sell", price=price, quantity=quantity)
            takings.append(models.OrderCommand(place=order))
        await submit(maker, quotes)
        taker = self._cast.rival if period % 3 == 2 else await self._fund()
        await submit(taker, takings, request_id=f"practice trades {period}")
        # What was taken is put back, or the maker would miss its obligation.
        refills = [
            models.OrderCommand(place=replace(each.place, side="sell" if each.place.side == "buy" else "buy"))
            for each in takings
            if each.place
        ]
        await submit(maker, refills, request_id=f"practice refills {period}")

    async def _overreach(self) -> None:
        """The bakery sells Brent and takes out all that it may. The last price goes against it: a margin call."""
        operator, bakery = self._cast.operator, await self._cast.person("bakery")
        if not bakery or (await bakery.clearing.get_account()).positions:
            return
        (best,) = (await bakery.matching.get_book(contract=self._futures["BR"], depth=1)).bids
        await bakery.matching.place_order(contract=self._futures["BR"], side="sell", price=best.price, quantity=12)
        await operator.registry.get_status()  # Clearing and fees catch up with the trade.
        await bakery.clearing.request_return(account="BAKERY", all_available=True)

    async def _bid_at_auctions(self) -> None:
        bidders = [await self._person("mill"), await self._fund(), self._cast.rival]
        async for auction in self._cast.operator.auctions.list_auctions(date=_AUCTION_DAY):
            terms = auction.terms
            step = terms.price_step if terms.side == "sale" else -terms.price_step
            for bidder, steps, lots in zip(bidders, (3, 5, 1), (3, 2, terms.lots), strict=True):
                await bidder.matching.place_auction_order(
                    request_id=f"practice bid {auction.auction_id}",
                    auction_id=auction.auction_id,
                    price=terms.opening_price + steps * step,
                    lots=lots,
                )

    async def _bid_for_lots(self) -> None:
        await self._lots.tend(self._hours.opening(_AUCTION_DAY))
        for session in await self._lots.of_day(_AUCTION_DAY):
            for login, lot in (("mill", 1), ("fund", 1), ("mill", 2), ("bakery", 3)):
                await (await self._person(login)).matching.bid_on_lot(
                    request_id=f"practice lot {lot}", session_id=session.session_id, lot=lot
                )

    async def _buy_wheat(self, contract: str, price: int) -> None:
        sides: dict[models.Side, AsyncClient] = {"sell": self._cast.members["FARM"], "buy": await self._fund()}
        for side, trader in sides.items():
            await trader.matching.place_order(
                request_id=f"practice {contract}", contract=contract, side=side, price=Decimal(price), quantity=4
            )

    async def _do_paperwork(self) -> None:
        """Half of the deliveries are left for their clients to report."""
        operator = self._cast.operator
        async for delivery in operator.auctions.list_deliveries():
            if delivery.agreement_id % 2 and delivery.status == "pending":
                await operator.auctions.report_delivery(agreement_id=delivery.agreement_id, status="delivered")
        for session in await self._lots.of_day(_AUCTION_DAY):
            await operator.matching.end_lot_session(
                request_id="practice end", session_id=session.session_id, reason="No more bids were made"
            )

    async def _announce(self) -> None:
        await self._cast.operator.matching.publish_notice(request_id="practice notice", text=_NOTICE)

    async def _fund(self) -> AsyncClient:
        return await self._person("fund")

    async def _person(self, login: str) -> AsyncClient:
        """The rival stands in if the password was changed while an earlier start was playing these days."""
        return await self._cast.person(login) or self._cast.rival
