"""The Cornex SDK: `Client` and `AsyncClient`, with `Decimal` in and out and safe retries."""

from cornex import models
from cornex.client import AsyncClient, Client
from cornex.errors import CornexError
from cornex.events import Event

__all__ = ["AsyncClient", "Client", "CornexError", "Event", "models"]
