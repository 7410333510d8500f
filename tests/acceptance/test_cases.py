import json
from pathlib import Path

import pytest

from tests.acceptance.harness import differences, read_cases, run_folder

CASES = [case for path in sorted((Path(__file__).parent / "cases").glob("*.json")) for case in read_cases(path)]
BY_NAME = {name: case for _, name, case in CASES}


@pytest.mark.parametrize(("kind", "name", "case"), CASES, ids=BY_NAME)
def test_the_case_passes(kind, name, case):
    assert differences(kind, case) == []


@pytest.mark.parametrize(
    ("kind", "name"),
    [("futures", "single-limit-1"), ("futures", "settlement-price-1"), ("mini_session", "joint-auction-4")],
)
def test_the_case_passes_on_postgres(kind, name, postgres_url):
    assert differences(kind, BY_NAME[name], database_url=postgres_url) == []


def test_a_wrong_value_an_unknown_step_and_an_unknown_kind_each_fail_the_run(tmp_path, capsys):
    case = BY_NAME["order-book-1"]
    accepted, refused = case["steps"][:2]
    steps = [
        accepted | {"expect": {"trades": [], "open": 1}},
        refused | {"expect": {"refused": ["single_limit"]}},
        refused | {"do": "dance"},
    ]
    (tmp_path / "a.json").write_text(json.dumps({"kind": "futures", "cases": [case | {"steps": steps}]}))
    (tmp_path / "b.json").write_text(json.dumps({"kind": "lottery", "cases": [case]}))
    (tmp_path / "c.json").write_text("{")

    assert not run_folder(tmp_path)
    printed = capsys.readouterr().out
    for part in ("step 1 (order o1)", "step 2 (order o2)", "action 'dance'", "kind 'lottery'", "0 passed, 3 failed"):
        assert part in printed


def test_each_wrong_result_of_a_mini_session_is_reported():
    case = BY_NAME["mini-session-9"]
    first, *others = case["expect"]["agreements"]
    wrong = {
        "accomplished": False,
        "closed_at": "2027-03-16T12:21:00+03:00",
        "opening_price": "900",
        "agreements": [first | {"client_fee": "9"}, *others],
    }
    assert [found.partition(":")[0] for found in differences("mini_session", case | {"expect": wrong})] == list(wrong)


def test_a_folder_without_cases_fails_the_run(tmp_path):
    assert not run_folder(tmp_path)
