"""The reasons for refusal, as the reference lists them: from the sentences, and from the calls that refuse."""

import ast
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from string import Formatter

from cornex_sentences import english

ROOT = Path(__file__).resolve().parent.parent
STATUS_OF_CALL = {
    "invalid": "INVALID_ARGUMENT",
    "check_count": "INVALID_ARGUMENT",
    "against_rules": "FAILED_PRECONDITION",
    "denied": "PERMISSION_DENIED",
    "not_found": "NOT_FOUND",
    "already_exists": "ALREADY_EXISTS",
    "unauthenticated": "UNAUTHENTICATED",
    "exhausted": "RESOURCE_EXHAUSTED",
    "unavailable": "UNAVAILABLE",
}
# These are made without one of the calls above.
_OTHER_STATUSES = {
    "UNKNOWN_*": "NOT_FOUND",
    "*_EXISTS": "ALREADY_EXISTS",
    "*_UNAVAILABLE": "UNAVAILABLE",
    "INTERNAL": "INTERNAL",
}


def _reason(key: str) -> str:
    return key.partition(".")[0]


def _refusals() -> Iterator[tuple[str, str]]:
    for path in (*ROOT.glob("libs/cornex_*/**/*.py"), *ROOT.glob("services/**/*.py")):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and (status := STATUS_OF_CALL.get(ast.unparse(node.func))):
                texts = (each.value for part in node.args for each in ast.walk(part) if isinstance(each, ast.Constant))
                yield from ((_reason(each), status) for each in texts if isinstance(each, str))


def reason_rows() -> Iterator[str]:
    catalogue = english()
    statuses: dict[str, set[str]] = defaultdict(set)
    for reason, status in (*_refusals(), *_OTHER_STATUSES.items()):
        statuses[reason].add(status)
    values: dict[str, dict[str, None]] = defaultdict(dict)
    for key, text in sorted(catalogue.sentences.items()):
        values[_reason(key)] |= dict.fromkeys(name for _, name, _, _ in Formatter().parse(text) if name)
    for reason, meaning in sorted(catalogue.meanings.items()):
        if not statuses[reason]:
            raise SystemExit(f"Nothing refuses with {reason}, or not with its key written in the call.")
        names = ", ".join(f"`{name}`" for name in values[reason])
        yield f"| `{reason}` | {', '.join(sorted(statuses[reason]))} | {meaning} | {names} |"
