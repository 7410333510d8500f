from datetime import date, datetime, time
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import pytest

from cornex.api.common.v1 import common_pb2
from cornex_core.explanation import Explanation, Money, Quantity, Term
from cornex_core.refusal import against_rules, invalid
from cornex_runtime.explanations import explanation_from, explanation_message, refusal_from, refusal_message
from cornex_sentences import Catalogue, sentence
from cornex_sentences.catalogue import read_catalogue

NOON = datetime(2027, 3, 1, 12, tzinfo=ZoneInfo("Europe/Moscow"))
VALUES = [
    ("{x!r}", "{a} b", "'{a} b'"),
    ("{x:,}", 1234567, "1,234,567"),
    ("{x}", Decimal("0.0000000100"), "0.0000000100"),
    ("{x}", Fraction(1, 8), "0.125"),
    ("{x}", Money(-5), "-0.05"),
    ("{x:,}", Money(10**32 + 1, "USD"), "1" + ",000" * 10 + ".01"),
    ("{x}", Quantity(27_500), "27.500"),
    ("{x:capital}", Term("opening price"), "Opening price"),
    ("{x}", date(2027, 3, 1), "2027-03-01"),
    ("{x}", time(17, 5), "17:05"),
    ("{x}", NOON, "2027-03-01 12:00:00 MSK"),
    ("{x:or}", ("a", Money(1), 3), "a or 0.01 or 3"),
    ("{x}", tuple(range(12)), "0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11"),
    ("[{x}]", None, "[]"),
    ("[{x}]", Explanation("inner", sums=(Money(100), Money(200))), "[1.00 and 2.00]"),
]


@pytest.mark.parametrize(("template", "value", "told"), VALUES)
def test_a_value_is_told_the_same_before_and_after_it_is_stored(template, value, told):
    catalogue, explanation = Catalogue({"outer": template, "inner": "{sums:and}"}), Explanation("outer", x=value)
    stored = explanation_from(common_pb2.Explanation.FromString(explanation_message(explanation).SerializeToString()))
    assert stored == explanation
    assert sentence(explanation, catalogue) == sentence(stored, catalogue) == told


def test_a_fraction_with_no_decimal_form_and_a_flag_can_be_stored_too():
    stored = explanation_from(explanation_message(Explanation("any", third=Fraction(1, 3), flag=True)))
    assert stored.values == {"third": Decimal("0." + "3" * 20), "flag": 1}


def test_one_refusal_can_be_told_in_another_language():
    refusal = invalid("MISSING_FIELD", name=Term("reason"))
    portuguese = Catalogue({"MISSING_FIELD": "Falta {name}."}, terms={"reason": "o motivo"})
    assert (sentence(refusal), sentence(refusal, portuguese)) == ("The reason is empty; give one.", "Falta o motivo.")


def test_an_answer_that_was_given_keeps_its_sentence_and_its_values():
    prices = {"price": Decimal("111.00"), "lowest": Decimal("90.00"), "highest": Decimal("110.00")}
    given = refusal_message(against_rules("OUTSIDE_PRICE_RANGE", "NCC 11.3.1", **prices))
    given.message = "As an earlier release put it."
    again = refusal_from(given)
    assert (sentence(again), again.explanation.values, refusal_message(again)) == (given.message, prices, given)


def test_an_answer_stored_with_only_its_sentence_is_given_again_as_it_was():
    stored = common_pb2.Refusal(code="NOT_FOUND", reason="UNKNOWN_ORDER", message="There is no order {7}.")
    assert refusal_message(refusal_from(stored)) == stored


def test_a_long_refusal_is_cut_in_the_middle_once():
    told = refusal_message(invalid("BAD_EMAIL", given="x" * 5000))
    assert (len(told.message), told.message[-17:]) == (503, "desk@example.com.")
    assert refusal_message(refusal_from(told)) == told
    assert told.ByteSize() < 1200


def test_two_files_cannot_give_the_same_sentence():
    with pytest.raises(ValueError, match=r"Two files of sentences give A\.text"):
        read_catalogue(['[A]\ntext = "One."', '[A]\ntext = "Two."'])
