"""TRANSITIONAL: the checks of `cornex_core.lot_market`, for callers that still hold a lot's terms as a message."""

from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from fractions import Fraction

from cornex.api.auctions.v1 import lots_pb2 as api
from cornex.api.registry.v1.registry_pb2 import ADMISSION_LOTS
from cornex_core.lot_numbers import parse_lot_price
from cornex_core.lot_terms import Leave, LotTerms
from cornex_reference.directory import Directory
from cornex_reference.lot_terms import without_leave
from cornex_runtime.wire import EPOCH

__all__ = ["LotChecks", "check_leave", "without_leave"]


def _typed(terms: api.LotTerms) -> LotTerms:
    numbers = Fraction(terms.quantity), Fraction(terms.price)
    return LotTerms(
        terms.commodity, *numbers, terms.currency, producer=terms.producer, origin_country=terms.origin_country
    )


def check_leave(terms: api.LotTerms) -> None:
    if terms.HasField("lowest_price"):
        parse_lot_price(terms.lowest_price, "lowest price")
        replace(_typed(terms), leave=Leave(terms.may_lower, Decimal(terms.lowest_price))).check_leave()


class LotChecks:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._lots = directory.lots

    def is_admitted(self, member: str) -> bool:
        return self._directory.is_admitted(member, ADMISSION_LOTS)

    def check_admitted(self, member: str) -> None:
        self._directory.check_admitted(member, ADMISSION_LOTS)
        self._lots.market(EPOCH).check_residence_known(member)

    def check_not_banned(self, terms: api.LotTerms) -> None:
        self._lots.market(EPOCH).check_not_banned(terms.commodity)

    def check_floor(self, terms: api.LotTerms, price: Fraction, now: datetime) -> None:
        self._lots.market(now).check_floor(_typed(terms).at_price(price))

    def check_corridor(self, terms: api.LotTerms, now: datetime) -> None:
        self._lots.market(now).check_corridor(_typed(terms))

    def check_seller(self, terms: api.LotTerms, now: datetime) -> None:
        self._lots.market(now).check_seller(_typed(terms))

    def check_buyer(self, member: str, terms: api.LotTerms, now: datetime) -> None:
        self._lots.market(now).check_buyer(member, _typed(terms))
