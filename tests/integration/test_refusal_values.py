"""A program gets a refusal's values, and need not read its sentence."""

from decimal import Decimal

from tests.market import place, refused


def test_the_values_come_with_a_refused_call_with_its_repeat_and_with_a_command_of_a_batch(market):
    trader, expected = market.trader("A"), {"price": "111.00", "lowest": "90.00", "highest": "110.00"}
    for _ in range(2):
        with refused("OUTSIDE_PRICE_RANGE") as caught:
            trader.buy(111, 1, request_id="the same")
        assert (caught.value.values, caught.value.clause) == (expected, "NCC 11.3.1")
        market.restart()
    explanation = trader.batch(place("buy", 111, 1)).outcomes[0].refusal.explanation
    assert explanation.key == "OUTSIDE_PRICE_RANGE"
    assert {each.name: (each.kind, each.text) for each in explanation.values} == {
        name: ("decimal", text) for name, text in expected.items()
    }


def test_the_values_of_clearings_refusal_reach_the_trader_through_matching(new_market):
    trader = new_market().trader("A", roubles=9_999)
    with refused("SINGLE_LIMIT") as caught:
        trader.buy(100, 1)
    assert {Decimal(9_999), Decimal(-1)} <= {Decimal(each) for each in caught.value.values.values() if "." in each}


def test_a_refusal_that_quotes_the_longest_text_still_arrives(new_market):
    text = "\N{MAHJONG TILE RED DRAGON}" * 200
    with refused("BAD_CODE", text):
        new_market().operator.registry.create_member(code=text, name="Test firm")
