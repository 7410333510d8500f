"""The one way to say no."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import Enum, auto

# A refusal quotes the offending value and travels in gRPC trailers, which hold about 8 KiB.
MAX_MESSAGE_CHARACTERS = 500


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
    """A stable reason code, a sentence with the offending value and what would be accepted, and the clause.

    `subject` names the value at fault where the reason does not, so that an import can point at a column.
    """

    def __init__(self, code: Code, reason: str, message: str, clause: str = "", subject: str = "") -> None:
        if len(message) > MAX_MESSAGE_CHARACTERS:
            half = MAX_MESSAGE_CHARACTERS // 2
            message = f"{message[:half]}...{message[-half:]}"
        super().__init__(message)
        self.code = code
        self.reason = reason
        self.message = message
        self.clause = clause
        self.subject = subject

    def about(self, part: str) -> "Refusal":
        """The same, naming the part of a request that it is for."""
        return Refusal(self.code, self.reason, f"{part}: {self.message}", self.clause)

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


def invalid(reason: str, message: str, clause: str = "", subject: str = "") -> Refusal:
    """The request is wrong whatever the state of the exchange."""
    return Refusal(Code.INVALID_ARGUMENT, reason, message, clause, subject)


def against_rules(reason: str, message: str, clause: str = "", subject: str = "") -> Refusal:
    """The request breaks a rule as things stand."""
    return Refusal(Code.FAILED_PRECONDITION, reason, message, clause, subject)


def _reason(noun: str) -> str:
    return noun.upper().replace(" ", "_").replace("-", "_")


def unknown(noun: str, key: object, state: str = "") -> Refusal:
    """Also the answer for what belongs to another member, so that its existence stays private."""
    described = f"{state} {noun}".strip()
    return Refusal(Code.NOT_FOUND, f"UNKNOWN_{_reason(noun)}", f"There is no {described} {key!r}.")


def taken(noun: str, key: str) -> Refusal:
    return Refusal(Code.ALREADY_EXISTS, f"{_reason(noun)}_EXISTS", f"The {noun} {key!r} exists; choose another code.")


def check_free(noun: str, code: str, in_use: Iterable[str]) -> None:
    """Two codes that differ only in letter case would be taken for each other, by people and by imports."""
    wanted = code.upper()
    if twins := [each for each in in_use if each.upper() == wanted]:
        raise taken(noun, code if code in twins else twins[0])


def denied(reason: str, message: str, clause: str = "") -> Refusal:
    return Refusal(Code.PERMISSION_DENIED, reason, message, clause)


def unavailable(reason: str, message: str) -> Refusal:
    return Refusal(Code.UNAVAILABLE, reason, message)
