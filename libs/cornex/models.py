"""The API's messages as frozen dataclasses, and its enums as strings."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from cornex.api.models import *  # noqa: F403
else:
    from cornex.api import models as _generated

    __all__, __dir__ = _generated.__all__, _generated.__dir__

    def __getattr__(name: str) -> object:
        return globals().setdefault(name, getattr(_generated, name))
