"""TRANSITIONAL: refusals that still carry finished English. It goes when its last caller uses `refusal`."""

from cornex_core.explanation import Quoted
from cornex_core.refusal import Code, Refusal


def worded(code: Code, reason: str, message: str, clause: str = "", subject: str = "") -> Refusal:
    return Refusal(code, Quoted(message), clause, subject, reason)


def invalid(reason: str, message: str, clause: str = "", subject: str = "") -> Refusal:
    return worded(Code.INVALID_ARGUMENT, reason, message, clause, subject)


def against_rules(reason: str, message: str, clause: str = "", subject: str = "") -> Refusal:
    return worded(Code.FAILED_PRECONDITION, reason, message, clause, subject)


def denied(reason: str, message: str, clause: str = "") -> Refusal:
    return worded(Code.PERMISSION_DENIED, reason, message, clause)


def unavailable(reason: str, message: str) -> Refusal:
    return worded(Code.UNAVAILABLE, reason, message)
