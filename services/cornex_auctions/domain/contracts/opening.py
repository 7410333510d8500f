"""Keeps a contract true to its deal, and opens it for drawing up when the session ends (BUCE 4.1, 5.1)."""

from dataclasses import replace
from datetime import date, datetime

from cornex_auctions.domain.contracts.contract import UNSIGNED, Contract, ContractStatus, StepKind
from cornex_auctions.domain.contracts.particulars import DealFacts, Particulars, as_dealt, converted
from cornex_auctions.domain.contracts.time_limits import ContractRules
from cornex_core.explanation import Explanation, Money, Quoted
from cornex_core.refusal import Refusal

_UNREGISTERED = (
    ContractStatus.IN_SESSION,
    ContractStatus.AWAITING_CONVERSION,
    *UNSIGNED,
    ContractStatus.AWAITING_REGISTRATION,
)


def dealt(facts: DealFacts, rules: ContractRules, now: datetime) -> Contract:
    return Contract(facts.deal, as_dealt(facts, rules.venue)).after(StepKind.DEALT, now)


def voided(contract: Contract, reason: str, now: datetime) -> Contract:
    """The Makler has deleted its deal (BUCE 3.7.17)."""
    return replace(contract, status=ContractStatus.VOID).after(StepKind.VOIDED, now, note=Quoted(reason))


def opened(contract: Contract, session_day: date, rules: ContractRules, now: datetime) -> Contract:
    """A contract is drawn up once its session has ended (BUCE 4.2), and its price is in the right currency."""
    contract = replace(contract, status=ContractStatus.AWAITING_CONVERSION, sign_by=rules.sign_by(session_day))
    if not contract.particulars.needs_conversion(rules.venue):
        contract = _awaiting_draft(contract, rules, now)
    return contract.after(StepKind.OPENED, now)


def conversion_tried(contract: Contract, facts: DealFacts, rules: ContractRules, now: datetime) -> Contract:
    """For a contract that needs conversion: restated, or with a step that says why it cannot be yet (BUCE 5.1)."""
    try:
        return _with_particulars(contract, converted(contract.particulars, facts, rules.venue), rules, now)
    except Refusal as refusal:
        return contract.after(StepKind.NOT_CONVERTED, now, note=refusal.explanation)


def restated(contract: Contract, facts: DealFacts, rules: ContractRules, now: datetime) -> Contract:
    """Until registration, the Makler may have corrected data applied. If anything changes, the draft is void."""
    contract.check_status(rules.schedule, *_UNREGISTERED)
    particulars = as_dealt(facts, rules.venue)
    if particulars.needs_conversion(rules.venue):
        particulars = converted(particulars, facts, rules.venue)
    if particulars == contract.particulars:
        return contract
    return _with_particulars(replace(contract, draft=None, register_by=None), particulars, rules, now)


def _with_particulars(contract: Contract, particulars: Particulars, rules: ContractRules, now: datetime) -> Contract:
    contract = replace(contract, particulars=particulars)
    if contract.status is not ContractStatus.IN_SESSION:
        contract = _awaiting_draft(contract, rules, now)
    currency = particulars.currency
    note = Explanation("lot_contract.restated", cost=Money(particulars.cost, currency), currency=currency)
    return contract.after(StepKind.RESTATED, now, note=note)


def _awaiting_draft(contract: Contract, rules: ContractRules, now: datetime) -> Contract:
    return rules.with_time_to_sign(replace(contract, status=ContractStatus.AWAITING_DRAFT), now)
