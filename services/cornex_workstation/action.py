"""What an action is: one RPC that pages may call, and the form for it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from cornex.catalogue import Rpc, rpc_of, snake_case
from cornex_workstation.inputs import Input
from cornex_workstation.language import label_of
from cornex_workstation.schema import fields_along, named_paths


@dataclass(frozen=True)
class Action:
    """`about` lists the fields that say what is acted on: a page fills them in. `asks` lists the user's.

    With a `warning` the user must confirm, unless `is_harmless` says that these arguments can be undone. `tells` lists
    the fields of the answer that are shown, and `preview` is the address of a note that follows what is typed.
    A command that ends the session has the address to go to as `then`. One that only takes risk away `is_urgent`, and
    can be given while another has no answer. One that `amends` a record needs something to change, and `empties`
    lists the inputs that the user may ask to have emptied: leaving one blank never does that.
    """

    call: str
    title: str
    about: str = ""
    asks: str = ""
    hint: str = ""
    warning: str = ""
    is_harmless: Callable[[Mapping[str, Any]], bool] = lambda _: False
    tells: str = ""
    preview: str = ""
    then: str = ""
    is_urgent: bool = False
    amends: bool = False
    empties: str = ""

    @property
    def name(self) -> str:
        return snake_case(self.rpc.name).replace("_", "-")

    @cached_property
    def rpc(self) -> Rpc:
        return rpc_of(*self.call.split("."))

    @property
    def checks_values(self) -> bool:
        """Whether the exchange refuses an unusual value until it is confirmed."""
        return "confirmed" in self.rpc.request_class.DESCRIPTOR.fields_by_name

    @cached_property
    def subjects(self) -> list[Input]:
        return self._inputs(self.about)

    @cached_property
    def inputs(self) -> list[Input]:
        return self.subjects + self._inputs(self.asks)

    def _inputs(self, spec: str) -> list[Input]:
        request = self.rpc.request_class.DESCRIPTOR.name
        emptiable = dict(named_paths(self.empties))
        return [
            Input(path, label or label_of(path), fields_along(request, path), path in emptiable)
            for path, label in named_paths(spec)
        ]
