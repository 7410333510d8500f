"""Who may bid for a lot, in whatever way, and on what terms the deal would be made."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from cornex_core.explanation import Explanation
from cornex_core.lot_market import LotMarket
from cornex_core.lot_terms import LotTerms
from cornex_core.refusal import Refusal, against_rules
from cornex_core.side import Side
from cornex_matching.domain.lots.board import Board
from cornex_matching.domain.lots.context import LotContext
from cornex_matching.domain.lots.records import Bid, BidKind, Call, Lot, Trader

NO_LONGER_ALLOWED = Explanation("lot_bid.no_longer_allowed")


def check_may_bid(board: Board, context: LotContext, lot: Lot, trader: Trader) -> None:
    member, commodity = trader.member, lot.terms.commodity
    if member == lot.owner:
        raise against_rules("OWN_LOT", lot=lot.number, member=member)
    if not board.preliminary_bids(member, commodity):
        raise against_rules("NO_PRELIMINARY_BID.for_commodity", "BUCE 2.3", member=member, commodity=commodity)
    if trader.bids_made >= context.market.rules.bids_per_trader:
        raise against_rules("TOO_MANY_ORDERS.lot_bids", login=trader.login, bids=trader.bids_made)
    if not lot.terms.quantity:
        raise against_rules("NOT_OPEN.empty_lot", lot=lot.number)
    if not context.membership.is_admitted(lot.owner):
        raise against_rules("NOT_OPEN.lot_owner_barred", lot=lot.number)


def deal_terms(board: Board, market: LotMarket, lot: Lot, bidder: str, asked: LotTerms) -> LotTerms:
    """The terms of the deal that would follow a bid, if the market's rules allow it.

    A seller that bids brings the origin of goods that it has filed: the first of its lines that will do.
    """
    terms = asked.without_leave()
    if board.session.bidders_side is Side.BUY:
        _check_deal(market, bidder, terms, lot.terms.price)
        return terms
    refusals = []
    for offered in _with_origins(terms, board.preliminary_bids(bidder, terms.commodity), market.rules.union_countries):
        try:
            market.check_seller(offered)
            _check_deal(market, lot.owner, offered, offered.price)
        except Refusal as refusal:
            refusals.append(refusal)
        else:
            return offered
    raise refusals[0] if refusals else against_rules("ORIGIN_DIFFERS", "BUCE 2.18", lot=lot.number, member=bidder)


def may_still_deal(board: Board, context: LotContext, lot: Lot, bid: Bid) -> bool:
    """The registry's data may have changed since the bid was made."""
    is_direct = board.session.bidders_side is Side.BUY
    buyer, sellers_price = (bid.member, lot.terms.price) if is_direct else (lot.owner, bid.terms.price)
    try:
        _check_deal(context.market, buyer, bid.terms, sellers_price)
    except Refusal:
        return False
    return context.membership.is_admitted(lot.owner) and context.membership.is_admitted(bid.member)


def enter_bid(
    board: Board,
    context: LotContext,
    lot: Lot,
    trader: Trader,
    terms: LotTerms,
    kind: BidKind,
    call: Call | None = None,
) -> Bid:
    """Number a bid that has passed all checks, and put it on the board."""
    bid = Bid(context.next_bid_id(), lot.number, kind, trader.member, trader.login, terms, context.now, call)
    board.add_bid(bid)
    return bid


def _check_deal(market: LotMarket, buyer: str, terms: LotTerms, sellers_price: Fraction) -> None:
    """The seller's own price decides whether a sale is large, as it did when the origin was asked (BUCE 2.18)."""
    market.check_not_banned(terms.commodity)
    market.check_floor(terms)
    market.check_buyer(buyer, terms.at_price(sellers_price))


def _with_origins(terms: LotTerms, lines: Iterable[LotTerms], union_countries: Sequence[str]) -> Iterator[LotTerms]:
    """The terms with the origin of each of a seller's lines that does not contradict what the lot asks for.

    The rules ask only whether a country and a producer are told, and whether the country is in the union. So of a
    seller's thousands of lines, only the first of each such kind is given.
    """
    kinds = set()
    for filed in lines:
        if _contradicts(terms.origin_country, filed.origin_country) or _contradicts(terms.producer, filed.producer):
            continue
        country, producer = terms.origin_country or filed.origin_country, terms.producer or filed.producer
        if (kind := (bool(country), bool(producer), country in union_countries)) not in kinds:
            kinds.add(kind)
            yield replace(terms, origin_country=country, producer=producer, vat_security=filed.vat_security)


def _contradicts(asked: str, filed: str) -> bool:
    return bool(asked and filed) and asked != filed
