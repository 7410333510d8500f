"""The Cornex SDK: `Client` and `AsyncClient`, with `Decimal` in and out and safe retries."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["AsyncClient", "Client", "CornexError", "Event", "models"]

if TYPE_CHECKING:
    from cornex import models
    from cornex.client import AsyncClient, Client
    from cornex.errors import CornexError
    from cornex.events import Event
else:
    _MODULES = {"AsyncClient": "client", "Client": "client", "CornexError": "errors", "Event": "events"}

    def __getattr__(name: str) -> object:
        """The models are slow to import, and the services use this package without them."""
        if name == "models":
            return import_module("cornex.models")
        if name not in _MODULES:
            raise AttributeError(f"module 'cornex' has no attribute {name!r}")
        return getattr(import_module(f"cornex.{_MODULES[name]}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
