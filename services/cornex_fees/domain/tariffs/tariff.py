"""The price list: general rates, flat fees, and rules that give other rates to a part of the trades."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import IntEnum, StrEnum

from cornex_core.exact import KOPECKS_PER_ROUBLE
from cornex_core.venue import Venue


class RatedFee(StrEnum):
    """A fee that is a part of a value. Each has the name that the API gives its rate."""

    EXCHANGE = "exchange_rate"
    CLEARING = "clearing_rate"
    AUCTION_WINNER = "auction_winner_rate"
    AUCTION_CLIENT = "auction_client_rate"


class FlatFee(StrEnum):
    """A fee that is a sum for a year or a month. `FIXED` is the part of the subscription that NAMEX 1 fixes."""

    SUBSCRIPTION = "subscription_fee"
    FIXED = "fixed_fee"
    TECHNICAL_CENTRE = "technical_centre_fee"
    DELIVERY_OPERATOR = "delivery_operator_fee"


def in_words(fee: RatedFee | FlatFee) -> str:
    """As a refusal names it."""
    return fee.replace("_", " ")


class TariffMarket(IntEnum):
    """Where a trade is made. Only a rule is for `ANY`."""

    ANY = 0
    FUTURES = 1
    FORWARDS = 2
    SWAPS = 3
    AUCTIONS = 4


class TariffSide(IntEnum):
    """An order's part in a trade: the incoming one is active, and the resting one passive. Auctions have no sides."""

    ANY = 0
    ACTIVE = 1
    PASSIVE = 2


@dataclass(frozen=True)
class RateRule:
    """Rates for a part of the trades. `group` is a group's name, a commodity's code, or empty for all."""

    rates: Mapping[RatedFee, Decimal]
    market: TariffMarket = TariffMarket.ANY
    group: str = ""
    side: TariffSide = TariffSide.ANY

    @property
    def fees_in_reach(self) -> tuple[RatedFee, ...]:
        """The fees that the trades of its market and side can bear."""
        in_books = self.market is not TariffMarket.AUCTIONS
        in_auctions = self.market in (TariffMarket.ANY, TariffMarket.AUCTIONS) and self.side is TariffSide.ANY
        return (
            *((RatedFee.EXCHANGE, RatedFee.CLEARING) if in_books else ()),
            *((RatedFee.AUCTION_WINNER, RatedFee.AUCTION_CLIENT) if in_auctions else ()),
        )


@dataclass(frozen=True)
class GroupedCommodity:
    """A commodity's place in an instrument group."""

    group: str
    commodity: str


@dataclass(frozen=True)
class Tariff:
    """The whole price list, as it stands at one time.

    A rate keeps the decimals that it was given with, since each charge states it.
    """

    rates: Mapping[RatedFee, Decimal]
    flat_fees: Mapping[FlatFee, int]
    rules: tuple[RateRule, ...] = ()
    groups: tuple[GroupedCommodity, ...] = ()

    def rate(self, fee: RatedFee, market: TariffMarket, commodity: str, side: TariffSide = TariffSide.ANY) -> Decimal:
        """The most particular rule counts: a commodity before a group, a group before a market, a market before a side.

        NCC 21.1 and 21.4 let rates differ in these ways. The order is ours.
        """
        widest_first = ["", *(each.group for each in self.groups if each.commodity == commodity), commodity]
        fitting = (
            rule
            for rule in self.rules
            if fee in rule.rates
            and rule.group in widest_first
            and rule.market in (TariffMarket.ANY, market)
            and rule.side in (TariffSide.ANY, side)
        )
        best = max(fitting, key=lambda rule: (widest_first.index(rule.group), rule.market, rule.side), default=None)
        return best.rates[fee] if best else self.rates[fee]


def first_tariff(venue: Venue) -> Tariff:
    """What a new exchange charges, until its operator sets a tariff."""
    return Tariff(
        rates={
            RatedFee.EXCHANGE: venue.exchange_rate,
            RatedFee.CLEARING: venue.clearing_rate,
            RatedFee.AUCTION_WINNER: venue.auction_winner_rate,
            RatedFee.AUCTION_CLIENT: venue.auction_client_rate,
        },
        flat_fees={
            FlatFee.SUBSCRIPTION: int(venue.subscription_fee * KOPECKS_PER_ROUBLE),
            FlatFee.FIXED: int(venue.fixed_fee * KOPECKS_PER_ROUBLE),
            FlatFee.TECHNICAL_CENTRE: 0,
            FlatFee.DELIVERY_OPERATOR: 0,
        },
    )
