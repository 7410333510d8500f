"""Who may trade which goods at lot auctions, and at what price. It holds for filed bids and in a session alike."""

from datetime import datetime
from fractions import Fraction

from cornex.api.auctions.v1.lots_pb2 import LotTerms
from cornex.api.registry.v1.registry_pb2 import ADMISSION_LOTS
from cornex_core.lot_numbers import PRICE_PLACES, cost_of, parse_lot_price, round_to, sum_text
from cornex_core.refusal_text import against_rules, denied, invalid
from cornex_reference.directory import Directory
from cornex_runtime.wire import changed


def without_leave(terms: LotTerms) -> LotTerms:
    """How far a seller would give way is for the Makler alone."""
    return changed(terms, may_lower=None, lowest_price=None, may_divide=None)


def check_leave(terms: LotTerms) -> None:
    if not terms.HasField("lowest_price"):
        return
    if parse_lot_price(terms.lowest_price, "lowest price") > Fraction(terms.price) or not terms.may_lower:
        message = f"A lowest price goes with may_lower, and must not be above the lot's price, {terms.price}."
        raise invalid("BAD_LEAVE", message, "BUCE 3.8.4")


class LotChecks:
    """No message names the buyer, because in a reverse session it is the sellers who hear it."""

    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._lots = directory.lots
        self._rules = directory.lots.rules

    def is_admitted(self, member: str) -> bool:
        return self._directory.is_admitted(member, ADMISSION_LOTS)

    def check_admitted(self, member: str) -> None:
        self._directory.check_admitted(member, ADMISSION_LOTS)
        if member not in self._lots.members:
            message = f"The residence of {member} is not recorded; the operator enters it with SetLotMember."
            raise denied("NOT_ADMITTED", message)

    def check_not_banned(self, terms: LotTerms) -> None:
        if self._lots.commodity(terms.commodity).banned:
            message = f"{terms.commodity} is in the register of goods that may not be imported or sold."
            raise against_rules("BANNED_GOODS", message, "BUCE 2.18")

    def check_floor(self, terms: LotTerms, price: Fraction, now: datetime) -> None:
        if (floor := self._limit("floor", terms, now)) and price < floor:
            message = f"The price is {_text(price)} {terms.currency}; {terms.commodity} has a floor of {_text(floor)}."
            raise against_rules("BELOW_FLOOR", message, "BUCE 2.6")

    def check_corridor(self, terms: LotTerms, now: datetime) -> None:
        if not (quotation := self._limit("quotation", terms, now)):
            return
        width = quotation * Fraction(self._lots.commodities[terms.commodity].corridor)
        lowest, highest = (round_to(edge, PRICE_PLACES) for edge in (quotation - width, quotation + width))
        if not lowest <= Fraction(terms.price) <= highest:
            message = (
                f"The starting price is {terms.price} {terms.currency}; with the quotation at {_text(quotation)} "
                f"it must be from {_text(lowest)} to {_text(highest)}."
            )
            raise against_rules("OUTSIDE_CORRIDOR", message, "BUCE 2.7")

    def check_seller(self, terms: LotTerms, now: datetime) -> None:
        """A large lot of listed goods tells its origin, and its producer if that is abroad (BUCE 2.18)."""
        if not self._is_large(terms, now):
            return
        if not terms.origin_country or (self._is_from_abroad(terms) and not terms.producer):
            message = (
                f"A sale of {terms.commodity} for over {self._rules.origin_base_units:,} base units must be filed with "
                f"its origin_country, and outside {', '.join(self._rules.union_countries)} with its producer too."
            )
            raise against_rules("ORIGIN_NEEDED", message, "BUCE 2.18")

    def check_buyer(self, member: str, terms: LotTerms, now: datetime) -> None:
        hs_code, buyer = self._lots.commodities[terms.commodity].hs_code, self._lots.members[member]
        if hs_code.startswith(self._rules.own_use_codes) and not hs_code.startswith(tuple(buyer.own_use)):
            message = (
                f"Goods of the HS code {hs_code} are sold only for the buyer's own use; "
                "the operator records that use from its documents."
            )
            raise against_rules("OWN_USE_ONLY", message, "BUCE 2.16")
        needs_approval = buyer.procurement_rules and terms.commodity not in buyer.approvals
        if needs_approval and self._is_from_abroad(terms) and self._is_large(terms, now):
            message = (
                f"A buyer under the procurement rules needs approval for {terms.commodity} from "
                f"{terms.origin_country} worth over {self._rules.origin_base_units:,} base units, and none is recorded."
            )
            raise against_rules("APPROVAL_NEEDED", message, "BUCE 2.18")

    def _is_from_abroad(self, terms: LotTerms) -> bool:
        return terms.origin_country not in ("", *self._rules.union_countries)

    def _is_large(self, terms: LotTerms, now: datetime) -> bool:
        if not self._lots.commodities[terms.commodity].origin_rule:
            return False
        cost = cost_of(Fraction(terms.price), Fraction(terms.quantity)) * self._rate(terms.currency, now)
        return cost > self._rules.origin_base_units * Fraction(self._rules.base_unit)

    def _limit(self, name: str, terms: LotTerms, now: datetime) -> Fraction | None:
        """The floor or the quotation in the lot's currency, converted if need be from the first that is set."""
        known = {each.currency: getattr(each, name) for each in self._lots.commodities[terms.commodity].limits}
        for currency in (terms.currency, *known):
            if limit := known.get(currency):
                exact = Fraction(limit) * self._rate(currency, now) / self._rate(terms.currency, now)
                return round_to(exact, PRICE_PLACES)
        return None

    def _rate(self, currency: str, now: datetime) -> Fraction:
        return self._lots.latest_rate(currency, self._lots.schedule.date_of(now))


def _text(price: Fraction) -> str:
    return sum_text(round_to(price, PRICE_PLACES))
