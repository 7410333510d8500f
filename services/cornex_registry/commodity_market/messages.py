"""Clearing terms, between the API's messages and the rules' own types."""

from decimal import Decimal

from cornex.api.registry.v1 import commodities_pb2 as api
from cornex_core.commodities import MAX_PRICE_ROUBLES, parse_quantity, quantity_text
from cornex_core.exact import money_text, parse_roubles
from cornex_core.explanation import Term
from cornex_core.figures import figure_text, parse_figure
from cornex_core.refusal import invalid
from cornex_core.text import required
from cornex_registry.domain.clearing_terms import ClearingTerms, InterestRate
from cornex_registry.domain.risk_levels import concentration_limit_name, risk_rate_name
from cornex_runtime.wire import changed


def check_vat_class(vat_class: api.VatClass.ValueType) -> None:
    if not vat_class or vat_class not in api.VatClass.values():
        raise invalid("BAD_VAT_CLASS")


def check_complete(terms: api.ClearingTerms) -> None:
    """These have no default."""
    needed = {
        "lot": terms.lot,
        "listing price": terms.listing_price,
        "vat class": terms.vat_class,
        "price range": terms.price_range,
        "risk rates": terms.risk_rates,
        "concentration limits": terms.concentration_limits,
    }
    if missing := tuple(Term(name) for name, value in needed.items() if not value):
        raise invalid("MISSING_FIELD.clearing_terms", commodity=terms.commodity, missing=missing)
    check_vat_class(terms.vat_class)


def parse_clearing_terms(terms: api.ClearingTerms) -> ClearingTerms:
    limits = enumerate(terms.concentration_limits, 1)
    return ClearingTerms(
        commodity=terms.commodity,
        price_range=parse_figure(terms.price_range, "price range"),
        swap_rate=parse_figure(terms.swap_rate, "swap rate"),
        swap_range=parse_figure(terms.swap_range, "swap range"),
        forced_swap_rate=parse_figure(terms.forced_swap_rate, "forced swap rate"),
        penalty_rate=parse_figure(terms.penalty_rate, "penalty rate"),
        forwarding_penalty_rate=parse_figure(terms.forwarding_penalty_rate, "forwarding penalty rate"),
        risk_rates=tuple(parse_figure(rate, risk_rate_name(level)) for level, rate in enumerate(terms.risk_rates, 1)),
        interest_rates=tuple(InterestRate(each.from_days, _parse_interest(each.rate)) for each in terms.interest_rates),
        lot=parse_quantity(terms.lot, "lot", most="1000000"),
        concentration_limits=tuple(parse_figure(limit, concentration_limit_name(level)) for level, limit in limits),
        tick=parse_roubles(terms.tick, "tick", "0.01", MAX_PRICE_ROUBLES),
        listing_price=parse_roubles(terms.listing_price, "listing price", "0.01", MAX_PRICE_ROUBLES),
        forwarding_fee=parse_roubles(terms.forwarding_fee, "forwarding fee", "0", MAX_PRICE_ROUBLES),
    )


def _parse_interest(rate: str) -> Decimal:
    return parse_figure(required(rate, "interest rate"), "interest rate")


def as_published(asked: api.ClearingTerms, terms: ClearingTerms) -> api.ClearingTerms:
    """Rates stay as they were written. Quantities and sums of money get their standard decimals."""
    return changed(
        asked,
        lot=quantity_text(terms.lot),
        concentration_limits=map(figure_text, terms.concentration_limits),
        tick=money_text(terms.tick),
        listing_price=money_text(terms.listing_price),
        forwarding_fee=money_text(terms.forwarding_fee),
    )
