"""A short run of what `make chaos` does, and proof that its checks can fail."""

from dataclasses import replace

import pytest

from tests.chaos import audit, report
from tests.chaos.exchange import COMPACT, FULL
from tests.chaos.plan import Fault, Kind, plan
from tests.chaos.run import started
from tests.chaos.scene import TIGHT

SEED = 1


def failed(findings):
    return {check: differences for check, differences in findings.items() if differences}


def assert_fails(check, journal, stored):
    assert any(check in name for name in failed(audit.differences(journal, stored))), check


def assert_each_check_can_fail(journal, stored):
    """On copies of the run's own records, each with one thing wrong."""
    changes, answers = stored.changes, journal.answers
    placed = next(event for event in changes if event.body.change == "placed" and event.body.order.member == TIGHT)
    cancelled = next(event for event in changes if event.body.order.cancel_reason == "requested")
    accepted = next(each for each in answers if each.result and each.command.place)
    others = [each for each in answers if each is not accepted]
    refused = replace(accepted, result=None, refusal="CLEARING_UNAVAILABLE")
    too_large = replace(placed, body=replace(placed.body, order=replace(placed.body.order, order_id=-1, open=13)))

    assert_fails("commands", journal, replace(stored, changes=[each for each in changes if each is not cancelled]))
    assert_fails("commands", journal, replace(stored, changes=[*changes, placed]))
    assert_fails("commands", replace(journal, answers=others), stored)
    assert_fails("commands", replace(journal, answers=[*others, refused]), stored)
    assert_fails("fits", replace(journal, answers=[*answers, replace(refused, refusal="NO_ACCOUNT")]), stored)
    assert_fails("deposits", journal, replace(stored, deposits=stored.deposits[1:]))
    assert_fails("deposits", journal, replace(stored, deposits=stored.deposits + stored.deposits[:1]))
    assert_fails("watcher", replace(journal, watched=journal.watched[1:]), stored)
    assert_fails("watcher", replace(journal, watched=journal.watched[::-1]), stored)
    assert_fails("reservation", journal, replace(stored, reservations={"clearing": 1}))
    assert_fails("limit", journal, replace(stored, changes=[*changes, too_large]))


@pytest.mark.timeout(480)
def test_a_fault_of_each_kind_loses_nothing_and_the_checker_notices_a_removed_trade(tmp_path):
    with started(COMPACT, tmp_path) as run:
        run.trade_through(plan(SEED, len(Kind), COMPACT.paired_units), SEED, pause_seconds=0.6)
        assert failed(run.findings()) == {}
        assert {fault.kind for fault, _ in run.struck} == set(Kind)
        assert all(report.figures(run.struck, run.journal)["totals"].values())
        stored = audit.read_stored(run.exchange)
        assert_each_check_can_fail(run.journal, stored)

        trade_id = stored.trades[-1].trade_id
        removal = f"DELETE FROM trades WHERE coalesce(other_shards_id, trade_id) = {trade_id} RETURNING contract"
        assert len(run.exchange.sql("matching", removal)) == 1
        findings = failed(run.findings())
        (lost,) = findings.pop("Acknowledged fills are stored once, and no others")
        assert lost.startswith(f"told 1, stored 0: trade {trade_id} ")
        assert list(findings) == ["cornex verify is clean"]


def test_a_seed_fixes_the_faults_and_any_eight_or_more_have_every_kind():
    units = FULL.paired_units
    assert plan(7, 200, units) == plan(7, 200, units) != plan(8, 200, units)
    assert all({fault.kind for fault in plan(seed, 8, units)} == set(Kind) for seed in range(20))
    assert {fault.victim for fault in plan(7, 200, units) if fault.kind is Kind.KILL_LEADER} == set(units)


def test_a_death_that_stops_trading_for_over_five_seconds_fails_the_run():
    death = Fault(Kind.KILL_LEADER, "matching", 0, in_clearing=False)
    (late,) = report.slow_resumptions([(death, 4.99), (death, 5.01)]).values()
    assert late == ["fault 2 took 5.01 seconds. Leader killed: matching"]
