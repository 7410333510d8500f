import json
from dataclasses import asdict, is_dataclass


def _plain(value):
    """A decimal becomes its text, so that a lost or added zero shows."""
    if is_dataclass(value):
        return asdict(value)
    return value.hex() if isinstance(value, bytes) else str(value)


def print_json(value):
    print(json.dumps(value, default=_plain))
