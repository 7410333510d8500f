"""The stored form of the trading days: a row for each of the two dates."""

from datetime import date

from cornex_marketmakers.domain.trading_days import TradingDays
from cornex_marketmakers.store import opened_day
from cornex_runtime.commit.transaction import Transaction

_OPENED, _COMING = "futures", "coming"


def load_trading_days(tx: Transaction) -> TradingDays:
    days = {row.market: row.trading_day for row in tx.rows(opened_day.select())}
    return TradingDays(days.get(_OPENED), days.get(_COMING, date.min))


def save_trading_days(tx: Transaction, days: TradingDays, before: TradingDays) -> None:
    if days.coming != before.coming:
        tx.put(opened_day, market=_COMING, trading_day=days.coming)
    if days.opened != before.opened:
        tx.put(opened_day, market=_OPENED, trading_day=days.opened)
