"""The registry checks an import off its writer, and other services get its events in short batches."""

import asyncio
import threading
from datetime import date
from decimal import Decimal

import pytest

from cornex import models
from cornex_cli.launcher.background import run_in_background
from cornex_core import daily_quota
from cornex_registry.imports import planning
from cornex_registry.imports.planning import PlannedImport
from tests.commits import commits_of, writer_held
from tests.market import BRENT, refused


def members(*codes):
    return [models.MemberRow(code=code, name=f"Firm {code}") for code in codes]


def member_codes(market):
    return [each.code for each in market.operator.registry.list_members()]


@pytest.fixture
def checked_on(monkeypatch):
    """The names of the threads that have checked an import's rows."""
    threads, plan = [], PlannedImport._plan
    monkeypatch.setattr(
        PlannedImport, "_plan", lambda *given: threads.append(threading.current_thread().name) or plan(*given)
    )
    return threads


def meanwhile(monkeypatch, action):
    """Do this once, after an import's rows were checked and before its plan reaches the writer."""
    plan_aside, actions = PlannedImport._plan_aside, [action]

    async def plan_then_act(self, *arguments):
        plan = await plan_aside(self, *arguments)
        if actions:
            await asyncio.to_thread(actions.pop())
        return plan

    monkeypatch.setattr(PlannedImport, "_plan_aside", plan_then_act)


def test_neither_a_dry_run_nor_an_import_checks_its_rows_on_the_writer(quick_market, checked_on):
    registry = quick_market.operator.registry
    assert registry.import_members(rows=members("A", "B"), dry_run=True).changed == 2
    assert member_codes(quick_market) == []
    assert registry.import_members(rows=members("A", "B")).changed == 2
    unusual = [models.RiskParametersRow(contract=BRENT, price_range=Decimal(9))]
    assert [each.reason for each in registry.import_risk_parameters(rows=unusual).refusals] == ["NEEDS_CONFIRMATION"]
    assert ["reader" in name for name in checked_on] == [True] * 4


def test_an_import_is_checked_again_if_a_record_changes_before_its_turn(quick_market, monkeypatch, checked_on):
    registry = quick_market.operator.registry
    meanwhile(monkeypatch, lambda: registry.create_member(code="b", name="Another firm"))
    result = registry.import_members(rows=members("A", "B"))
    assert [(each.row, each.reason) for each in result.refusals] == [(2, "MEMBER_EXISTS")]
    assert member_codes(quick_market) == ["b"]
    assert checked_on[-1] == "registry-writer"


def test_an_import_is_checked_again_if_the_trading_day_changes_before_its_turn(quick_market, monkeypatch):
    registry = quick_market.operator.registry
    meanwhile(monkeypatch, lambda: quick_market.at("19:00"))
    rate = models.FxRateRow(type="clearing", currency="USD", rate=Decimal(80), haircut=Decimal("0.1"))
    assert registry.import_fx_rates(rows=[rate]).changed == 1
    assert [each.date for each in registry.list_currency_rates()] == [date(2027, 3, 2)]


def test_a_long_import_is_one_commit_of_many_batches(quick_market, monkeypatch):
    monkeypatch.setattr(planning, "CHANGES_A_BATCH", 2)
    log = quick_market.runtime("registry").log
    before = log.head
    with commits_of(quick_market, "registry") as commits:
        quick_market.operator.registry.import_members(rows=members(*"ABCDE"))
    assert commits == [["MemberChanged"] * 5]
    assert [each.last_sequence - before for each in run_in_background(log.read(before))] == [2, 4, 5]


def test_a_calendar_year_is_read_while_the_writer_is_held_up(quick_market):
    registry = quick_market.operator.registry
    confirmed = registry.confirm_calendar_year(year=2028)
    with writer_held(quick_market, "registry"):
        assert registry.get_calendar_year(year=2028) == confirmed


def test_a_member_changes_its_email_only_so_often_in_a_day(quick_market, monkeypatch):
    monkeypatch.setattr(daily_quota, "MAX_CHANGES_A_DAY", 1)
    registry = quick_market.trader("A").registry
    registry.set_member_email(email="one@example.com")
    quick_market.restart()
    with refused("TOO_MANY_CHANGES", "e-mail address"):
        registry.set_member_email(email="two@example.com")
    assert quick_market.operator.registry.set_member_email(member="A", email="two@example.com").email
