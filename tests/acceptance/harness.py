"""Reads case files, plays each case on an exchange of its own, and reports what differs."""

import json
import re
from decimal import Decimal

from cornex import CornexError
from tests.acceptance.futures_case import play_futures_case
from tests.acceptance.lot_session_case import play_lot_session_case
from tests.acceptance.market_maker_case import play_market_maker_case
from tests.acceptance.mini_session_case import play_mini_session_case

PLAYERS = {
    "futures": play_futures_case,
    "mini_session": play_mini_session_case,
    "market_maker": play_market_maker_case,
    "lot_session": play_lot_session_case,
}
MOST_SHOWN = 10
_DECIMAL = re.compile(r"-?\d+(\.\d+)?")


def same(expected, actual):
    """Decimals compare by value. A refusal is right if its reason is one of those listed."""
    if isinstance(expected, dict):
        if not isinstance(actual, dict) or expected.keys() != actual.keys():
            return False
        if "refused" in expected:
            return actual["refused"].lower() in [reason.lower() for reason in expected["refused"]]
        return all(same(expected[key], actual[key]) for key in expected)
    if isinstance(expected, list):
        return isinstance(actual, list) and len(expected) == len(actual) and all(map(same, expected, actual))
    if isinstance(actual, Decimal):
        return bool(_DECIMAL.fullmatch(str(expected))) and Decimal(str(expected)) == actual
    return expected == actual


def differences(kind, case, **options):
    if kind not in PLAYERS:
        return [f"unknown kind {kind!r}; known kinds: {', '.join(PLAYERS)}"]
    found = []
    try:
        for where, expected, actual in PLAYERS[kind](case, **options):
            if not same(expected, actual):
                found.append(f"{where}: expected {json.dumps(expected)}, got {json.dumps(actual, default=str)}")
    except (CornexError, KeyError, TypeError, ValueError, ArithmeticError) as error:
        found.append(f"cannot be played: {type(error).__name__}: {error}")
    return found


def read_cases(path):
    content = json.loads(path.read_bytes())
    if not content["cases"]:
        raise ValueError("it has no cases")
    return [(content["kind"], case["name"], case) for case in content["cases"]]


def run_folder(folder):
    outcomes = []

    def report(name, found):
        outcomes.append(not found)
        print(f"{'FAILED' if found else 'ok':<7}{name}", flush=True)
        for difference in found[:MOST_SHOWN]:
            print(f"       {difference}")
        if len(found) > MOST_SHOWN:
            print(f"       and {len(found) - MOST_SHOWN} more")

    paths = sorted(folder.glob("*.json"))
    if not paths:
        report(str(folder), ["there are no *.json files here"])
    for path in paths:
        try:
            cases = read_cases(path)
        except (ValueError, KeyError, TypeError) as error:
            report(path.name, [f"not a case file: {type(error).__name__}: {error}"])
            continue
        for kind, name, case in cases:
            report(f"{path.name}: {name}", differences(kind, case))
    print(f"{sum(outcomes)} passed, {outcomes.count(False)} failed")
    return all(outcomes)
