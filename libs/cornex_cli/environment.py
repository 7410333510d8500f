"""Refuses a CORNEX_* variable that nothing reads: a misspelt setting would otherwise be left at its default."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from difflib import get_close_matches
from typing import Any, get_args

PREFIX = "CORNEX_"
# What the command and the SDK read. The services' and the workstation's names come from their settings classes.
CLIENT_VARIABLES = {
    "CORNEX_ADDRESS",
    "CORNEX_ALLOW_PLAINTEXT",
    "CORNEX_AUTHORITY",
    "CORNEX_CREDENTIALS",
    "CORNEX_KEY_PASSWORD",
    "CORNEX_LOGIN",
    "CORNEX_NATS_URL",
    "CORNEX_NEW_PASSWORD",
    "CORNEX_PASSWORD",
    "CORNEX_USE_TLS",
}
_OF_A_KUBERNETES_SERVICE = re.compile(
    r".*_(SERVICE_HOST|SERVICE_PORT(_\w+)?|PORT_\d+_(TCP|UDP|SCTP)(_PROTO|_PORT|_ADDR)?)"
)


def check_environment(environment: Mapping[str, str]) -> None:
    names = [
        name
        for name, value in environment.items()
        if name.upper().startswith(PREFIX) and name not in CLIENT_VARIABLES and not _is_from_kubernetes(name, value)
    ]
    if not names:
        return
    settings = server_variables()
    # Settings may be in any case, and one that is a map may be given key by key.
    maps = tuple(f"{name}__" for name, is_map in settings.items() if is_map)
    if unknown := [name for name in names if name.upper() not in settings and not name.upper().startswith(maps)]:
        known = [*settings, *CLIENT_VARIABLES]
        raise ValueError(" ".join(_complaint(name, known) for name in sorted(unknown)))


def _is_from_kubernetes(name: str, value: str) -> bool:
    """It makes variables for each Service in a pod's namespace, such as one called cornex-matching."""
    is_link = name.endswith("_PORT") and value.startswith(("tcp://", "udp://", "sctp://"))
    return is_link or bool(_OF_A_KUBERNETES_SERVICE.fullmatch(name))


def _complaint(name: str, known: list[str]) -> str:
    endings = [each.removeprefix(PREFIX) for each in known]
    nearest = get_close_matches(name.upper().removeprefix(PREFIX), endings, n=1)
    return f"There is no setting {name}; " + (f"did you mean {PREFIX}{nearest[0]}?" if nearest else "unset it.")


def server_variables() -> dict[str, bool]:
    """Each name, and whether it is a map."""
    from cornex_runtime.settings import Settings  # Slow to import, and most commands meet no such variable.
    from cornex_workstation.settings import WorkstationSettings

    return dict([*_variables(Settings, PREFIX), *_variables(WorkstationSettings, PREFIX)])


def _variables(group: Any, prefix: str) -> Iterator[tuple[str, bool]]:
    if is_dataclass(group):
        kinds = {field.name: field.type for field in fields(group)}
    else:
        kinds = {name: field.annotation for name, field in getattr(group, "model_fields", {}).items()}
    for field_name, kind in kinds.items():
        name = prefix + field_name.upper()
        yield name, getattr(kind, "__origin__", None) is dict
        for choice in (kind, *get_args(kind)):
            yield from _variables(choice, f"{name}__")
