"""Shows a command's form, and carries out one that was sent."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from aiohttp import web
from multidict import MultiMapping

from cornex import CornexError
from cornex_workstation.forms import FORMS
from cornex_workstation.forms.form import CommandForm
from cornex_workstation.forms.inputs import Input
from cornex_workstation.guard import explain, plain_failure
from cornex_workstation.language import LANGUAGES, Language
from cornex_workstation.outcomes import outcome_of
from cornex_workstation.rendering import respond
from cornex_workstation.sessions import BrowserSession
from cornex_workstation.visit import BadInput, Visit, everything, no_such_page

NEEDS_CONFIRMATION = "NEEDS_CONFIRMATION"
_FINAL_CODES = ("INVALID_ARGUMENT", "FAILED_PRECONDITION", "NOT_FOUND", "ALREADY_EXISTS", "PERMISSION_DENIED")


def _form(visit: Visit) -> CommandForm:
    if not (form := FORMS.get(visit.asked("command"))):
        raise no_such_page()
    visit.require()
    return form


def read_inputs(visit: Visit, inputs: Iterable[Input], typed: MultiMapping[Any]) -> dict[str, Any]:
    """The values that were given, by path. A comma is read as its writer meant it, whatever the language is by now."""
    display = visit.display
    if (code := typed.get("typed_in")) in LANGUAGES:
        display = replace(display, language=Language(code))
    values = {each.path: each.read([*map(str, typed.getall(each.path, []))], display) for each in inputs}
    return {path: value for path, value in values.items() if value is not None}


async def _choices(visit: Visit, name: str) -> list[str]:
    """The codes that an input of this name can take, if there is a list of them."""
    registry = visit.api.registry
    if name == "commodity":
        return [each.code for each in await everything(registry.list_commodities())]
    if name == "member" and visit.session.role == "operator":
        return [each.code for each in await everything(registry.list_members())]
    return []


async def show_form(visit: Visit) -> web.Response:
    form, query = _form(visit), visit.request.query
    await visit.read_clock()
    given = {each.path: query.getall(each.path, []) for each in form.inputs}
    choices = {each.path: await _choices(visit, each.field.name) for each in form.inputs if not given[each.path]}
    present = {each.path: "; ".join(query.getall(f"now.{each.path}", [])) for each in form.inputs}
    return respond(visit, "form.html", form=form, given=given, choices=choices, present=present)


async def submit(visit: Visit) -> web.Response:
    """The page sends one request id with every try of a command, so a lost answer cannot make it count twice.

    `confirmed` answers the form's own warning. Only `unusual` answers the exchange's refusal of an unusual value.
    """
    form, sent = _form(visit), await visit.form()
    await visit.read_clock()
    values = read_inputs(visit, form.inputs, sent)
    emptied = _emptied(visit, form, values, sent)
    if form.amends and not emptied and values.keys() <= {each.path for each in form.subjects}:
        raise BadInput(visit.language("Fill in what is to change."))
    if form.warning and not form.is_harmless(values) and sent.get("confirmed") != "yes":
        return with_outcome("ask", _question(visit, form, values, 202))
    arguments: dict[str, Any] = {"request_id": str(sent.get("request_id", ""))}
    for each in form.inputs:
        if each.path in values:
            each.put(arguments, values[each.path])
    if emptied:
        arguments["clear"] = emptied
    if form.checks_values and sent.get("unusual") == "yes":
        arguments["confirmed"] = True
    try:
        answer: object = await visit.transport.call(form.rpc.full_name, object, arguments)
    except CornexError as error:
        if form.checks_values and error.reason == NEEDS_CONFIRMATION:
            return with_outcome("unusual", _question(visit, form, values, 409, visit.language.refusal(error)))
        return refused(visit, error)
    if form.then:
        visit.session = BrowserSession()
        return with_outcome("elsewhere", web.Response(status=201, text=form.then))
    outcome = outcome_of(visit, values, answer)
    return with_outcome(outcome.extent, respond(visit, "done.html", form=form, answer=answer, outcome=outcome))


def _emptied(visit: Visit, form: CommandForm, values: dict[str, Any], sent: MultiMapping[Any]) -> list[str]:
    """Those whose box was ticked, and flags that were set to "no"."""
    ticked = [each for each in form.inputs if each.is_emptiable and each.path in sent.getall("clear", [])]
    for each in ticked:
        if each.path in values:
            raise BadInput(
                visit.language("{name}: give a value or tick “none”, not both.", name=visit.language(each.label))
            )
    return [
        each.path for each in form.inputs if each in ticked or (each.is_emptiable and values.get(each.path) is False)
    ]


def with_outcome(outcome: str, response: web.Response) -> web.Response:
    """Without this header, the page's script takes its command to be still unanswered."""
    response.headers["Cornex-Outcome"] = outcome
    return response


def refused(visit: Visit, error: CornexError) -> web.Response:
    """Raises a failure that leaves it open whether the command was carried out."""
    if error.code not in _FINAL_CODES:
        raise error
    status, message = explain(visit, error)
    return with_outcome("refused", plain_failure(status, message))


def _question(visit: Visit, form: CommandForm, values: dict[str, Any], status: int, refusal: str = "") -> web.Response:
    shown = [each for each in form.inputs if each.path in values and not each.is_secret]
    facts = [(each.label, visit.display.text(each.field, values[each.path])) for each in shown]
    return respond(visit, "confirmation.html", status, form=form, facts=facts, refusal=refusal)
