"""The life of an exchange contract. Its deal is made on Wednesday, 6 January 2027."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from hashlib import sha256, sha512

import pytest

from cornex_auctions.domain.contracts.contract import ContractStatus, StepKind
from cornex_auctions.domain.contracts.deal import Deal
from cornex_auctions.domain.contracts.drafting import ConditionsFile, Papers, disagreed, drawn_up, needs_new_draft
from cornex_auctions.domain.contracts.opening import conversion_tried, dealt, opened, restated, voided
from cornex_auctions.domain.contracts.particulars import (
    DealFacts,
    Goods,
    OfficialRate,
    Party,
    Taxes,
    as_dealt,
    converted,
)
from cornex_auctions.domain.contracts.registration import Registrar, Signer
from cornex_auctions.domain.contracts.time_limits import ContractRules, deadline_passed, running_deadline
from cornex_sentences import sentence
from tests.refusals import rule_refuses
from tests.unit.auctions.lots import RULES, at, day, schedule

NOW, CONTRACT_RULES = at("06 12:00"), ContractRules(schedule(), RULES)
RATES = {
    "USD": OfficialRate(Decimal("2.9634")),
    "EUR": OfficialRate(Decimal("3.4075")),
    "RUB": OfficialRate(Decimal("3.6512"), 100),
}
BUTTER = {"goods": Goods("Butter", "0405", "t"), "taxes": Taxes(Decimal("0.1"), duty_rate=Fraction("0.5"))}
HIDES = {"goods": Goods("Hides", "4101", "t"), "taxes": Taxes(Decimal("0.2"), Fraction("0.05"), Fraction(200), "EUR")}
FILE, DEAL_PART = ConditionsFile("Terms.PDF", b"Our terms"), b"The deal."
SELLER, BUYER, EMPLOYEE = Signer("S", "s"), Signer("B", "b"), Signer("", "makler")


def facts(quantity="20.5", price="100", currency="BYN", kind=BUTTER, country="BY", rates=RATES):
    cost = int(Fraction(quantity) * Fraction(price) * 100)
    deal = Deal(1, "S", "B", "GOODS", Fraction(quantity), Fraction(price), cost, currency, NOW, filed_lot=1)
    return DealFacts(deal, day(6), Party("Dairy", "BY"), Party("Shop", country), rates=rates, **kind)


def open_contract(**changes):
    return opened(dealt(facts(**changes), CONTRACT_RULES, NOW), day(6), CONTRACT_RULES, NOW)


def write(contract):
    conditions = contract.draft.free_form.digest if contract.draft.free_form else "Standard"
    return DEAL_PART + f" Draft {contract.draft_number}. {conditions}".encode()


def draft(contract=None, member="S", conditions=None):
    return drawn_up(contract or open_contract(), member, conditions, write, NOW)


def signature(key, document):
    return sha512(key.encode() + document).hexdigest()


def registrar(*revoked):
    def live_keys(signer):
        return [] if signer in revoked else [signer.login]

    return Registrar(CONTRACT_RULES, live_keys, lambda key, text, document: text == signature(key, document), DEAL_PART)


def sign(contract, papers, *signers, now=NOW):
    for signer in signers:
        contract = registrar().signed(contract, papers, signer, signature(signer.login, papers.document), now)
    return contract


def register(contract, papers, *revoked, now=NOW):
    return registrar(*revoked).registered(contract, papers, EMPLOYEE, signature("makler", papers.document), now)


@pytest.mark.parametrize(
    ("deal", "currency", "price", "cost", "vat"),
    [
        (facts(price="6150.5", currency="USD"), "BYN", "20049.0309", 41100513, 3736410),
        (facts("18.255", "1250", "USD", HIDES), "BYN", "3405.045", 6215910, 1035985),
        (facts("1000000", "0.37", "RUB"), "BYN", "0.0149", 1486038, 135094),
        (facts("2", "3000", kind=HIDES), "BYN", "3000", 600000, 100000),
        (facts("2", "3000", "USD", country="KZ"), "USD", "3000", 600000, 0),
        (facts("2", "3000", country="KZ"), "BYN", "3000", 600000, 0),
    ],
)
def test_residents_settle_in_roubles_with_vat_and_an_export_keeps_its_price(deal, currency, price, cost, vat):
    sums = as_dealt(deal, RULES)
    if sums.needs_conversion(RULES):
        sums = converted(sums, deal, RULES)
    assert (sums.currency, sums.price, sums.cost, sums.vat) == (currency, Fraction(price), cost, vat)


@pytest.mark.parametrize(
    ("deal", "words"),
    [
        (facts(currency="USD", rates={}), "no official rate of USD for 2027-01-06"),
        (facts(currency="USD", kind=HIDES, rates={"USD": RATES["USD"]}), "no official rate of EUR"),
        (
            facts("1", "100", "USD", HIDES),
            "Less an export duty of 696.317 a unit, the price would be -479.9724 and the cost -479.97.",
        ),
        (facts("1", "0.01", "RUB"), "In BYN, the price would be 0.0004 and the cost 0.00."),
    ],
)
def test_a_deal_is_not_converted_without_its_days_rates_or_into_nothing(deal, words):
    with rule_refuses(words, reason="CANNOT_CONVERT"):
        converted(as_dealt(deal, RULES), deal, RULES)


def test_a_contract_that_cannot_be_converted_waits_and_says_why_and_then_leaves_a_working_day_to_sign():
    waiting = conversion_tried(open_contract(currency="USD"), facts(currency="USD", rates={}), CONTRACT_RULES, NOW)
    assert running_deadline(waiting, NOW) is None
    with rule_refuses("is awaiting conversion. There is no official rate of USD", reason="OUT_OF_ORDER"):
        needs_new_draft(waiting, "S", None, False, CONTRACT_RULES)
    done = conversion_tried(waiting, facts(currency="USD"), CONTRACT_RULES, at("15 10:00"))
    assert (done.status, done.sign_by) == (ContractStatus.AWAITING_DRAFT, at("19 00:00"))
    assert sentence(done.steps[-1].note) == "6682.47 BYN"


def test_a_restatement_voids_the_draft_only_if_it_changes_something():
    contract, papers = draft()
    signed = sign(contract, papers, SELLER, BUYER)
    assert restated(signed, facts(), CONTRACT_RULES, NOW) == signed
    new = restated(signed, facts(kind=HIDES), CONTRACT_RULES, NOW)
    assert (new.status, new.draft, new.draft_number, new.register_by) == (ContractStatus.AWAITING_DRAFT, None, 1, None)
    with rule_refuses("It can no longer change", reason="OUT_OF_ORDER"):
        restated(register(signed, papers)[0], facts(kind=HIDES), CONTRACT_RULES, NOW)


@pytest.mark.parametrize(
    ("contract", "words"),
    [
        (dealt(facts(), CONTRACT_RULES, NOW), "is in session. It is drawn up once the Makler has ended the session."),
        (voided(dealt(facts(), CONTRACT_RULES, NOW), "A slip", NOW), "is void. A slip"),
        (sign(*draft(), SELLER, BUYER), "is awaiting registration. It can change only if the exchange refuses it."),
        (deadline_passed(open_contract(), NOW), "was to be signed before 2027-01-12 00:00:00"),
    ],
)
def test_a_contract_is_drawn_up_only_between_the_sessions_end_and_the_second_signature(contract, words):
    with rule_refuses(words):
        needs_new_draft(contract, "S", None, False, CONTRACT_RULES)


def test_a_new_draft_has_its_own_number_and_hash_and_no_signatures():
    contract, papers = draft(sign(*draft(), SELLER), "B", FILE)
    assert (contract.draft_number, contract.draft.signatures, papers.conditions) == (2, (), FILE.content)
    assert contract.draft.digest == sha256(papers.document).hexdigest()
    assert contract.free_form() == ("contract-1-draft-2-conditions.pdf", sha256(FILE.content).hexdigest())


def test_asking_for_the_standard_form_again_undoes_no_signature_but_it_may_replace_a_free_form():
    assert not needs_new_draft(sign(*draft(), SELLER), "B", None, True, CONTRACT_RULES)
    assert needs_new_draft(draft(conditions=FILE)[0], "B", None, True, CONTRACT_RULES)


@pytest.mark.parametrize(
    ("reason", "conditions", "standard_form"),
    [
        ("BAD_OPTION", FILE, True),
        ("MISSING_FIELD", None, False),
        ("BAD_FORMAT", ConditionsFile("terms.exe", b"x"), False),
        ("OUT_OF_BOUNDS", ConditionsFile("terms.pdf", b""), False),
    ],
)
def test_a_free_form_is_replaced_only_by_a_clear_request(reason, conditions, standard_form):
    with rule_refuses(reason=reason):
        needs_new_draft(draft(conditions=FILE)[0], "B", conditions, standard_form, CONTRACT_RULES)


def test_a_party_has_twenty_drafts_and_then_only_the_standard_form():
    contract = open_contract()
    for _ in range(20):
        contract, _ = draft(contract, "S", FILE)
    assert needs_new_draft(contract, "B", FILE, False, CONTRACT_RULES)
    assert needs_new_draft(contract, "S", None, True, CONTRACT_RULES)
    with rule_refuses(reason="TOO_MANY_CHANGES", member="S", most=20):
        needs_new_draft(contract, "S", FILE, False, CONTRACT_RULES)


def test_a_disagreement_rules_out_the_free_form_between_residents_only():
    domestic, export = (
        disagreed(draft(open_contract(country=country), "S", FILE)[0], "B", "No", CONTRACT_RULES, NOW)
        for country in ("BY", "KZ")
    )
    assert needs_new_draft(export, "B", FILE, False, CONTRACT_RULES)
    with rule_refuses(reason="STANDARD_FORM_ONLY"):
        needs_new_draft(domestic, "B", FILE, False, CONTRACT_RULES)
    for member, conditions in (("S", FILE), ("B", None)):
        with rule_refuses(reason="NOT_ALLOWED"):
            disagreed(draft(conditions=conditions)[0], member, "No", CONTRACT_RULES, NOW)


def test_both_parties_sign_and_an_employee_registers_and_every_step_is_kept():
    contract, papers = draft()
    with rule_refuses(reason="TOO_EARLY"):
        contract.check_has_receipt()
    registered, fault = register(sign(contract, papers, SELLER, BUYER), papers)
    registered.check_has_receipt()
    assert (fault, [each.login for each in registered.draft.signatures]) == (None, ["s", "b", "makler"])
    assert [each.kind.name for each in registered.steps] == [
        "DEALT",
        "OPENED",
        "DRAWN_UP",
        "SIGNED",
        "SIGNED",
        "REGISTERED",
    ]


def test_a_wrong_signature_is_refused_when_it_is_handed_in():
    contract, papers = draft()
    contract, right = sign(contract, papers, SELLER), signature("b", papers.document)
    for reason, words, desk, signer, text in (
        ("ALREADY_SIGNED", "S has signed draft 1", registrar(), SELLER, right),
        ("BAD_SIGNATURE", "128 hexadecimal", registrar(), BUYER, right[1:]),
        ("BAD_SIGNATURE", "No key of B", registrar(), BUYER, signature("s", papers.document)),
        ("NO_KEY", "B has no registered key", registrar(BUYER), BUYER, right),
    ):
        with rule_refuses(words, reason=reason):
            desk.signed(contract, papers, signer, text, NOW)


@pytest.mark.parametrize(
    ("altered", "revoked", "key"),
    [
        ({}, [BUYER], "KEY_REVOKED.contract"),
        ({"document": DEAL_PART}, [], "CONTRACT_ALTERED.document"),
        ({"conditions": b"Other terms"}, [], "CONTRACT_ALTERED.conditions"),
    ],
)
def test_a_contract_that_fails_at_registration_goes_back_to_the_parties_with_a_working_day_at_least(
    altered, revoked, key
):
    contract, papers = draft(conditions=FILE)
    signed = sign(contract, papers, SELLER, BUYER)
    refused, fault = register(signed, papers._replace(**altered), *revoked, now=at("12 10:00"))
    assert (fault.explanation.key, refused.steps[-1].note) == (key, fault.explanation)
    assert (refused.status, refused.sign_by, refused.register_by) == (ContractStatus.REFUSED, at("14 00:00"), None)


def test_a_signed_document_must_state_the_deal():
    papers = Papers(b"Another deal.")
    assert register(sign(draft()[0], papers, SELLER, BUYER), papers)[1].explanation.key == "CONTRACT_ALTERED.terms"


def test_the_parties_have_five_calendar_days_and_the_exchange_a_working_day_whose_miss_costs_them_nothing():
    assert running_deadline(open_contract(), NOW) == at("12 00:00")
    signed = sign(*draft(), SELLER, BUYER, now=at("08 16:00"))
    assert running_deadline(signed, at("08 16:00")) == at("12 00:00")
    late = deadline_passed(signed, at("12 00:00"))
    assert (late.status, late.steps[-1].kind) == (ContractStatus.AWAITING_REGISTRATION, StepKind.REGISTRATION_OVERDUE)
    assert running_deadline(late, at("12 00:00")) is None


def test_the_exchanges_deadline_follows_the_calendar_both_ways_and_the_parties_only_gain_time():
    holiday, signed = ContractRules(schedule(13), RULES), sign(*draft(), SELLER, BUYER, now=at("12 10:00"))
    assert holiday.on_this_calendar(signed).register_by == at("15 00:00")
    assert CONTRACT_RULES.on_this_calendar(holiday.on_this_calendar(signed)) == signed
    refused = registrar().refused(signed, "A wrong name", at("12 11:00"))
    assert CONTRACT_RULES.on_this_calendar(holiday.on_this_calendar(refused)) == replace(
        refused, sign_by=at("15 00:00")
    )
