"""A record's reason has two fields: a text and a typed explanation.

What the exchange composes is stored as the explanation, and gets its text as the record leaves the service. What a
person wrote is stored as the text, and so is every reason of a record that is older than the typed field.
"""

from functools import lru_cache

from cornex.api.common.v1 import common_pb2
from cornex_core.explanation import Explanation, Quoted
from cornex_runtime.explanations import explanation_from, explanation_message
from cornex_sentences import sentence


def reason_from(text: str, typed: common_pb2.Explanation) -> Explanation | None:
    if typed.key:
        return explanation_from(typed)
    return Quoted(text) if text else None


def text_field(reason: Explanation | None) -> str | None:
    return reason.text if isinstance(reason, Quoted) else None


def typed_field(reason: Explanation | None) -> common_pb2.Explanation | None:
    return None if reason is None or isinstance(reason, Quoted) else explanation_message(reason)


def worded(text: str, typed: common_pb2.Explanation) -> str | None:
    """What the text field holds in an answer or an event."""
    if not typed.key:
        return text or None
    return sentence(explanation_from(typed)) if typed.values else _fixed_sentence(typed.key)


@lru_cache(256)
def _fixed_sentence(key: str) -> str:
    """Most reasons have no values, and an extract repeats one for thousands of rows."""
    return sentence(Explanation(key))
