"""An auction's terms and outcome between their messages and their typed form."""

from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex.api.matching.v1 import mini_session_pb2 as sessions
from cornex_core.auction_failures import Failure
from cornex_core.auction_terms import (
    AuctionTerms,
    Extract,
    Improvement,
    Prolongation,
    SeriesPricing,
    SeriesResult,
    extract_key,
)
from cornex_core.exact import decimal_text
from cornex_core.side import Side
from cornex_runtime.wire import moment, timestamp

_MINUTE = timedelta(minutes=1)
WIRE_AUCTION_SIDES = {Side.SELL: api.AUCTION_SIDE_SALE, Side.BUY: api.AUCTION_SIDE_PURCHASE}
_WIRE_PRICINGS = {
    SeriesPricing.BEST_PRICE: api.SERIES_PRICING_BEST_PRICE,
    SeriesPricing.WEIGHTED_AVERAGE: api.SERIES_PRICING_WEIGHTED_AVERAGE,
}
_PRICINGS = {number: pricing for pricing, number in _WIRE_PRICINGS.items()}
WIRE_FAILURES = {
    Failure.TOO_FEW_BIDDERS: sessions.FAILURE_REASON_TOO_FEW_BIDDERS,
    Failure.SUSPENDED: sessions.FAILURE_REASON_SUSPENDED,
    Failure.SYSTEM_DOWN: sessions.FAILURE_REASON_SYSTEM_DOWN,
    Failure.TRADING_TERMINATED: sessions.FAILURE_REASON_TRADING_TERMINATED,
    Failure.CLIENT_NOT_ADMITTED: sessions.FAILURE_REASON_CLIENT_NOT_ADMITTED,
    Failure.TERMS_CHANGED: sessions.FAILURE_REASON_TERMS_CHANGED,
    Failure.NOT_ENOUGH_UNITS: sessions.FAILURE_REASON_NOT_ENOUGH_UNITS,
}
FAILURES_BY_NUMBER = {number: failure for failure, number in WIRE_FAILURES.items()}


def auction_terms_from(message: api.AuctionTerms) -> AuctionTerms:
    """For terms that have been accepted, whose numbers and times are known to be good."""
    prolongation = improvement = None
    if increment := message.prolongation_increment_minutes:
        prolongation = Prolongation(increment * _MINUTE, message.prolongation_period_minutes * _MINUTE)
    if per_minute := message.improvement_per_minute:
        period = moment(message.improvement_starts_at), moment(message.improvement_ends_at)
        improvement = Improvement(*period, Decimal(per_minute))
    return AuctionTerms(
        clients_side=Side.SELL if message.side == api.AUCTION_SIDE_SALE else Side.BUY,
        commodity=message.commodity,
        basis=message.basis,
        lots=message.lots,
        lot_size=Decimal(message.lot_size),
        opening_price=Decimal(message.opening_price),
        price_step=Decimal(message.price_step),
        starts_at=moment(message.starts_at),
        ends_at=moment(message.ends_at),
        min_participants=message.min_participants,
        quality=message.quality,
        series=_PRICINGS.get(message.series),
        shares={share.client: share.lots for share in message.shares},
        prolongation=prolongation,
        improvement=improvement,
    )


def auction_terms_message(terms: AuctionTerms) -> api.AuctionTerms:
    prolongation, improvement = terms.prolongation, terms.improvement
    return api.AuctionTerms(
        side=WIRE_AUCTION_SIDES[terms.clients_side],
        commodity=terms.commodity,
        basis=terms.basis,
        lots=terms.lots,
        lot_size=format(terms.lot_size, "f"),
        opening_price=format(terms.opening_price, "f"),
        price_step=format(terms.price_step, "f"),
        starts_at=timestamp(terms.starts_at),
        ends_at=timestamp(terms.ends_at),
        min_participants=terms.min_participants,
        quality=terms.quality or None,
        series=_WIRE_PRICINGS[terms.series] if terms.series else None,
        shares=[api.ClientShare(client=client, lots=lots) for client, lots in terms.shares.items()],
        prolongation_increment_minutes=prolongation.increment // _MINUTE if prolongation else None,
        prolongation_period_minutes=prolongation.period // _MINUTE if prolongation else None,
        improvement_starts_at=timestamp(improvement.starts_at) if improvement else None,
        improvement_ends_at=timestamp(improvement.ends_at) if improvement else None,
        improvement_per_minute=format(improvement.per_minute, "f") if improvement else None,
    )


def series_result_from(message: api.SeriesResult) -> SeriesResult:
    return SeriesResult(date.fromisoformat(message.date), Fraction(message.best_price), Fraction(message.average_price))


def series_result_message(result: SeriesResult) -> api.SeriesResult:
    best, average = decimal_text(result.best_price), decimal_text(result.average_price)
    return api.SeriesResult(date=result.day.isoformat(), best_price=best, average_price=average)


def extracts_of(proposal: api.Proposal) -> dict[str, Extract]:
    """By client. Only a sale of carbon or quota units has any."""
    if proposal.terms.side != api.AUCTION_SIDE_SALE:
        return {}
    sold = {each.client: each.units for each in proposal.units_sold}
    return {
        each.client: Extract(
            key=extract_key(each.client, proposal.terms.commodity, each.number),
            units=Fraction(each.units),
            sold=Fraction(sold.get(each.client, 0)),
        )
        for each in proposal.documents
    }
