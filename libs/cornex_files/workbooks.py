"""Reads XLSX and XLS in a process of its own.

A small file can make a parser take gigabytes, or minutes, so the parser must not run inside a server.
"""

import json
import subprocess
import sys
from collections.abc import Callable
from datetime import date, datetime, time
from decimal import Decimal
from typing import Any

from cornex_files.problems import Unreadable
from cornex_files.sheets import Cell, Failure, Line, Percentage, Sheet

# XLSX, XLS, and the bare XLS of Excel 2, 3, 4 and 95, which accounting programs write.
_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x09\x00\x04\x00", b"\x09\x02\x06", b"\x09\x04\x06", b"\x09\x08")
_PATIENCE_SECONDS = 30
_CELLS: dict[str, Callable[[str], Cell]] = {
    "str": str,
    "bool": lambda text: text == "True",
    "Decimal": Decimal,
    "Percentage": Percentage,
    "date": date.fromisoformat,
    "datetime": datetime.fromisoformat,
    "time": time.fromisoformat,
    "Failure": Failure,
}


def is_workbook(content: bytes) -> bool:
    return content.startswith(_SIGNATURES)


def read_workbook(content: bytes, code_page: str, encoding: str) -> list[Sheet]:
    """The sheets that are not hidden."""
    # -P keeps the current folder's modules from shadowing the libraries'.
    command = [sys.executable, "-P", "-m", "cornex_files.workbook_process", code_page, encoding]
    try:
        parsed = subprocess.run(command, input=content, capture_output=True, timeout=_PATIENCE_SECONDS)
    except subprocess.TimeoutExpired:
        raise Unreadable("WORKBOOK_TOO_LARGE") from None
    if parsed.returncode < 0:
        raise Unreadable("WORKBOOK_TOO_LARGE")
    if parsed.returncode:
        raise RuntimeError(f"The parser of workbooks cannot run: {parsed.stderr.decode(errors='replace')}")
    answer = json.loads(parsed.stdout)
    if isinstance(answer, dict):
        raise Unreadable(**answer)
    return [_sheet(*each) for each in answer]


def _sheet(name: str, epoch: str, encoding: str, rows: list[Any]) -> Sheet:
    lines = [Line(row, {at: _CELLS[kind](text) for at, kind, text in cells}) for row, cells in rows]
    return Sheet(lines, name, epoch=date.fromisoformat(epoch), encoding=encoding)
