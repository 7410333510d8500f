"""A commodity's settlement price, which its forwards and swaps are cleared at: the operator's, or one forward's."""

from datetime import datetime
from decimal import Decimal

from cornex_core.commodities import MAX_PRICE_ROUBLES, CommodityTerms
from cornex_core.explanation import Explanation
from cornex_core.exposures import Exposures
from cornex_core.figures import check_between, ticks_of
from cornex_core.text import required
from cornex_core.unusual import at_stake, needs_confirmation, price_outside_range
from cornex_settlement.domain.contracts import Forward
from cornex_settlement.domain.prices import BY_OPERATOR, CommodityPrice, Occasion, Price
from cornex_settlement.domain.register import PriceRegister


def check_commodity_price(
    register: PriceRegister, terms: CommodityTerms, value: Decimal, reason: str, confirmed: bool, exposures: Exposures
) -> CommodityPrice:
    """The operator's price as it would be set. This changes nothing."""
    new = ticks_of(value, terms.grid)
    check_between(value, "price", "0.01", MAX_PRICE_ROUBLES)
    required(reason, "reason")
    present = register.state.commodity_price(terms)
    old, limits = present // terms.tick, terms.price_limits(present)
    change = price_outside_range(terms.commodity, terms.grid, old, terms.grid.decimal(new), limits)
    if change and not confirmed:
        move = exposures.commodities[terms.commodity].quantity * (new - old) * terms.grid.tick
        raise needs_confirmation(change, exposures.effect(Explanation("price_effect.revaluation", by=at_stake(move))))
    return CommodityPrice(terms.commodity, new * terms.tick, reason, register.now)


def give_commodity_price(register: PriceRegister, price: CommodityPrice, login: str) -> None:
    """It also becomes the previous price of each of the commodity's forwards that still trades."""
    listings, now = register.listings, register.now
    for forward in listings.forwards_on(price.commodity):
        if not forward.has_expired(listings.schedule.date_of(now)):
            register.record(_interim_price(register, forward, price.kopecks // forward.terms.tick, price.reason, login))
            register.overrule_trades(forward.code, now)
    register.publish_commodity_price(price)


def bring_within_bounds(register: PriceRegister) -> None:
    """Give each commodity whose stored price is older than the bounds the nearest price that it can have."""
    for commodity, kopecks in sorted(register.state.commodity_prices.items()):
        if (nearest := register.listings.clearing_terms[commodity].within_bounds(kopecks)) != kopecks:
            reason = Explanation("price_reason.highest")
            give_commodity_price(register, CommodityPrice(commodity, nearest, reason, register.now), login="")


def price_new_forward(register: PriceRegister, forward: Forward, at: datetime) -> None:
    """A forward is listed at its commodity's price (5)."""
    ticks, day = forward.starting_price(register.state.commodity_prices), register.listings.business_day_from(at)
    register.record(Price(forward, day, Occasion.LISTING, ticks, "5", at))


def align_new_source(register: PriceRegister, forward: Forward) -> None:
    """A new source starts from its commodity's price. Its own may be an old one, which would come back."""
    ticks = forward.starting_price(register.state.commodity_prices)
    if ticks != register.state.previous_of(forward).latest:
        reason = Explanation("price_reason.became_source", commodity=forward.commodity)
        register.record(_interim_price(register, forward, ticks, reason))


def follow_source(register: PriceRegister, source: Price) -> None:
    """The commodity takes the price that its source was fixed at, if that is a new one."""
    terms, code = register.listings.clearing_terms[source.contract.commodity], source.contract.code
    if (kopecks := source.ticks * terms.tick) != register.state.commodity_price(terms):
        reason = Explanation("price_reason.from_source", contract=code, by_clause=source.clause)
        register.publish_commodity_price(CommodityPrice(terms.commodity, kopecks, reason, source.fixed_at, code))


def _interim_price(
    register: PriceRegister, forward: Forward, ticks: int, reason: str | Explanation, login: str = ""
) -> Price:
    day = register.listings.business_day_from(register.now)
    return Price(forward, day, Occasion.INTERIM, ticks, BY_OPERATOR, register.now, reason=reason, set_by=login)
