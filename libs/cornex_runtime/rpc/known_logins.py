"""Each service's own copy of the registry's logins, with which it checks tokens without asking."""

from datetime import datetime

from cornex.api.registry.v1.events_pb2 import LoginChanged
from cornex.api.registry.v1.registry_pb2 import Login
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Service
from cornex_runtime.storage.store import directory

_KIND = "Login"


class KnownLogins:
    """The logins by name. Only the writer changes it, and it replaces records whole, so any thread may read it."""

    def __init__(self, service: Service) -> None:
        self.by_name: dict[str, Login] = {}
        service.loaders.append(self._load)
        service.on(LoginChanged, self._login_changed)

    def _load(self, tx: Transaction) -> None:
        rows = tx.rows(directory.select().where(directory.c.kind == _KIND))
        self.by_name = {row.key: Login.FromString(row.record) for row in rows}

    def _login_changed(self, tx: Transaction, event: LoginChanged, _: datetime) -> None:
        self.by_name[event.login.login] = event.login
        tx.put(directory, kind=_KIND, key=event.login.login, record=event.login.SerializeToString())
