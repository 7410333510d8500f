"""Secrets come from a variable or a prompt. A command line shows in the list of processes, and stays in the history."""

import os
import re
import sys
from collections.abc import Mapping
from typing import Any

import typer

from cornex_cli.connection import Connection, is_typed

_NEW_PASSWORD = "CORNEX_NEW_PASSWORD"
_URL_WITH_PASSWORD = re.compile(r"://[^/@:]*:[^/@]+@|[?&](ssl)?password=")
# NATS takes a lone user name for a token.
_NATS_URL_WITH_SECRET = re.compile("@")
# What a command's help says of each secret field of a request, since none has an option.
SOURCES = {
    "SignInRequest.password": "The password is that of --as, or for another login is asked for.",
    "SignInRequest.device_token": "For --as, this machine's device token is sent; --set-device-token asks for another.",
    "SignInVisitorRequest.key": "The key is CORNEX_VISITOR_KEY, or is asked for.",
    "ChangePasswordRequest.old_password": "The present password is the one that signs in.",
    "ChangePasswordRequest.new_password": f"The new one is {_NEW_PASSWORD}, or is asked for.",
    "CreateLoginRequest.password": f"Its password is {_NEW_PASSWORD}, or is asked for.",
    "UpdateLoginRequest.password": f"With --set-password, the new password is {_NEW_PASSWORD}, or is asked for.",
}


def ask(what: str, variable: str = "", *, twice: bool = False) -> str:
    """Without a terminal, a prompt reads one line of standard input."""
    if given := os.environ.get(variable):
        return given
    if sys.stdin.isatty():
        typed: str = typer.prompt(what, hide_input=True, confirmation_prompt=twice, err=True)
        return typed
    if line := sys.stdin.readline().rstrip("\r\n"):
        return line
    cure = f"set {variable}" if variable else "give it on standard input"
    raise ValueError(f"{what}: there is no terminal to ask at; {cure}.")


def ask_for_new(variable: str = _NEW_PASSWORD) -> str:
    return ask("New password", variable, twice=True)


def field_key(field: Any) -> str:
    return f"{field.containing_type.name}.{field.name}"


def secret_for(field: Any, connection: Connection, options: Mapping[str, Any]) -> str:
    """The value of a request's secret field, as SOURCES describes it."""
    match field_key(field):
        case "SignInRequest.password" if options["login"] != connection.login:
            return ask(f"Password for {options['login']}")
        case "SignInRequest.password" | "ChangePasswordRequest.old_password":
            return connection.password
        case "SignInRequest.device_token":
            return ask("Device token")
        case "SignInVisitorRequest.key":
            return ask("Visitor key", "CORNEX_VISITOR_KEY")
    password = ask_for_new()
    if field.name == "new_password" and password == connection.password:
        raise ValueError("The new password is the present one.")
    return password


def without_password(context: typer.Context, option: typer.CallbackParam, url: str | None) -> str | None:
    """The callback of an option that takes a server's URL. The same URL is welcome in its variable."""
    name = option.name or ""
    pattern = _NATS_URL_WITH_SECRET if name == "nats_url" else _URL_WITH_PASSWORD
    if url and is_typed(context, name) and pattern.search(url):
        raise typer.BadParameter(f"others can read a password in a command line; set CORNEX_{name.upper()} instead")
    return url
