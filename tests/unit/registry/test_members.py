from dataclasses import replace

import pytest

from cornex_registry.domain.members import (
    Admission,
    Member,
    Sanction,
    SanctionKind,
    admitted,
    amended_by_import,
    new_member,
    resumed,
    sanction,
    with_email,
)
from tests.refusals import rule_refuses

MILL = Member("MILL", "Old Mill", (Admission.FUTURES,), "desk@mill.example")
SUSPENDED = replace(MILL, suspended=True, suspension_reason="Fraud")
TERMINATED = replace(MILL, admissions=(), terminated=True)
FINE = 3000_00


def test_a_new_member_has_each_admission_once_and_in_order():
    asked = replace(MILL, admissions=(Admission.LOTS, Admission.FUTURES, Admission.LOTS))
    assert new_member(asked, ["BAKERY"]).admissions == (Admission.FUTURES, Admission.LOTS)


@pytest.mark.parametrize(
    ("change", "reason", "words"),
    [
        ({"code": "bakery"}, "MEMBER_EXISTS", "'BAKERY' exists"),
        ({"code": "OLD MILL"}, "BAD_CODE", "member code"),
        ({"name": " "}, "MISSING_FIELD", "member's name"),
        ({"name": "Mill 麦"}, "UNPRINTABLE_TEXT", r"holds '麦' \(U\+9EA6\)"),
        ({"email": "desk"}, "BAD_EMAIL", "'desk'"),
    ],
)
def test_a_member_with_a_bad_code_name_or_address_is_refused(change, reason, words):
    with rule_refuses(words, reason=reason):
        new_member(replace(MILL, **change), ["BAKERY"])


@pytest.mark.parametrize(
    ("member", "kind", "violations", "outcome"),
    [
        (MILL, SanctionKind.WARNING, None, Sanction()),
        (MILL, SanctionKind.FINE, None, Sanction(violations=1, fine=3000_00)),
        (TERMINATED, SanctionKind.FINE, 3, Sanction(violations=3, fine=9000_00)),
        (MILL, SanctionKind.SUSPENSION, None, Sanction(SUSPENDED)),
        (SUSPENDED, SanctionKind.TERMINATION, None, Sanction(TERMINATED)),
    ],
)
def test_each_sanction_has_its_effect(member, kind, violations, outcome):
    assert sanction(member, kind, "Fraud", violations, FINE) == outcome


@pytest.mark.parametrize(
    ("member", "kind", "why", "violations", "reason"),
    [
        (MILL, SanctionKind.WARNING, "", None, "MISSING_FIELD"),
        (MILL, SanctionKind.WARNING, "Fraud", 1, "BAD_SANCTION"),
        (MILL, SanctionKind.FINE, "Fraud", 0, "OUT_OF_BOUNDS"),
        (MILL, SanctionKind.FINE, "Fraud", 1001, "OUT_OF_BOUNDS"),
        (TERMINATED, SanctionKind.SUSPENSION, "Fraud", None, "MEMBER_TERMINATED"),
        (TERMINATED, SanctionKind.TERMINATION, "Fraud", None, "MEMBER_TERMINATED"),
    ],
)
def test_a_sanction_that_does_not_fit_is_refused(member, kind, why, violations, reason):
    with rule_refuses(reason=reason):
        sanction(member, kind, why, violations, FINE)


def test_resuming_ends_a_suspension_and_only_a_new_admission_ends_a_termination():
    assert resumed(SUSPENDED) == MILL
    with rule_refuses("use AdmitMember", reason="MEMBER_TERMINATED"):
        resumed(TERMINATED)
    assert admitted(TERMINATED, [Admission.FUTURES]) == MILL
    assert admitted(SUSPENDED, []).suspended


def test_an_address_can_be_taken_away():
    assert with_email(MILL, "").email == ""


@pytest.mark.parametrize(
    ("present", "row", "result"),
    [
        (SUSPENDED, Member("mill", "OLD  mill", email="DESK@mill.example"), SUSPENDED),
        (TERMINATED, Member("MILL", "Old Mill"), TERMINATED),
        (MILL, Member("MILL", "Old Mill", (Admission.LOTS,)), replace(MILL, admissions=(Admission.LOTS,))),
        (MILL, Member("MILL", "Old Mill", email="new@mill.example"), replace(MILL, email="new@mill.example")),
    ],
)
def test_an_import_changes_only_what_its_row_gives(present, row, result):
    assert amended_by_import(present, row) == result


def test_an_import_neither_renames_a_member_nor_undoes_its_termination():
    with rule_refuses(reason="MEMBER_EXISTS", name="Old Mill"):
        amended_by_import(MILL, Member("MILL", "New Mill"))
    with rule_refuses("only AdmitMember", reason="MEMBER_TERMINATED"):
        amended_by_import(TERMINATED, MILL)
