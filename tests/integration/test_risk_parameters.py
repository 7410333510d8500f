from decimal import Decimal

from tests.market import BRENT, contract_terms, refused

DOUBLED = [Decimal("0.2"), Decimal("0.4"), Decimal("0.6")]


def market_risks(trader):
    return {each.contract: each.market_risk for each in trader.clearing.get_account().positions}


def test_new_risk_parameters_count_at_once_in_the_limit_and_the_range_and_outlast_a_restart(quick_market):
    market, registry = quick_market, quick_market.operator.registry
    market.without_fees()
    a, b = market.trader("A", 100_000), market.trader("B")
    b.sell(100, 3)
    a.buy(100, 3)
    a.buy(91, 1)
    assert a.clearing.get_account().single_limit == 60_000

    contract = registry.set_risk_parameters(
        contract=BRENT, price_range=Decimal("0.05"), risk_rates=DOUBLED, concentration_limits=[3, 10], confirmed=True
    )
    assert list(registry.list_contracts()) == [contract]
    for _ in range(2):
        assert (market_risks(a), a.clearing.get_account().single_limit) == ({BRENT: 100_000}, 0)
        with refused("SINGLE_LIMIT"):
            a.buy(96, 1)
        with refused("OUTSIDE_PRICE_RANGE", "95.00"):
            b.buy(94, 1)
        assert market.book() == [[("91.00", 1)], []]
        market.restart()

    assert registry.set_risk_parameters(contract=BRENT, price_range=Decimal("0.050")) == contract
    assert (
        registry.set_risk_parameters(contract=BRENT, deviation_index=Decimal("0.5")).risk_rates == contract.risk_rates
    )
    assert registry.set_risk_parameters(contract=BRENT, deviation_index=Decimal(0)) == contract
    assert len(market.events("registry", "RiskParametersChanged")) == 3
    with refused("BAD_RISK_RATES"):
        registry.set_risk_parameters(contract=BRENT, risk_rates=DOUBLED[::-1])
    with refused("UNKNOWN_CONTRACT"):
        registry.set_risk_parameters(contract="NONE", price_range=Decimal("0.1"))


def test_a_dollar_tick_keeps_the_rate_of_its_last_clearing(quick_market):
    market, registry = quick_market, quick_market.operator.registry
    registry.set_currency(code="USD", rate=Decimal(80), haircut=Decimal(0))
    registry.create_contract(contract=contract_terms(code="X", tick_value=Decimal("0.1"), tick_currency="USD"))
    a, b = market.trader("A"), market.trader("B")
    b.sell(100, 1, contract="X")
    a.buy(100, 1, contract="X")
    registry.set_currency(code="USD", rate=Decimal(90))
    market.at("14:05")
    registry.set_risk_parameters(contract="X", risk_rates=DOUBLED)
    assert market_risks(a) == {"X": 18_000}
