"""Finds every text in the workstation's source, so that one on a rare branch cannot stay in English."""

import ast
from pathlib import Path
from string import Formatter

from jinja2 import Environment, nodes

import cornex_workstation
from cornex.codec import enum_numbers
from cornex_files import KINDS
from cornex_workstation.forms import FORMS
from cornex_workstation.language import RUSSIAN
from cornex_workstation.navigation import MENU
from cornex_workstation.schema import MESSAGES, columns_named

SOURCE = Path(cornex_workstation.__file__).parent
NEVER_SHOWN = {
    "CalendarKind",
    "OptionKind",
    "OptionModel",
    "TariffMarket",
    "TariffSide",
    "ChargeKind",
    "LevyKind",
    "ValueKind",
}


def headings(spec):
    return {field.heading for field in columns_named(spec)}


def constants(node):
    return [each.value for each in (node, *node.find_all(nodes.Const)) if isinstance(each, nodes.Const)]


def texts():
    found = {entry.title for entry in MENU}
    for form in FORMS.values():
        found |= {form.title, form.hint, form.warning, *(each.label for each in form.inputs)}
        found |= {field.heading for field in form.tells}
    for path in SOURCE.glob("templates/*.html"):
        for call in Environment().parse(path.read_text()).find_all(nodes.Call):
            name = getattr(call.node, "name", None) or getattr(call.node, "attr", None)
            if name == "_" and isinstance(call.args[0], nodes.Const):
                found.add(call.args[0].value)
            elif name in ("table", "facts"):
                found |= headings(",".join(constants(call.args[1])))
    for path in SOURCE.rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text())):
            if isinstance(call, ast.Call) and ast.unparse(call.func).split(".")[-1] in ("_", "language"):
                found |= {each.value for each in call.args if isinstance(each, ast.Constant)}
    return found - {""}


def values():
    fields = (field for message in MESSAGES.values() for field in message.fields if field.enum_type)
    enums = {field.enum_type for field in fields if field.enum_type.name not in NEVER_SHOWN}
    return {name for enum in enums for name in enum_numbers(enum)} | set(KINDS) | {"closed"}


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text)} - {None}


def test_every_text_has_its_russian_and_no_russian_is_left_over():
    assert set(RUSSIAN["texts"]) == texts()
    assert [each for each, russian in RUSSIAN["texts"].items() if placeholders(each) != placeholders(russian)] == []


def test_every_value_of_an_enum_has_its_russian():
    assert values() - set(RUSSIAN["values"]) == set()
