"""The registry keeps its records the way every service keeps its copy: by applying the registry's events."""

from google.protobuf.message import Message

from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Service


class Announcer:
    """Emits one of the registry's events, and applies it to the registry's own copy in the same commit."""

    def __init__(self, service: Service) -> None:
        self._handlers = service.handlers

    def __call__(self, tx: Transaction, event: Message) -> None:
        tx.emit(event)
        for handler in self._handlers[event.DESCRIPTOR.full_name]:
            handler(tx, event, tx.now)
