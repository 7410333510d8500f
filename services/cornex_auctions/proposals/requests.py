"""Reads what a client asks for. A field that cannot be read is refused here, and the rules judge the rest."""

from collections.abc import Sequence
from datetime import date, time
from decimal import Decimal

from cornex.api.auctions.v1 import auctions_pb2 as api
from cornex_auctions.domain.proposals.calendar import AuctionCalendar
from cornex_auctions.domain.proposals.submission import parse_dates
from cornex_auctions.domain.proposals.term_changes import TermChanges
from cornex_auctions.domain.proposals.terms import check_joint_clients, improvement_of, prolongation_of
from cornex_auctions.domain.proposals.units import HandedInDocument
from cornex_auctions.records.fields import EnumNumbers
from cornex_core.auction_terms import AuctionTerms, SeriesPricing
from cornex_core.exact import parse_decimal
from cornex_core.refusal import concerning, invalid
from cornex_core.side import Side
from cornex_core.text import parse_date, parse_time_of_day, required
from cornex_runtime.wire import parse_moment

_SIDES = {api.AUCTION_SIDE_SALE: Side.SELL, api.AUCTION_SIDE_PURCHASE: Side.BUY}
_PRICINGS = EnumNumbers(SeriesPricing, api.SeriesPricing)


def asked_terms(asked: api.AuctionTerms, proposer: str, calendar: AuctionCalendar) -> AuctionTerms:
    if asked.side not in _SIDES:
        raise invalid("BAD_SIDE.auction")
    series, has = _series(asked.series), asked.HasField
    calendar.commodity(asked.commodity)
    basis, price_step = _basis(asked.basis), _decimal(asked.price_step, "price step")
    check_joint_clients([share.client for share in asked.shares], proposer)
    return AuctionTerms(
        clients_side=_SIDES[asked.side],
        commodity=asked.commodity,
        basis=basis,
        quality=asked.quality,
        series=series,
        shares={share.client: share.lots for share in asked.shares},
        lots=asked.lots,
        lot_size=_decimal(asked.lot_size, "lot size"),
        price_step=price_step,
        opening_price=_opening_price(asked.opening_price),
        min_participants=asked.min_participants if has("min_participants") else calendar.venue.min_participants,
        prolongation=prolongation_of(
            asked.prolongation_increment_minutes if has("prolongation_increment_minutes") else None,
            asked.prolongation_period_minutes if has("prolongation_period_minutes") else None,
        ),
        starts_at=parse_moment(asked.starts_at, "start"),
        ends_at=parse_moment(asked.ends_at, "end"),
        improvement=improvement_of(
            parse_moment(asked.improvement_starts_at, "start of improvement") if has("improvement_starts_at") else None,
            parse_moment(asked.improvement_ends_at, "end of improvement") if has("improvement_ends_at") else None,
            _per_minute(asked.improvement_per_minute) if has("improvement_per_minute") else None,
        ),
    )


def asked_changes(asked: api.AmendProposalRequest) -> TermChanges:
    has = asked.HasField

    def time_of_day(text: str, name: str, is_given: bool) -> time | None:
        return parse_time_of_day(text, name) if is_given else None

    return TermChanges(
        opening_price=_opening_price(asked.opening_price) if has("opening_price") else None,
        lot_size=_decimal(asked.lot_size, "lot size") if has("lot_size") else None,
        lots=asked.lots if has("lots") else None,
        shares=tuple((share.client, share.lots) for share in asked.shares),
        documents=handed_in(asked.documents),
        price_step=_decimal(asked.price_step, "price step") if has("price_step") else None,
        min_participants=asked.min_participants if has("min_participants") else None,
        prolongation=asked.prolongation if has("prolongation") else None,
        prolongation_increment_minutes=(
            asked.prolongation_increment_minutes if has("prolongation_increment_minutes") else None
        ),
        prolongation_period_minutes=asked.prolongation_period_minutes if has("prolongation_period_minutes") else None,
        improvement=asked.improvement if has("improvement") else None,
        improvement_start_time=time_of_day(
            asked.improvement_start_time, "improvement start time", has("improvement_start_time")
        ),
        improvement_end_time=time_of_day(
            asked.improvement_end_time, "improvement end time", has("improvement_end_time")
        ),
        improvement_per_minute=_per_minute(asked.improvement_per_minute) if has("improvement_per_minute") else None,
        basis=_basis(asked.basis) if has("basis") else None,
        quality=asked.quality if has("quality") else None,
        start_time=time_of_day(asked.start_time, "start time", has("start_time")),
        end_time=time_of_day(asked.end_time, "end time", has("end_time")),
        series=_series(asked.series),
        dates=parse_dates(asked.dates),
        stop_being_series=has("series") and not asked.series,
    )


def more_dates(texts: Sequence[str]) -> tuple[date, ...]:
    with concerning("more dates"):
        return parse_dates(texts)


def from_date(text: str) -> date | None:
    return parse_date(text, "from date") if text else None


def handed_in(documents: Sequence[api.RegisterDocument]) -> tuple[HandedInDocument, ...]:
    return tuple(
        HandedInDocument(each.number, each.issued_on, each.units if each.HasField("units") else None, each.client)
        for each in documents
    )


def _series(number: int) -> SeriesPricing | None:
    if number and not _PRICINGS.get(number):
        raise invalid("BAD_SERIES.pricing")
    return _PRICINGS.get(number)


def _basis(text: str) -> str:
    return required(text, "basis of delivery")


def _decimal(text: str, name: str) -> Decimal:
    parse_decimal(text, name)
    return Decimal(text)


def _opening_price(text: str) -> Decimal:
    with concerning("opening price"):
        return _decimal(text, "price")


def _per_minute(text: str) -> Decimal:
    return _decimal(text, "improvement per minute")
