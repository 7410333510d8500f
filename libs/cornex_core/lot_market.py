"""Who may trade which goods at lot auctions, and at what price. It holds for filed bids and in a session alike."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction

from cornex_core.explanation import Explanation
from cornex_core.lot_numbers import PRICE_PLACES, as_sum, round_to
from cornex_core.lot_terms import LotTerms
from cornex_core.official_rates import OfficialRates
from cornex_core.refusal import against_rules, denied
from cornex_core.venue import LotRules

# Why a session is cancelled, or ended before its start, when the calendar changes.
BECAME_DAY_OFF = Explanation("lot_session.became_day_off")


@dataclass(frozen=True)
class LotGoods:
    """The conditions on which one commodity is traded.

    `floors` and `quotations` are by currency. For any other currency the first of them is converted.
    `corridor` is the share of the quotation by which a starting price may differ from it.
    """

    hs_code: str
    corridor: Fraction = Fraction(0)
    floors: Mapping[str, Fraction] = field(default_factory=dict)
    quotations: Mapping[str, Fraction] = field(default_factory=dict)
    origin_rule: bool = False
    banned: bool = False


@dataclass(frozen=True)
class LotParticipant:
    """What the rules need to know of a member.

    `own_use` has the HS codes, or their first digits, of goods that it uses itself. `approvals` are the commodities
    that it may buy from abroad although it is under the procurement rules.
    """

    country: str
    own_use: tuple[str, ...] = ()
    procurement_rules: bool = False
    approvals: frozenset[str] = frozenset()


@dataclass(frozen=True)
class LotMarket:
    """The goods, members and rates as they stand on one day.

    No refusal names the buyer, because in a reverse session it is the sellers who hear it.
    """

    rules: LotRules
    goods: Mapping[str, LotGoods]
    participants: Mapping[str, LotParticipant]
    rates: OfficialRates
    today: date

    def goods_of(self, commodity: str) -> LotGoods:
        if commodity not in self.goods:
            raise against_rules("NOT_A_LOT_COMMODITY", commodity=commodity)
        return self.goods[commodity]

    def is_resident(self, member: str) -> bool:
        return self.participants[member].country == self.rules.country

    def check_residence_known(self, member: str) -> None:
        if member not in self.participants:
            raise denied("NOT_ADMITTED.no_residence", member=member)

    def check_not_banned(self, commodity: str) -> None:
        if self.goods_of(commodity).banned:
            raise against_rules("BANNED_GOODS", "BUCE 2.18", commodity=commodity)

    def check_floor(self, terms: LotTerms) -> None:
        """No lot starts or is sold below its commodity's floor (BUCE 2.6)."""
        floor = self._in_currency(self.goods[terms.commodity].floors, terms.currency)
        if floor and terms.price < floor:
            raise against_rules(
                "BELOW_FLOOR",
                "BUCE 2.6",
                price=as_sum(round_to(terms.price, PRICE_PLACES)),
                currency=terms.currency,
                commodity=terms.commodity,
                floor=as_sum(floor),
            )

    def check_corridor(self, terms: LotTerms) -> None:
        """A starting price lies within the corridor around its commodity's quotation (BUCE 2.7)."""
        goods = self.goods[terms.commodity]
        if not (quotation := self._in_currency(goods.quotations, terms.currency)):
            return
        width = quotation * goods.corridor
        lowest, highest = (round_to(edge, PRICE_PLACES) for edge in (quotation - width, quotation + width))
        if not lowest <= terms.price <= highest:
            raise against_rules(
                "OUTSIDE_CORRIDOR",
                "BUCE 2.7",
                price=as_sum(terms.price),
                currency=terms.currency,
                quotation=as_sum(quotation),
                lowest=as_sum(lowest),
                highest=as_sum(highest),
            )

    def check_seller(self, terms: LotTerms) -> None:
        """A large lot of listed goods tells its origin, and its producer if that is abroad (BUCE 2.18)."""
        if self._is_large(terms) and (not terms.origin_country or (self._is_from_abroad(terms) and not terms.producer)):
            raise against_rules(
                "ORIGIN_NEEDED",
                "BUCE 2.18",
                commodity=terms.commodity,
                base_units=self.rules.origin_base_units,
                union_countries=self.rules.union_countries,
            )

    def check_buyer(self, member: str, terms: LotTerms) -> None:
        """Some goods are sold only for the buyer's own use (BUCE 2.16), and large imports need approval (2.18)."""
        hs_code, buyer = self.goods[terms.commodity].hs_code, self.participants[member]
        if hs_code.startswith(self.rules.own_use_codes) and not hs_code.startswith(buyer.own_use):
            raise against_rules("OWN_USE_ONLY", "BUCE 2.16", hs_code=hs_code)
        needs_approval = buyer.procurement_rules and terms.commodity not in buyer.approvals
        if needs_approval and self._is_from_abroad(terms) and self._is_large(terms):
            raise against_rules(
                "APPROVAL_NEEDED",
                "BUCE 2.18",
                commodity=terms.commodity,
                origin_country=terms.origin_country,
                base_units=self.rules.origin_base_units,
            )

    def _is_from_abroad(self, terms: LotTerms) -> bool:
        return terms.origin_country not in ("", *self.rules.union_countries)

    def _is_large(self, terms: LotTerms) -> bool:
        if not self.goods[terms.commodity].origin_rule:
            return False
        cost = terms.cost * self.rates.latest(terms.currency, self.today)
        return cost > self.rules.origin_base_units * Fraction(self.rules.base_unit)

    def _in_currency(self, prices: Mapping[str, Fraction], currency: str) -> Fraction | None:
        """A floor or a quotation in this currency, converted if need be from the first that is set."""
        if not prices:
            return None
        source = currency if currency in prices else next(iter(prices))
        rate = self.rates.latest(source, self.today) / self.rates.latest(currency, self.today)
        return round_to(prices[source] * rate, PRICE_PLACES)
