"""Rates by market, instrument group and side."""

from cornex.api.fees.v1 import tariffs_pb2 as api
from cornex.api.fees.v1.fees_pb2 import Tariff
from cornex_core.exact import check_count, parse_between
from cornex_core.refusal_text import invalid
from cornex_core.text import check_code
from cornex_reference.directory import Directory
from cornex_runtime.wire import set_fields

TRADE_RATES = ("exchange_rate", "clearing_rate")
AUCTION_RATES = ("auction_winner_rate", "auction_client_rate")
RATES = (*TRADE_RATES, *AUCTION_RATES)
MAX_RATE = "0.1"
MAX_RULES = 200
MAX_GROUPED = 1000


def rate_for(tariff: Tariff, name: str, market: int, commodity: str, side: int = 0) -> str:
    """A commodity comes before a group, a group before a market, and a market before a side."""
    groups = ["", *(each.group for each in tariff.groups if each.commodity == commodity), commodity]
    fitting = [
        rule
        for rule in tariff.rules
        if getattr(rule, name) and rule.group in groups and rule.market in (0, market) and rule.side in (0, side)
    ]
    best = max(fitting, key=lambda rule: (groups.index(rule.group), rule.market, rule.side), default=None)
    return str(getattr(best or tariff, name))


def check_rules(tariff: Tariff, directory: Directory) -> None:
    check_count(len(tariff.rules), "number of rules", 0, MAX_RULES)
    check_count(len(tariff.groups), "number of commodities in groups", 0, MAX_GROUPED)
    for each in tariff.groups:
        directory.commodity(each.commodity)
        check_code(each.group, "group's name")
    if len({each.commodity for each in tariff.groups}) < len(tariff.groups):
        raise invalid("BAD_RULE", "A commodity is named twice in the groups; put it in one.")
    if len({(rule.market, rule.group, rule.side) for rule in tariff.rules}) < len(tariff.rules):
        raise invalid("BAD_RULE", "Two rules have the same market, group and side; give one.")
    known = {"", *directory.commodities, *(each.group for each in tariff.groups)}
    for rule in tariff.rules:
        if rule.group not in known:
            raise invalid("BAD_RULE", f"A rule is for {rule.group!r}, which is neither a group nor a commodity.")
        _check_rates(rule)


def _check_rates(rule: api.TariffRule) -> None:
    if rule.market not in api.TariffMarket.values() or rule.side not in api.TariffSide.values():
        raise invalid(
            "BAD_RULE", "A rule's market is futures, forwards, swaps or auctions, and its side active or passive."
        )
    usable: tuple[str, ...] = () if rule.market == api.TARIFF_MARKET_AUCTIONS else TRADE_RATES
    if rule.market in (0, api.TARIFF_MARKET_AUCTIONS) and not rule.side:
        usable += AUCTION_RATES
    if not (rates := set_fields(rule, "market", "group", "side")) or not rates.keys() <= set(usable):
        choice = f"one or more of: {', '.join(usable)}" if usable else "no side for auctions"
        raise invalid(
            "BAD_RULE", f"A rule gives {', '.join(rates) or 'no rate'}; for its market and side give {choice}."
        )
    for name, rate in rates.items():
        parse_between(rate, name.replace("_", " "), "0", MAX_RATE)
