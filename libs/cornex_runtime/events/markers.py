"""Events that speak for a whole service, such as the end of a period, when the service has several shards.

Shard 0 proposes the event, each other shard confirms it in its own log, and then shard 0 emits it. Effects follow
causes, so every consumer has by then applied all that any shard did before it, and needs no logic for shards.
"""

from collections.abc import Callable
from datetime import datetime
from typing import Any

from google.protobuf.message import Message

from cornex.api.common.v1.common_pb2 import MarkerConfirmed, MarkerProposed
from cornex.catalogue import split_unit
from cornex.events import message_class
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import E, Service
from cornex_runtime.settings import Shards
from cornex_runtime.storage.store import markers


class Markers:
    def __init__(self, unit: str, shards: Shards, service: Service) -> None:
        self._service, self._shard = split_unit(unit)
        self._others = 2 ** shards.count(self._service) - 2  # A bit for each shard but 0.
        self._handlers = service.handlers
        self._parts: dict[str, Callable[[Transaction, Any], Message | None]] = {}
        service.starters.append(self._emit_confirmed)
        if self._shard:
            service.on(MarkerProposed, self._proposed)
        elif self._others:
            service.on(MarkerConfirmed, self._confirmed)

    def on_proposal(self, event_type: type[E], part: Callable[[Transaction, E], E | None]) -> None:
        """What another shard does before it confirms such an event. It may return a part to be merged into it."""
        self._parts[event_type.DESCRIPTOR.full_name] = part

    def emit(self, tx: Transaction, event: Message) -> None:
        """Only shard 0 speaks. On every shard the service's own handlers then get the event."""
        if self._shard:
            return
        if not self._others:
            self._announce(tx, event)
            return
        marker: dict[str, Any] = {
            "marker_id": tx.next_number("marker"),
            "type": event.DESCRIPTOR.full_name,
            "payload": event.SerializeToString(),
        }
        tx.put(markers, awaited=self._others, **marker)
        tx.emit(MarkerProposed(service=self._service, **marker))

    def _proposed(self, tx: Transaction, event: MarkerProposed, at: datetime) -> None:
        if event.service != self._service:
            return
        tx.move_clock(at)  # This machine's clock may be behind, with the same timer still to fire.
        part = self._parts.get(event.type)
        own = part(tx, message_class(event.type).FromString(event.payload)) if part else None
        payload = own.SerializeToString() if own else b""
        tx.emit(MarkerConfirmed(service=self._service, marker_id=event.marker_id, shard=self._shard, payload=payload))

    def _confirmed(self, tx: Transaction, event: MarkerConfirmed, _: datetime) -> None:
        row = tx.row(markers.select().where(markers.c.marker_id == event.marker_id))
        if row and event.service == self._service and row.awaited & (bit := 1 << event.shard):
            # Serialised messages merge when they are joined.
            tx.put(markers, **row._asdict() | {"payload": row.payload + event.payload, "awaited": row.awaited ^ bit})
            self._emit_confirmed(tx)

    def _emit_confirmed(self, tx: Transaction) -> None:
        for row in tx.rows(markers.select().order_by(markers.c.marker_id)):
            if row.awaited & self._others:
                return
            tx.delete(markers, row.marker_id)
            self._announce(tx, message_class(row.type).FromString(row.payload))

    def _announce(self, tx: Transaction, event: Message) -> None:
        tx.emit(event)
        for handler in self._handlers.get(event.DESCRIPTOR.full_name, ()):
            handler(tx, event, tx.now)
