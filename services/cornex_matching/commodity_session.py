"""The hours, price ranges and delivery terms of the books of forwards and swaps."""

from datetime import date, datetime, timedelta

from cornex.api.matching.v1.order_book_pb2 import DeliveryTerms
from cornex_core.commodities import RATE_GRID, CommodityContract, quantity_text
from cornex_core.exact import money_text
from cornex_core.refusal_text import against_rules
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_reference.kept_prices import CommodityPrices
from cornex_runtime.commit.transaction import Transaction

LAPSE_TIMER = "commodity_books_close"


class CommoditySession:
    """These books close before the day's clearing pool is drawn up, whatever the futures' timetable."""

    def __init__(self, directory: Directory, prices: CommodityPrices, rules: ClearingRules) -> None:
        self._directory = directory
        self._prices = prices
        self._rules = rules

    def trading_day(self, now: datetime) -> date:
        """The day that is under way or comes next."""
        schedule = self._directory.schedule
        today = schedule.date_of(now)
        over = now >= schedule.at(today, self._rules.books_close)
        return schedule.calendar.on_or_after(today + timedelta(days=over))

    def dates(self, contract: CommodityContract, now: datetime) -> tuple[date, ...]:
        return contract.dates(self.trading_day(now), self._directory.schedule.calendar)

    def forwards_of_the_day(self, now: datetime) -> tuple[date, list[CommodityContract]]:
        """At the close: the day, and the forwards that could trade in it."""
        day, calendar = self._directory.schedule.date_of(now), self._directory.schedule.calendar
        contracts = (each for _, each in sorted(self._directory.cleared.contracts.items()))
        return day, [each for each in contracts if not each.is_swap and each.trades_on(day, calendar)]

    def why_closed(self, contract: CommodityContract, now: datetime) -> str:
        schedule, day = self._directory.schedule, self.trading_day(now)
        if not contract.trades_on(day, schedule.calendar):
            return f"{contract.code} traded until {self.dates(contract, now)[0]}."
        opens_at = schedule.at(day, self._rules.books_open)
        return f"The books of forwards and swaps are closed until {schedule.text(opens_at)}." if now < opens_at else ""

    def check_open(self, contract: CommodityContract, now: datetime) -> None:
        if why := self.why_closed(contract, now):
            raise against_rules("NOT_OPEN", why)

    def settlement_price(self, contract: CommodityContract) -> int:
        """In ticks. For a swap, the middle of its range."""
        terms = self._directory.cleared.terms[contract.commodity]
        if contract.is_swap:
            return int(terms.swap_rate / RATE_GRID.tick)
        return self._prices.of(contract.commodity) // terms.tick

    def price_limits(self, contract: CommodityContract) -> tuple[int, int]:
        terms = self._directory.cleared.terms[contract.commodity]
        return contract.price_limits(terms, self._prices.of(contract.commodity))

    def delivery(self, contract: CommodityContract, lots: int, now: datetime) -> DeliveryTerms:
        first, *second = self.dates(contract, now)
        return DeliveryTerms(
            goods=contract.goods,
            quantity=quantity_text(lots * contract.lot),
            settlement_date=first.isoformat(),
            second_date=second[0].isoformat() if second else None,
            base_price=money_text(self._prices.of(contract.commodity)) if second else None,
        )

    def lapse_at_the_close(self, tx: Transaction) -> None:
        tx.timers.set(LAPSE_TIMER, "", self._directory.schedule.at(self.trading_day(tx.now), self._rules.books_close))
