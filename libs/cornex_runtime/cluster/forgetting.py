"""`cornex forget`: the deliberate way to give an exchange's databases other keys, or another zone or country."""

from contextlib import ExitStack

from sqlalchemy import inspect
from sqlalchemy.exc import DBAPIError

from cornex_runtime.cluster.restore_check import connect_to_all
from cornex_runtime.settings import Databases, StartError
from cornex_runtime.storage.ownership import Subject, forget
from cornex_runtime.storage.store import remembered


def forget_everywhere(settings: Databases, subject: Subject) -> list[str]:
    """Nothing is committed until every database has taken the change. Returns the units."""
    with ExitStack() as stack:
        databases = connect_to_all(stack, settings)
        try:
            for connection in databases.values():
                if inspect(connection).has_table(remembered.name):
                    forget(connection, subject)
            for connection in databases.values():
                connection.commit()
        except DBAPIError as error:
            raise StartError(f"A database cannot be changed: {error.orig}") from None
        return list(databases)
