"""How long a default's closing goes on, and how its trades are recorded (NCC 16.2, 16.4, 16.16, 17.6)."""

from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal

from cornex_clearing.domain.defaults.decisions import Circumstances
from cornex_clearing.domain.defaults.default import ClosingOrder, Default, DefaultKind
from cornex_core.business_calendar import BusinessCalendar
from cornex_core.explanation import Explanation, Term
from cornex_core.side import Side

# Goods that are sold for a default settle on the third settlement day (17.5.5), and are on offer for as long.
SALE_SETTLEMENT_DAYS = 3
# Orders that reach matching later than this rest on old state, and do not trade.
ORDERS_LAST = timedelta(minutes=5)


def sale_date(today: date, calendar: BusinessCalendar) -> date:
    return calendar.shift(today, SALE_SETTLEMENT_DAYS)


def is_barred(default: Default, circumstances: Circumstances) -> bool:
    """Whether its closing must end, whatever is left.

    No goods are bought in for an insolvent member (16.2.1), though its positions and goods are still sold. A day
    without forced contracts (16.16) ends a close-out, which the next deadline for margin calls begins again. It only
    pauses any other closing.
    """
    if default.kind is DefaultKind.DELIVERY:
        return circumstances.insolvent
    return default.kind is DefaultKind.MARGIN_CALL and circumstances.bars_contracts


def reason_to_end(
    default: Default, planned: Sequence[ClosingOrder], circumstances: Circumstances
) -> Explanation | None:
    """Why the Settlement Regime is now lifted (16.4), or None if it stays."""
    if is_barred(default, circumstances):
        return Explanation("regime.no_contracts")
    return None if planned else Explanation("regime.nothing_left")


def lapse_of_sale(
    default: Default, circumstances: Circumstances, today: date, calendar: BusinessCalendar
) -> Explanation | None:
    """Goods that nobody has bought in time are taken off the market, but not on a day without forced contracts."""
    on_sale = default.kind is DefaultKind.PAYMENT and default.closing and not circumstances.bars_contracts
    if on_sale and default.found_on <= calendar.shift(today, -SALE_SETTLEMENT_DAYS):
        return Explanation("regime.not_bought", days=SALE_SETTLEMENT_DAYS)
    return None


def trade_particulars(side: Side, lots: int, asset: str, price: Decimal, trade_id: int | None = None) -> Explanation:
    """A trade in a book has a `trade_id`, and a balancing trade has none."""
    verb = Term("bought" if side is Side.BUY else "sold")
    if trade_id is None:
        return Explanation("measure.balancing_trade", side=verb, lots=lots, asset=asset, price=price)
    return Explanation("measure.closing_trade", side=verb, lots=lots, contract=asset, price=price, trade_id=trade_id)
