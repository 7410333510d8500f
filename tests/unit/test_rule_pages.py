"""A page in docs/rules/ may name the test that shows each clause. Every name must be a test that exists."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
TESTS = {
    node.name
    for path in (ROOT / "tests").rglob("test_*.py")
    for node in ast.parse(path.read_text()).body
    if isinstance(node, ast.FunctionDef)
}


def faults(page):
    """Named tests that do not exist, and rows without one in a table that has a Test column."""
    found = [name for name in re.findall(r"\btest_\w+", page) if name not in TESTS]
    for table in re.findall(r"\| Test \|\n\|[-|]+\n((?:\|.*\n)+)", page):
        found += [row for row in table.splitlines() if "test_" not in row.split("|")[-2]]
    return found


def test_every_test_that_a_rule_page_names_exists():
    pages = {path.name: path.read_text() for path in (ROOT / "docs" / "rules").glob("*.md")}
    assert all("| Test |" in page for page in pages.values())
    assert {name: found for name, page in pages.items() if (found := faults(page))} == {}


def test_a_missing_test_and_a_clause_without_one_are_found():
    page = "| Clause | Test |\n|---|---|\n| 1 | `test_gone` |\n| 2 | |\n| 3 | `test_the_case_passes` |\n"
    assert faults(page) == ["test_gone", "| 2 | |"]
