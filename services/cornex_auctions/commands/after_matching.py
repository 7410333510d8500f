"""Commands about what matching has done."""

from collections.abc import Awaitable, Callable
from typing import TypeVar

from google.protobuf.message import Message

from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Outcome, Write

R = TypeVar("R", bound=Message)


def after_matching(
    catch_up: Callable[[], Awaitable[None]], apply: Callable[[Transaction, Command[R]], Outcome]
) -> Write[R, None]:
    """A member that has just heard from matching must find the same here, so the command first catches up with it."""
    return Write(lambda tx, command, _: apply(tx, command), prepare=lambda _: catch_up())
