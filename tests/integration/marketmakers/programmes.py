"""A small programme. Brent stands at 100.00, so its allowed spread is 0.20, and a contract's fees are 4.40."""

from decimal import Decimal

from cornex import models


def obligation(**changes):
    terms = {"underlying": "BR", "month": 1, "spread_rate": Decimal("0.002"), "spread_floor": Decimal(0), "size": 10}
    return models.ProgrammeObligation(**terms | {"min_percent": Decimal(60)} | changes)


def programme(market, **changes):
    terms = {"code": "SMALL", "based_on": "PROGRAM-1", "obligations": [obligation()]}
    return market.operator.marketmakers.set_programme(**terms | changes)


def agree(market, **changes):
    return market.operator.marketmakers.create_maker_agreement(**{"member": "MM", "programme": "SMALL"} | changes)


def quote(maker, size=10, **more):
    maker.buy("99.90", size, **more)
    return maker.sell("100.10", size, **more).order


def status(maker, agreement_id=1):
    return maker.marketmakers.get_maker_status(agreement_id=agreement_id).obligations
