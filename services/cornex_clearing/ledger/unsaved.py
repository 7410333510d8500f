"""Makes a row once as its commit ends, however often it changed. Each trade's fees change the same few balances."""

from collections.abc import Callable
from functools import partial
from typing import Generic, TypeVar

from cornex_runtime.commit.transaction import Transaction

K = TypeVar("K")


class UnsavedRows(Generic[K]):
    """Add the key of each row that changes to `keys`. Only a load may query the table, which lags until the commit."""

    def __init__(self, save: Callable[[Transaction, K], None]) -> None:
        self._save = save
        self.keys: set[K] = set()

    def load(self, tx: Transaction) -> None:
        self.keys.clear()
        tx.before_commit.append(partial(self._save_all, tx))

    def _save_all(self, tx: Transaction) -> None:
        for key in self.keys:
            self._save(tx, key)
        self.keys.clear()
