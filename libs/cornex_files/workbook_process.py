"""The program that `workbooks` starts: a workbook in on standard input, and its sheets or a cause out as JSON."""

import json
import resource
import sys
import warnings
from collections.abc import Iterator
from typing import Any

from cornex_files.problems import Unreadable
from cornex_files.sheets import Sheet

MAX_MEMORY_BYTES = 256 * 2**20
MAX_CPU_SECONDS = 5
MAX_ANSWER_BYTES = 16 * 2**20


def sheets_of(content: bytes, code_page: str, encoding: str) -> Iterator[Sheet]:
    """Each library is slow to import, and a file needs only one. Nothing is parsed until the first sheet is taken."""
    if content.startswith(b"PK"):
        from cornex_files.xlsx_files import read_xlsx

        return read_xlsx(content)
    from cornex_files.xls_files import read_xls

    return read_xls(content, code_page, encoding)


def encoded(sheets: Iterator[Sheet]) -> list[Any]:
    answer, size = [], 0
    for sheet in sheets:
        rows = []
        for line in sheet.lines:
            row = [(column, type(cell).__name__, str(cell)) for column, cell in line.cells.items()]
            # A workbook stores a text once, however many cells show it. Each cell also costs the reader an object.
            if (size := size + sum(2 * len(text) + 50 for _, _, text in row)) > MAX_ANSWER_BYTES:
                raise MemoryError
            rows.append((line.number, row))
        answer.append((sheet.name, sheet.epoch.isoformat(), sheet.encoding, rows))
    return answer


def main() -> None:
    warnings.simplefilter("ignore")  # Of the styles and extensions that the library passes over.
    sheets = sheets_of(sys.stdin.buffer.read(), *sys.argv[1:])
    limits = {resource.RLIMIT_DATA: MAX_MEMORY_BYTES, resource.RLIMIT_CPU: MAX_CPU_SECONDS, resource.RLIMIT_CORE: 0}
    for name, most in limits.items():
        _, allowed = resource.getrlimit(name)
        most = most if allowed == resource.RLIM_INFINITY else min(most, allowed)
        resource.setrlimit(name, (most, most))
    try:
        answer = json.dumps(encoded(sheets))
    except Unreadable as cause:
        answer = json.dumps({"reason": cause.reason, "row": cause.row, **cause.values})
    except MemoryError:
        answer = '{"reason": "WORKBOOK_TOO_LARGE"}'
    except Exception:  # Neither library has one class for all that can be wrong with a file.
        answer = '{"reason": "DAMAGED_FILE"}'
    sys.stdout.write(answer)


if __name__ == "__main__":
    main()
