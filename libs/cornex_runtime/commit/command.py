"""A write, as data: what is asked, and by whom."""

from dataclasses import dataclass
from typing import Generic, TypeVar

from cornex_runtime.identity.caller import Caller

R_co = TypeVar("R_co", covariant=True)


@dataclass(frozen=True, slots=True)
class Command(Generic[R_co]):
    """One write, with the caller who asked for it.

    `name` is the RPC's, such as "HaltTrading". The service has registered how each name is carried out.
    """

    name: str
    actor: Caller
    request: R_co
