"""How a command's form is declared. Each input's type, and whether it is required, follow from the proto."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

from google.protobuf.message import Message

from cornex.catalogue import RPCS, Rpc, snake_case
from cornex_workstation.forms.inputs import Input
from cornex_workstation.schema import Field, fields_along

UNCHANGED = "What is left empty stays as it is."
CANNOT_UNDO = "This cannot be undone."
BINDING = "This order cannot be withdrawn."
DEAL = Field("deal_id", "Deal")
ORDER = Field("order_id", "Order")

_WRITES = {rpc.request_class: rpc for rpc in RPCS.values() if rpc.is_write}


@dataclass(frozen=True)
class CommandForm:
    """The form for the write RPC that takes `request`. A field that its messages lack fails when it is declared."""

    request: type[Message]
    title: str
    _: KW_ONLY
    # What is acted on. The page fills these in.
    about: Sequence[Field] = ()
    # What the user fills in.
    asks: Sequence[Field] = ()
    hint: str = ""
    # The user must confirm this, unless `is_harmless` says that the values given can be undone.
    warning: str = ""
    is_harmless: Callable[[Mapping[str, Any]], bool] = lambda _: False
    # The fields of the answer that are shown.
    tells: Sequence[Field] = ()
    # The address of a note that follows what is typed.
    preview: str = ""
    # For a command that signs the user out: the address to go to.
    then: str = ""
    # It only takes risk away, so it can be given while another command has no answer.
    is_urgent: bool = False
    # It changes a record, so it needs at least one new value.
    amends: bool = False

    def __post_init__(self) -> None:
        for message, fields in ((self.request, (*self.about, *self.asks)), (self.rpc.response_class, self.tells)):
            for field in fields:
                fields_along(message.__name__, field.path)

    @property
    def rpc(self) -> Rpc:
        return _WRITES[self.request]

    @property
    def name(self) -> str:
        return snake_case(self.rpc.name).replace("_", "-")

    @property
    def checks_values(self) -> bool:
        """Whether the exchange refuses an unusual value until it is confirmed."""
        return "confirmed" in self.request.DESCRIPTOR.fields_by_name

    @cached_property
    def subjects(self) -> list[Input]:
        return [self._input(field) for field in self.about]

    @cached_property
    def inputs(self) -> list[Input]:
        return self.subjects + [self._input(field) for field in self.asks]

    def _input(self, field: Field) -> Input:
        return Input(field.path, field.heading, fields_along(self.request.__name__, field.path), field.can_be_emptied)
