"""A forced swap starts from the settlement price as the books closed, at 16:00 (NCC 17.2.4)."""

from dataclasses import dataclass
from datetime import datetime

from cornex.api.settlement.v1.events_pb2 import CommodityPriceSet
from cornex_clearing.accounts.today import Today
from cornex_clearing.store import prices_at_the_close
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_reference.kept_prices import CommodityPrices
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import moment


@dataclass
class BasePrices:
    """Keeps a commodity's old price for the rest of the day, if a new one is set after the close."""

    _directory: Directory
    _rules: ClearingRules
    _today: Today
    _prices: CommodityPrices

    def before_price_set(self, tx: Transaction, event: CommodityPriceSet, _: datetime) -> None:
        commodity, today = event.price.commodity, self._today()
        if moment(event.price.set_at) > self._directory.schedule.at(today, self._rules.books_close):
            tx.put(prices_at_the_close, commodity=commodity, date=today, price=self.of(tx, commodity))

    def of(self, tx: Transaction, commodity: str) -> int:
        columns = prices_at_the_close.c
        kept = tx.row(prices_at_the_close.select().where(columns.commodity == commodity, columns.date == self._today()))
        return int(kept.price) if kept else self._prices.of(commodity)
