"""The lock-out and the device tokens."""

import random
from dataclasses import replace
from datetime import date, timedelta

import pytest
from hypothesis import given, seed
from hypothesis import strategies as st

from cornex_core.refusal import Refusal
from cornex_registry.domain import guesses
from cornex_registry.domain.devices import DEVICE_LIFETIME, Device, DeviceTokens, Standing
from cornex_registry.domain.guesses import ALLOWANCES_IN_ALL, GuessCounts, Guesser, LockOut
from tests.refusals import rule_refuses
from tests.unit.registry.listed import NOON, SCHEDULE

MINUTE = timedelta(minutes=1)
LOCK_OUT = LockOut(3, 15 * MINUTE, SCHEDULE.zone)
TODAY = date(2027, 3, 1)
TOKENS = DeviceTokens(b"olga's key", password_generation=1)
OK, WRONG, LOCKED = "OK", "WRONG", "LOCKED"


def stranger(source="", login="olga"):
    return Guesser(login, login == "olga", 1, Device(), source)


def device(name, standing=Standing.DEVICE):
    return Guesser("olga", True, 1, Device(standing, name))


class Registry:
    """Judges tries as the service does, and keeps what it would store."""

    def __init__(self):
        self.counts, self.rows = GuessCounts(LOCK_OUT), {}

    def tries(self, guesser, *are_right, at=NOON):
        return [self._try(guesser, is_right, at) for is_right in are_right]

    def _try(self, guesser, is_right, at):
        try:
            self.counts.check_open(guesser, at)
        except Refusal:
            return LOCKED
        changes = (self.counts.count_right if is_right else self.counts.count_wrong)(guesser, at)
        self.rows = {key: count for key, count in (self.rows | changes).items() if count}
        return OK if is_right else WRONG


def test_strangers_share_one_allowance_and_each_device_has_its_own():
    registry = Registry()
    assert [registry.tries(stranger(source), False) for source in "abcd"] == [[WRONG]] * 3 + [[LOCKED]]
    assert registry.tries(stranger("owner"), True) == [LOCKED]
    assert registry.tries(device("lost"), False, False, False, True) == [WRONG] * 3 + [LOCKED]
    assert registry.tries(device("desk"), False, True) == [WRONG, OK]
    assert registry.tries(stranger("a"), False) == [LOCKED]
    assert registry.tries(stranger("a")._replace(unlock_generation=2), True) == [OK]


def test_a_lock_runs_from_the_last_wrong_password_and_tries_do_not_prolong_it():
    registry = Registry()
    for minutes in (0, 5, 10):
        registry.tries(stranger(), False, at=NOON + minutes * MINUTE)
    with rule_refuses("After 3 wrong passwords, olga is locked until 2027-03-01 12:25:00 MSK", reason="LOGIN_LOCKED"):
        registry.counts.check_open(stranger(), NOON + 24 * MINUTE)
    assert registry.tries(stranger(), False, False, True, at=NOON + 25 * MINUTE) == [WRONG, WRONG, OK]


def test_the_right_password_ends_a_row_of_ones_own_mistakes_but_gives_a_stranger_no_guess_back():
    for owner in (stranger("owner"), device("desk")):
        assert Registry().tries(owner, *[False, False, True] * 2) == [WRONG, WRONG, OK] * 2
        registry = Registry()
        registry.tries(stranger("thief"), False, False)
        assert registry.tries(owner, True) == [OK]
        assert registry.tries(stranger("thief"), False, False) == [WRONG, LOCKED]


def test_whoever_hoarded_devices_under_the_old_password_cannot_lock_a_present_one():
    registry = Registry()
    answers = [registry.tries(device(str(number), Standing.FORMER_DEVICE), False)[0] for number in range(100)]
    assert answers.count(WRONG) == 3 * ALLOWANCES_IN_ALL
    assert registry.tries(device("desk"), True) == [OK]


@pytest.mark.parametrize("guessers", [[stranger("a")], [device(str(number)) for number in range(8)]])
def test_no_mix_of_devices_and_right_passwords_lifts_the_cap(guessers):
    registry, dice = Registry(), random.Random(1)
    answers = [each for _ in range(200) for each in registry.tries(dice.choice(guessers), False, True)]
    assert answers.count(WRONG) == 3 * ALLOWANCES_IN_ALL


@seed(1)
@given(st.lists(st.tuples(st.sampled_from("ab"), st.integers(0, 12), st.booleans()), max_size=40))
def test_a_name_that_is_no_logins_gets_the_same_answers_through_restarts(steps):
    registry, at = Registry(), NOON
    for source, minutes, restarts in steps:
        at += minutes * MINUTE
        if restarts:
            registry.counts = GuessCounts(LOCK_OUT, registry.rows.items())
        real, made_up = (registry.tries(stranger(source, name), False, at=at) for name in ("olga", "nobody"))
        assert real == made_up


def test_made_up_names_take_bounded_room_and_push_no_real_lock_out(monkeypatch):
    monkeypatch.setattr(guesses, "MOST_COUNTS", 20)
    registry = Registry()
    registry.tries(stranger(), False, False, False)
    for number in range(200):
        registry.tries(stranger(login=f"name{number}"), False)
    assert len(registry.rows) == 20
    assert registry.tries(stranger(), True) == [LOCKED]
    registry.tries(stranger(), False, at=NOON + 15 * MINUTE)
    assert len(registry.rows) == 1


def test_a_device_token_holds_for_its_own_login_until_it_expires():
    token = TOKENS.issue("d1", TODAY)
    assert TOKENS.read(token, TODAY + DEVICE_LIFETIME) == Device(Standing.DEVICE, "d1")
    assert TOKENS.read(token, TODAY + DEVICE_LIFETIME + timedelta(days=1)) == Device()
    assert replace(TOKENS, key=b"ivan's key").read(token, TODAY) == Device()


@pytest.mark.parametrize(
    "spoil", [lambda t: "", lambda t: "ключ", lambda t: f"e{t[1:]}", lambda t: f"{t}\n", str.upper]
)
def test_a_spoilt_device_token_is_a_strangers(spoil):
    assert TOKENS.read(spoil(TOKENS.issue("d1", TODAY)), TODAY) == Device()


def test_a_new_password_makes_former_devices_of_all_but_the_one_that_set_it():
    changed = replace(TOKENS, password_generation=5, password_set_by="d1")
    standings = [changed.read(TOKENS.issue(name, TODAY), TODAY).standing for name in ("d1", "d2")]
    assert standings == [Standing.DEVICE, Standing.FORMER_DEVICE]
    assert changed.read(changed.issue("d2", TODAY), TODAY).standing is Standing.DEVICE
