"""`cornex keys`: signing keys for exchange contracts. These commands need no exchange."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cornex_cli.passwords import ask, ask_for_new

if TYPE_CHECKING:
    from cornex.signing import PrivateKey

keys = typer.Typer(help="Make a key for exchange contracts, and sign with it.", no_args_is_help=True)

_PASSWORD = "CORNEX_KEY_PASSWORD"


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ValueError(f"Cannot use {error.filename}: {error.strerror}.") from None


def _load(file: Path) -> "PrivateKey":
    from cornex.signing import PasswordNeeded, PrivateKey

    try:
        return PrivateKey.load(file, os.environ.get(_PASSWORD, ""))
    except PasswordNeeded:
        if not sys.stdin.isatty():
            raise
    return PrivateKey.load(file, ask(f"Password of {file}", _PASSWORD))


@keys.command()
def new(
    file: Annotated[Path, typer.Argument(help="A new file for the private key.")],
    encrypt: Annotated[
        bool, typer.Option("--encrypt", help=f"Ask for a password for the file. {_PASSWORD}, if set, is always used.")
    ] = False,
) -> None:
    """Make an Ed25519 key, and print its public half for the operator to register."""
    from cornex.signing import PrivateKey

    key = PrivateKey()
    password = ask_for_new(_PASSWORD) if encrypt else os.environ.get(_PASSWORD, "")
    with _explained():
        key.save(file, password)
    print(key.public_key)


@keys.command()
def show(file: Annotated[Path, typer.Argument(help="The private key's file.")]) -> None:
    """Print a key's public half."""
    with _explained():
        print(_load(file).public_key)


@keys.command()
def sign(
    document: Annotated[Path, typer.Argument(help="The file that `auctions download-contract` saved, unchanged.")],
    key: Annotated[Path, typer.Option(help="The private key's file.")],
) -> None:
    """Print a document's signature, for `auctions sign-contract` or `register-contract`."""
    with _explained():
        print(_load(key).sign(document.read_bytes()))
