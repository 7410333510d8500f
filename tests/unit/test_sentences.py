"""Every explanation in the source has its sentence, with a value for each gap; and no sentence is left over."""

import ast
from pathlib import Path
from string import Formatter

import cornex_core
from cornex_sentences import english

ROOT = Path(cornex_core.__file__).parents[2]
REFUSALS = {"invalid", "against_rules", "denied", "not_found", "already_exists", "unauthenticated", "exhausted"}
MAKERS = REFUSALS | {"unavailable", "Explanation"}


def sources():
    for path in (*ROOT.glob("libs/cornex_*/**/*.py"), *ROOT.glob("services/**/*.py")):
        yield path.relative_to(ROOT), ast.parse(path.read_text())


SOURCES = dict(sources())


def keys_in(node):
    if isinstance(node, ast.IfExp):
        return keys_in(node.body) + keys_in(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) else []


def calls():
    for path, tree in SOURCES.items():
        imports = (node for node in tree.body if isinstance(node, ast.ImportFrom))
        modules = "cornex_core.refusal", "cornex_core.explanation"
        makers = MAKERS & {each.name for node in imports if node.module in modules for each in node.names}
        for node in ast.walk(tree):
            if isinstance(node, ast.Call) and getattr(node.func, "id", None) in makers:
                yield f"{path}:{node.lineno}", node


def gaps(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_each_explanation_has_a_sentence_and_a_value_for_each_of_its_gaps():
    sentences, wrong = english().sentences, []
    for place, call in calls():
        names = {each.arg for each in call.keywords}
        for key in keys_in(call.args[0]):
            if key not in sentences:
                wrong.append(f"{place}: no sentence for {key}")
            elif None not in names and (missing := gaps(sentences[key]) - (names - {"subject"})):
                wrong.append(f"{place}: {key} needs {missing}")
        if any(isinstance(each, ast.JoinedStr) for each in (*call.args, *(each.value for each in call.keywords))):
            wrong.append(f"{place}: an f-string makes text; pass typed values")
    assert wrong == []


def test_no_sentence_is_left_over():
    nodes = (node for tree in SOURCES.values() for node in ast.walk(tree))
    assert set(english().sentences) - {node.value for node in nodes if isinstance(node, ast.Constant)} == set()


def test_each_reason_has_a_meaning():
    reasons = {key.partition(".")[0] for key in english().sentences}
    assert {each for each in reasons if each.isupper()} - set(english().meanings) == set()


def test_the_references_by_which_the_ledger_is_audited_keep_their_words():
    """`cornex verify` and back offices sort ledger entries and instructions by these, old ones and new alike."""
    sentences = english().sentences
    assert sentences["pool_reference.pool"] == "pool of {date}"
    assert sentences["goods_entry.released"] == "released on payment"
