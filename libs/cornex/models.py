"""The API's messages as frozen dataclasses, and its enums as strings."""

from cornex.api.models import *  # noqa: F403
