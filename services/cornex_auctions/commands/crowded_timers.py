"""Timers of which thousands may be due at one instant, such as the deadlines of a session's contracts."""

from cornex_runtime.commit.transaction import TimerHandler, Transaction
from cornex_runtime.service import Service


def register_crowded_timer(service: Service, kind: str, handler: TimerHandler, per_commit: int) -> None:
    """They fire in their usual order, but only so many in a commit."""

    def fire(tx: Transaction, key: str) -> None:
        handler(tx, key)
        for _ in range(per_commit - 1):
            due_at = tx.timers.next_due_at()
            if not due_at or due_at > tx.now or tx.timers.next_kind() != kind:
                return
            handler(tx, tx.timers.pop()[1])

    service.timers[kind] = fire
    service.sliced_timers.add(kind)
