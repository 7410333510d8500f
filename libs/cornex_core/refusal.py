"""The one way to say no.

    raise against_rules("OUTSIDE_PRICE_RANGE", "NCC 11.3.1", price=price, lowest=lowest, highest=highest)

The first argument is the key of a sentence in `cornex_sentences`. Up to its first dot it is also the stable reason that
programs see, so "BAD_OPTION.secured" and "BAD_OPTION.forwarding" are two ways to explain one reason.
"""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import Enum, auto

from cornex_core.explanation import Explanation, Term, Value


class Code(Enum):
    """The gRPC status codes that a refusal may carry."""

    INVALID_ARGUMENT = auto()
    FAILED_PRECONDITION = auto()
    NOT_FOUND = auto()
    ALREADY_EXISTS = auto()
    UNAUTHENTICATED = auto()
    PERMISSION_DENIED = auto()
    RESOURCE_EXHAUSTED = auto()
    UNAVAILABLE = auto()
    INTERNAL = auto()


class Refusal(Exception):
    """A stable reason, the offending value and what would be accepted, and the published clause.

    `subject` names the value at fault where the reason does not, so that an import can point at a column.
    """

    def __init__(
        self, code: Code, explanation: Explanation, clause: str = "", subject: str = "", reason: str = ""
    ) -> None:
        super().__init__(explanation)
        self.code = code
        self.explanation = explanation
        self.reason = reason or explanation.key.partition(".")[0]
        self.clause = clause
        self.subject = subject

    def about(self, part: Value) -> "Refusal":
        """The same, naming the part of a request that it is for."""
        explanation = Explanation("part.refused", part=part, cause=self.explanation)
        return Refusal(self.code, explanation, self.clause, reason=self.reason)

    @property
    def final(self) -> bool:
        """Whether it is the answer to the request, as against a reason to ask again."""
        return self.code not in (Code.UNAVAILABLE, Code.RESOURCE_EXHAUSTED, Code.INTERNAL)


@contextmanager
def concerning(subject: str) -> Iterator[None]:
    """Whatever is refused inside, this value is at fault."""
    try:
        yield
    except Refusal as refusal:
        refusal.subject = subject
        raise


def invalid(key: str, clause: str = "", /, *, subject: str = "", **values: Value) -> Refusal:
    """The request is wrong whatever the state of the exchange."""
    return Refusal(Code.INVALID_ARGUMENT, Explanation(key, **values), clause, subject)


def against_rules(key: str, clause: str = "", /, *, subject: str = "", **values: Value) -> Refusal:
    """The request breaks a rule as things stand."""
    return Refusal(Code.FAILED_PRECONDITION, Explanation(key, **values), clause, subject)


def denied(key: str, clause: str = "", /, **values: Value) -> Refusal:
    """The caller, or its member, may not do this."""
    return Refusal(Code.PERMISSION_DENIED, Explanation(key, **values), clause)


def not_found(key: str, /, **values: Value) -> Refusal:
    """For where `unknown` says too little."""
    return Refusal(Code.NOT_FOUND, Explanation(key, **values))


def already_exists(key: str, clause: str = "", /, *, subject: str = "", **values: Value) -> Refusal:
    """For where `taken` says too little."""
    return Refusal(Code.ALREADY_EXISTS, Explanation(key, **values), clause, subject)


def unauthenticated(key: str, /, **values: Value) -> Refusal:
    return Refusal(Code.UNAUTHENTICATED, Explanation(key, **values))


def exhausted(key: str, /, **values: Value) -> Refusal:
    """A limit on rate or size is reached; the same request may pass later. `retry_seconds`, a Decimal, says when."""
    return Refusal(Code.RESOURCE_EXHAUSTED, Explanation(key, **values))


def unavailable(key: str, /, **values: Value) -> Refusal:
    """A part of the exchange is out of reach; the same request may pass later."""
    return Refusal(Code.UNAVAILABLE, Explanation(key, **values))


def _reason(noun: str) -> str:
    return noun.upper().replace(" ", "_").replace("-", "_")


def unknown(noun: str, key: str | int, state: str = "") -> Refusal:
    """Also the answer for what belongs to another member, so that its existence stays private."""
    explanation = Explanation("UNKNOWN_*", kind=Term(f"{state} {noun}".strip()), key=key)
    return Refusal(Code.NOT_FOUND, explanation, reason=f"UNKNOWN_{_reason(noun)}")


def taken(noun: str, key: str) -> Refusal:
    explanation = Explanation("*_EXISTS", kind=Term(noun), key=key)
    return Refusal(Code.ALREADY_EXISTS, explanation, reason=f"{_reason(noun)}_EXISTS")


def check_free(noun: str, code: str, in_use: Iterable[str]) -> None:
    """Two codes that differ only in letter case would be taken for each other, by people and by imports."""
    wanted = code.upper()
    if twins := [each for each in in_use if each.upper() == wanted]:
        raise taken(noun, code if code in twins else twins[0])
