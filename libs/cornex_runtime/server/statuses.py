"""A refusal as the status of a gRPC call."""

from collections.abc import Iterator, Mapping
from datetime import timedelta
from decimal import Decimal
from typing import Any

import grpc
from google.protobuf.any_pb2 import Any as Detail
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status

from cornex_core.explanation import Explanation, Money, Value
from cornex_core.refusal import Refusal
from cornex_sentences import plain_text, sentence

# Trailers hold about 8 KiB, and the sentence is in them twice. A value that does not fit is left out.
_MAX_VALUES_BYTES = 1024


class CallFailed(Exception):
    """Ends a call with a status. gRPC's own `abort` would leave all the call's frames to the garbage collector."""

    def __init__(self, code: grpc.StatusCode, details: str = "", trailers: tuple[Any, ...] = ()) -> None:
        super().__init__(code, details)
        self.code = code
        self.details = details
        self.trailers = trailers


def failure_of(refusal: Refusal) -> CallFailed:
    detail = Detail()
    detail.Pack(error_details_pb2.ErrorInfo(reason=refusal.reason, domain="cornex", metadata=_metadata(refusal)))
    details = [detail]
    if isinstance(seconds := refusal.explanation.values.get("retry_seconds"), Decimal):
        details.append(retry := Detail())
        retry.Pack(error_details_pb2.RetryInfo(retry_delay=timedelta(seconds=float(seconds))))
    code = grpc.StatusCode[refusal.code.name].value[0]
    status = status_pb2.Status(code=code, message=sentence(refusal), details=details)
    sent = rpc_status.to_status(status)
    return CallFailed(sent.code, sent.details or "", tuple(sent.trailing_metadata))


def _metadata(refusal: Refusal) -> dict[str, str]:
    metadata = {"clause": refusal.clause} if refusal.clause else {}
    room_bytes = _MAX_VALUES_BYTES
    for name, text in _named_texts("", refusal.explanation.values):
        if (size_bytes := len(f"{name}{text}".encode())) <= room_bytes:
            metadata[name] = text
            room_bytes -= size_bytes
    return metadata


def _named_texts(prefix: str, values: Mapping[str, Value]) -> Iterator[tuple[str, str]]:
    """The values of an explanation inside another follow its name: `cause_price`."""
    for name, value in values.items():
        if value is not None:
            yield prefix + name, plain_text(value)
        if isinstance(value, Explanation):
            yield from _named_texts(f"{prefix}{name}_", value.values)
        elif isinstance(value, Money) and value.currency:
            yield f"{prefix}{name}_currency", value.currency
