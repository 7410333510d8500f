"""Shows an action's form, and carries out one that was sent."""

from collections.abc import Iterable
from typing import Any

from aiohttp import web
from multidict import MultiMapping

from cornex_workstation.action import Action
from cornex_workstation.actions import ACTIONS
from cornex_workstation.inputs import Input
from cornex_workstation.rendering import respond
from cornex_workstation.sessions import Session
from cornex_workstation.visit import Visit, everything, no_such_page

# Besides these, 200 brings what was done, and a failure its cause.
GO_ELSEWHERE, NEEDS_CONFIRMATION = 201, 202


def _action(visit: Visit) -> Action:
    if not (action := ACTIONS.get(visit.asked("action"))):
        raise no_such_page()
    visit.require()
    return action


def read_inputs(visit: Visit, inputs: Iterable[Input], typed: MultiMapping[Any]) -> dict[str, Any]:
    """The values that were given, by path."""
    values = {each.path: each.read([*map(str, typed.getall(each.path, []))], visit.display) for each in inputs}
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
    action, query = _action(visit), visit.request.query
    await visit.read_clock()
    given = {each.path: query.getall(each.path, []) for each in action.inputs}
    choices = {each.path: await _choices(visit, each.field.name) for each in action.inputs if not given[each.path]}
    present = {each.path: "; ".join(query.getall(f"now.{each.path}", [])) for each in action.inputs}
    return respond(visit, "form.html", action=action, given=given, choices=choices, present=present)


async def submit(visit: Visit) -> web.Response:
    """The page sends one request id with every try of a command, so a lost answer cannot make it count twice."""
    action, form = _action(visit), await visit.form()
    await visit.read_clock()
    values = read_inputs(visit, action.inputs, form)
    given = [(each, values[each.path]) for each in action.inputs if each.path in values]
    if action.warning and not action.is_harmless(values) and form.get("confirmed") != "yes":
        facts = [(each.label, visit.display.text(each.field, value)) for each, value in given if not each.is_secret]
        return respond(visit, "confirmation.html", NEEDS_CONFIRMATION, action=action, facts=facts)
    arguments: dict[str, Any] = {"request_id": str(form.get("request_id", ""))} if action.rpc.is_write else {}
    for each, value in given:
        each.put(arguments, value)
    answer: object = await visit.transport.call(action.rpc.full_name, object, arguments)
    if action.then:
        visit.session = Session()
        return web.Response(status=GO_ELSEWHERE, text=action.then)
    return respond(visit, "done.html", action=action, answer=answer, warnings=getattr(answer, "warnings", ()))
