"""Reads XLSX and XLS in a process of its own.

The parser is native code that sets aside memory for a sheet's whole rectangle, and aborts if it cannot have it.
A small file can ask for terabytes, so the parser must not run inside a server.
"""

import json
import subprocess
import sys
from collections.abc import Callable
from datetime import date, datetime, time
from decimal import Decimal
from pathlib import Path
from typing import Any

from cornex_files.problems import Unreadable
from cornex_files.sheets import MAX_CELLS, MAX_LINES, Cell, Sheet, line_of

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PARSER = Path(__file__).with_name("workbook_process.py")
_PATIENCE_SECONDS = 30
_CELLS: dict[str, Callable[[Any], Cell]] = {
    "str": str,
    "bool": lambda text: text == "True",
    "int": Decimal,
    # A spreadsheet shows 15 digits. The rest is the noise of binary fractions.
    "float": lambda text: Decimal(format(float(text), ".15g")),
    "date": date.fromisoformat,
    "datetime": datetime.fromisoformat,
    "time": time.fromisoformat,
    "timedelta": str,
}


def is_workbook(content: bytes) -> bool:
    return content.startswith(_SIGNATURES)


def read_workbook(content: bytes) -> list[Sheet]:
    """The sheets that are not hidden."""
    # -P keeps this folder's modules from shadowing the standard library's.
    command = [sys.executable, "-P", str(_PARSER), str(MAX_LINES), str(MAX_CELLS + 1)]
    try:
        parsed = subprocess.run(command, input=content, capture_output=True, timeout=_PATIENCE_SECONDS)
    except subprocess.TimeoutExpired:
        raise Unreadable("WORKBOOK_TOO_LARGE") from None
    if parsed.returncode < 0:
        raise Unreadable("WORKBOOK_TOO_LARGE")
    if parsed.returncode:
        raise RuntimeError(f"The parser of workbooks cannot run: {parsed.stderr.decode(errors='replace')}")
    answer = json.loads(parsed.stdout)
    if isinstance(answer, str):
        raise Unreadable(answer)
    return [_sheet(name, rows) for name, rows in answer]


def _sheet(name: str, rows: list[Any]) -> Sheet:
    lines = (line_of(row, ((at, _CELLS[kind](text)) for at, kind, text in cells)) for row, cells in rows)
    return Sheet([line for line in lines if line.cells], name)
