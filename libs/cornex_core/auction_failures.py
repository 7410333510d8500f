"""Why an auction made no agreements, or one that it made no longer counts."""

from enum import Enum, auto

from cornex_core.explanation import Explanation

AGREEMENT_ANNULLED = Explanation("auction_order.agreement_annulled")


class Failure(Enum):
    """Why a mini session was not accomplished, or was cancelled at its start."""

    TOO_FEW_BIDDERS = auto()
    SUSPENDED = auto()
    SYSTEM_DOWN = auto()
    TRADING_TERMINATED = auto()
    CLIENT_NOT_ADMITTED = auto()
    TERMS_CHANGED = auto()
    NOT_ENOUGH_UNITS = auto()

    @property
    def explanation(self) -> Explanation:
        return _EXPLANATIONS[self]


_EXPLANATIONS = {
    Failure.TOO_FEW_BIDDERS: Explanation("mini_session_failure.too_few_bidders"),
    Failure.SUSPENDED: Explanation("mini_session_failure.suspended"),
    Failure.SYSTEM_DOWN: Explanation("mini_session_failure.system_down"),
    Failure.TRADING_TERMINATED: Explanation("mini_session_failure.trading_terminated"),
    Failure.CLIENT_NOT_ADMITTED: Explanation("mini_session_failure.client_not_admitted"),
    Failure.TERMS_CHANGED: Explanation("mini_session_failure.terms_changed"),
    Failure.NOT_ENOUGH_UNITS: Explanation("mini_session_failure.not_enough_units"),
}
