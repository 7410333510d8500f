"""A file is checked over many turns on the writer, and still goes in whole or not at all."""

import asyncio
from types import SimpleNamespace

import pytest

from cornex import models
from cornex_auctions.commands.long_commands import LongCommands, _Run
from cornex_auctions.domain import quotas
from cornex_auctions.proposals import proposal_import
from cornex_cli.launcher.background import run_in_background
from tests.integration.auctions.slices import thin_slices
from tests.market import day, refused

TERMS = {"side": "sale", "commodity": "BR", "basis": "EXW", "lots": 10, "lot_size": "1", "price_step": "10"}


def rows(count, **changes):
    when = {"date": day("03-05"), "start_time": "12:00", "end_time": "12:20"}
    return [models.ProposalRow(opening_price=str(100 * n), **TERMS | when | changes) for n in range(1, count + 1)]


@pytest.fixture
def meanwhile(monkeypatch):
    """Each of its `calls` is made once a file's checks are over, just before it would be stored."""
    thin_slices(monkeypatch)
    checked, scene = LongCommands._checked, SimpleNamespace(calls=[])

    async def checked_and_overtaken(self, begin):
        run = await checked(self, begin)
        if scene.calls:
            await asyncio.to_thread(scene.calls.pop(0))
        return run

    monkeypatch.setattr(LongCommands, "_checked", checked_and_overtaken)
    return scene


def test_a_file_that_is_sent_twice_at_once_goes_in_once(market, monkeypatch):
    thin_slices(monkeypatch)
    (client,) = market.bidders("C")

    async def twice():
        async with market.async_client("c") as sender:
            return await asyncio.gather(*(sender.auctions.import_proposals(rows=rows(4)) for _ in range(2)))

    assert client.auctions.import_proposals(rows=rows(4), dry_run=True).changed == 4
    assert sorted(each.changed for each in run_in_background(twice())) == [0, 4]
    assert [str(each.terms.opening_price) for each in client.auctions.list_proposals()] == ["100", "200", "300", "400"]


def test_a_file_is_not_stored_on_checks_that_no_longer_hold(new_market, meanwhile):
    market = new_market(settings={"venue": {"auctions_per_day": 3}})
    market.bidders("C")
    (other,), client, registry = market.bidders("D"), market.client("c", retry_seconds=0), market.operator.registry
    changes = [
        lambda: client.propose(reference="W-1"),
        lambda: registry.set_calendar_day(date=day("03-09"), business_day=False),
        other.propose,
    ]
    for change in changes:
        meanwhile.calls.append(change)
        with refused("QUEUE_FULL", "changed while this was being checked"):
            client.auctions.import_proposals(rows=rows(2), request_id="file")
    result = client.auctions.import_proposals(rows=rows(2), request_id="file")
    assert [(each.row, each.reason) for each in result.refusals] == [(2, "NO_CAPACITY")]
    meanwhile.calls.append(lambda: other.auctions.amend_proposal(proposal_id=2, lots=1))
    assert client.auctions.import_proposals(rows=rows(1)).changed == 1


def test_a_file_whose_checks_have_grown_old_is_checked_again(quick_market, meanwhile):
    (client,) = quick_market.bidders("C")
    meanwhile.calls.append(lambda: quick_market.at("03-05 10:00"))
    result = client.auctions.import_proposals(rows=rows(2))
    assert [each.reason for each in result.refusals] == ["DEADLINE_MISSED"] * 2
    assert list(client.auctions.list_proposals()) == []


def test_a_file_that_came_just_in_time_is_in_time(quick_market, meanwhile):
    (client,) = quick_market.bidders("C")
    quick_market.at("14:59:59")
    meanwhile.calls.append(lambda: quick_market.at("15:00:05"))
    assert client.auctions.import_proposals(rows=rows(2)).changed == 2


def test_the_checks_begin_again_after_a_change_between_two_turns_but_only_so_often(quick_market, monkeypatch):
    thin_slices(monkeypatch)
    quick_market.bidders("C")
    client, take_turn, changes = quick_market.client("c", retry_seconds=0), _Run.take_turn, [True] * 5

    def take_turn_and_meet_a_change(run, tx):
        take_turn(run, tx)
        run.is_outdated = bool(changes) and changes.pop()

    monkeypatch.setattr(_Run, "take_turn", take_turn_and_meet_a_change)
    with refused("QUEUE_FULL", "changed while this was being checked"):
        client.auctions.import_proposals(rows=rows(2))
    assert len(changes) == 2
    assert client.auctions.import_proposals(rows=rows(2)).changed == 2


def test_a_file_past_a_quota_is_refused_whole_in_a_dry_run_too(quick_market, monkeypatch):
    client, _ = quick_market.bidders("C", "D")
    monkeypatch.setattr(quotas, "MAX_OPEN_PROPOSALS", 2)
    for dry_run in (True, False):
        with refused("OVER_QUOTA", "no room for 3 more"):
            client.auctions.import_proposals(rows=rows(3), dry_run=dry_run)
    monkeypatch.setattr(proposal_import, "MAX_SHARES_IN_FILE", 1)
    joint = [models.ClientShare(client=code, lots=5) for code in "CD"]
    with refused("OUT_OF_BOUNDS", "shares in one file"):
        client.auctions.import_proposals(rows=rows(1, reference="J", shares=joint))
    assert list(client.auctions.list_proposals()) == []
