from dataclasses import replace

import pytest

from cornex_registry.domain.logins import (
    Login,
    Role,
    check_may_renew,
    check_not_revoked,
    check_password,
    new_login,
    recovered,
    signed_out,
    token_expiry,
    updated,
)
from cornex_registry.domain.signature_keys import check_holder, new_public_key
from tests.refusals import rule_refuses

OLGA = Login("olga", Role.OPERATOR)
KEY = "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a"


@pytest.mark.parametrize("role", Role)
def test_traders_and_viewers_belong_to_a_member_and_no_other_role_does(role):
    fitting, other = ("MILL", "") if role in (Role.TRADER, Role.VIEWER) else ("", "MILL")
    assert new_login("ivan", role, fitting, ["olga"]) == Login("ivan", role, fitting, generation=1)
    with rule_refuses(reason="BAD_ROLE"):
        new_login("ivan", role, other, ["olga"])


def test_a_login_is_taken_in_any_letter_case():
    with rule_refuses(reason="LOGIN_EXISTS"):
        new_login("OLGA", Role.BANK, "", ["olga"])


@pytest.mark.parametrize("length", [11, 129])
def test_a_password_has_12_to_128_characters(length):
    with rule_refuses("from 12 to 128", reason="BAD_PASSWORD"):
        check_password("x" * length)


def test_each_change_to_a_login_revokes_its_tokens_and_nobody_disables_their_own():
    check_not_revoked(OLGA, 1)
    for changed in (signed_out(OLGA), updated(OLGA, None, by="olga"), updated(OLGA, True, by="ivan")):
        with rule_refuses(reason="TOKEN_REVOKED"):
            check_not_revoked(changed, 1)
    assert updated(replace(OLGA, disabled=True), None, by="ivan").disabled
    with rule_refuses(reason="OWN_LOGIN"):
        updated(OLGA, True, by="olga")


def test_a_recovery_enables_an_operator_and_ends_its_sessions_but_takes_no_other_login():
    logins = [replace(OLGA, disabled=True), Login("maria", Role.MAKLER)]
    assert recovered("olga", logins) == replace(OLGA, generation=2)
    for name in ("maria", "nobody"):
        with rule_refuses("choose from olga", reason="NOT_AN_OPERATOR"):
            recovered(name, logins)


def test_a_token_never_outlasts_its_time_for_renewals():
    assert [token_expiry(100, 60, until) for until in (0, 130, 500)] == [160, 130, 160]
    check_may_renew(101, now=100)
    for until in (0, 100):
        with rule_refuses(reason="NOT_RENEWABLE"):
            check_may_renew(until, now=100)


@pytest.mark.parametrize(
    ("text", "reason", "words"),
    [
        (KEY[:-1], "BAD_KEY", "64 hexadecimal digits"),
        ("00" * 32, "BAD_KEY", "Anyone could sign"),
        ("01" + "00" * 30 + "80", "BAD_KEY", "Anyone could sign"),
        (KEY.upper(), "KEY_EXISTS", "is or was registered"),
    ],
)
def test_a_malformed_weak_or_used_key_is_refused(text, reason, words):
    assert new_public_key(KEY.upper(), []) == KEY
    with rule_refuses(words, reason=reason):
        new_public_key(text, [KEY])


@pytest.mark.parametrize(
    ("member", "login", "role", "live_keys", "reason"),
    [
        ("", "", None, 0, "MISSING_FIELD"),
        ("MILL", "olga", Role.OPERATOR, 0, "MISSING_FIELD"),
        ("BAKERY", "", None, 0, "UNKNOWN_MEMBER"),
        ("", "nobody", None, 0, "UNKNOWN_LOGIN"),
        ("", "ivan", Role.TRADER, 0, "BAD_ROLE"),
        ("MILL", "", None, 20, "TOO_MANY_KEYS"),
    ],
)
def test_a_key_is_one_members_or_that_of_a_login_which_signs_for_the_exchange(member, login, role, live_keys, reason):
    check_holder("", "maria", ["MILL"], Role.MAKLER, 19)
    with rule_refuses(reason=reason):
        check_holder(member, login, ["MILL"], role, live_keys)
