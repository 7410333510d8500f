import json
import shutil
from pathlib import Path

import pytest

from tests.acceptance.harness import differences, read_cases, run_folder
from tests.acceptance.market_maker_case import MarketMakerPlayer
from tests.outages import stop_alone

CASES = [case for path in sorted((Path(__file__).parent / "cases").glob("*.json")) for case in read_cases(path)]
BY_NAME = {name: case for _, name, case in CASES}


@pytest.mark.parametrize(("kind", "name", "case"), CASES, ids=BY_NAME)
def test_the_case_passes(kind, name, case, tmp_path, migrated_sqlite):
    folder = shutil.copytree(migrated_sqlite, tmp_path / "data")
    assert differences(kind, case, database_url=f"sqlite:///{folder}/{{service}}.db") == []


@pytest.mark.parametrize(
    ("kind", "name"),
    [
        ("futures", "single-limit-1"),
        ("futures", "settlement-price-1"),
        ("mini_session", "joint-auction-4"),
        ("lot_session", "lot-session-2"),
    ],
)
def test_the_case_passes_on_postgres(kind, name, postgres_url):
    assert differences(kind, BY_NAME[name], database_url=postgres_url) == []


class PlayerWithOutages(MarketMakerPlayer):
    """Each service is away once in the month. Fees is away over its end too, and comes back only for the report."""

    OUTAGES = (
        ("marketmakers", "03-04T08", "03-16T09"),
        ("fees", "03-12T08", "03-19T09"),
        ("fees", "03-29T08", "04-02"),
    )
    stopped = frozenset()

    def advance(self, to):
        now = str(to).replace(" ", "T")[5:]
        away = {service for service, start, end in self.OUTAGES if start <= now < end}
        if self.stopped - away:
            self.restart()
            self.stopped = frozenset()
        for service in away - self.stopped:
            stop_alone(self.exchange, service)
        self.stopped = away
        self.operator.registry.advance_clock(to=to, without=sorted(away))
        if now >= "04-01":
            assert list(self.operator.marketmakers.list_maker_statements()) == []
            self.restart()
            self.operator.registry.advance_clock(to=to)
            assert self.operator.fees.close_month(month="2027-03").invoices == 3


def test_the_report_is_the_same_when_marketmakers_and_fees_are_stopped_and_catch_up(postgres_url):
    options = {"database_url": postgres_url, "player_class": PlayerWithOutages}
    assert differences("market_maker", BY_NAME["market-maker-1"], **options) == []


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
