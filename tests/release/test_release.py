"""What the tests of the promises stand on: the released code, and the changelog."""

import subprocess

import pytest

from tests.release.changes import CHANGED_READS, CHANGED_RETRIES, OUTDATED_COMMANDS, UPGRADE_STEPS, ChangedValue
from tests.release.differences import assert_same
from tests.release.releases import PRESENT, ROOT, Code, NotInHistory, archive


def test_the_changelog_tells_of_every_exception():
    kinds = UPGRADE_STEPS, OUTDATED_COMMANDS, CHANGED_READS, CHANGED_RETRIES
    changes = [change for kind in kinds for listed in kind.values() for change in listed]
    changelog = " ".join(path.read_text().split()) if (path := ROOT / "CHANGELOG.md").exists() else ""
    assert sorted({change.changelog for change in changes if change.changelog not in changelog}) == []


def test_every_upgrade_step_changes_something_of_the_release(reader):
    for step in reader.steps:
        assert step.new in reader.text(step.place)


def test_each_environment_runs_its_own_code_and_a_mix_up_is_seen(release):
    assert release.foreign_modules() == PRESENT.foreign_modules() == set()
    assert ROOT / "libs/cornex" in Code(release.source, PRESENT.bin).foreign_modules()
    assert str(release.bin) in (release.bin / "cornex").read_text()


def test_a_clone_without_the_release_is_told_what_to_do(tmp_path):
    subprocess.run(["git", "init", "--quiet", tmp_path], check=True)
    with pytest.raises(NotInHistory, match="git fetch --unshallow"):
        archive("03942fe", tmp_path)


@pytest.mark.parametrize("now", [{"rows": [{"cash": "1.0"}]}, {"rows": [{}]}, {"rows": []}, {"rows": None}, {}])
def test_a_changed_or_lost_value_is_a_difference(now):
    with pytest.raises(AssertionError, match="1 values differ"):
        assert_same({"rows": [{"cash": "1.00"}]}, now)


def test_a_listed_change_excuses_only_its_own_value_and_must_happen():
    doubled = [ChangedValue("Cash doubles", "/cash$", lambda was, now: now == 2 * was)]
    assert_same({"cash": 1}, {"cash": 2, "new field": 0}, doubled)
    with pytest.raises(AssertionError, match="1 values differ"):
        assert_same({"cash": 1}, {"cash": 3}, doubled)
    with pytest.raises(AssertionError, match="listed as changed"):
        assert_same({"cash": 1}, {"cash": 1}, doubled)
