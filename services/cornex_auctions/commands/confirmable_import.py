"""Imports whose request may confirm rows that look like slips."""

from collections.abc import Callable
from operator import attrgetter
from typing import Any

from cornex.api.common.v1.imports_pb2 import ImportResult
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import Import
from cornex_runtime.service import Write


def confirmable_import(start: Callable[[Transaction, Command[Any]], Import[Any]]) -> Write[Any, None]:
    """As `register_import` has it, except that `start` sees the whole command."""

    def apply(tx: Transaction, command: Command[Any], _: None) -> ImportResult:
        return start(tx, command).run(command.request.rows, command.request.dry_run)

    return Write(apply, is_dry_run=attrgetter("dry_run"))
