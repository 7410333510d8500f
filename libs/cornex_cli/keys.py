"""`cornex keys`: signing keys for exchange contracts. These commands need no exchange."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

keys = typer.Typer(help="Make a key for exchange contracts, and sign with it.", no_args_is_help=True)

Password = Annotated[str, typer.Option(envvar="CORNEX_KEY_PASSWORD", help="The key file's password, if it has one.")]


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ValueError(f"Cannot use {error.filename}: {error.strerror}.") from None


@keys.command()
def new(file: Annotated[Path, typer.Argument(help="A new file for the private key.")], password: Password = "") -> None:
    """Make an Ed25519 key, and print its public half for the operator to register."""
    from cornex.signing import PrivateKey

    key = PrivateKey()
    with _explained():
        key.save(file, password)
    print(key.public_key)


@keys.command()
def show(file: Annotated[Path, typer.Argument(help="The private key's file.")], password: Password = "") -> None:
    """Print a key's public half."""
    from cornex.signing import PrivateKey

    with _explained():
        print(PrivateKey.load(file, password).public_key)


@keys.command()
def sign(
    document: Annotated[Path, typer.Argument(help="The file that `auctions download-contract` saved, unchanged.")],
    key: Annotated[Path, typer.Option(help="The private key's file.")],
    password: Password = "",
) -> None:
    """Print a document's signature, for `auctions sign-contract` or `register-contract`."""
    from cornex.signing import PrivateKey

    with _explained():
        print(PrivateKey.load(key, password).sign(document.read_bytes()))
