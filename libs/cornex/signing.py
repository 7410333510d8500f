"""Signatures on exchange contracts: Ed25519 over the 32 bytes of a document's SHA-256 hash."""

import hashlib
from pathlib import Path
from typing import Self

from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import serialization
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey

from cornex.whole_files import write_whole


class PasswordNeeded(ValueError):
    """The key's file is encrypted, and no password was given."""


def digest_of(document: bytes) -> str:
    return hashlib.sha256(document).hexdigest()


def is_signed_by(public_key: str, signature: str, document: bytes) -> bool:
    """The key and the signature are in hexadecimal."""
    try:
        key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(public_key))
        key.verify(bytes.fromhex(signature), hashlib.sha256(document).digest())
    except (InvalidSignature, ValueError):
        return False
    return True


class PrivateKey:
    """It stays with its holder. The exchange gets only `public_key` and the signatures."""

    def __init__(self, key: Ed25519PrivateKey | None = None) -> None:
        """A new key, unless one is given."""
        if not isinstance(key, Ed25519PrivateKey | None):
            raise TypeError("PrivateKey() makes a new key; read a file with PrivateKey.load(path).")
        self._key = key or Ed25519PrivateKey.generate()
        self.public_key = self._key.public_key().public_bytes_raw().hex()

    @classmethod
    def load(cls, path: str | Path, password: str = "") -> Self:
        """Read a PEM file, as `save` or `openssl genpkey -algorithm ed25519` writes it."""
        pem = Path(path).read_bytes()
        is_locked = b"ENCRYPTED PRIVATE KEY" in pem
        if is_locked and not password:
            raise PasswordNeeded(f"The key in {path} needs its password; the CLI takes it from CORNEX_KEY_PASSWORD.")
        try:
            key = serialization.load_pem_private_key(pem, password.encode() if is_locked else None)
        except (ValueError, TypeError, UnsupportedAlgorithm):
            key = None
        if not isinstance(key, Ed25519PrivateKey):
            cause = ", or the password is wrong" if is_locked else ""
            raise ValueError(f"{path} is not an Ed25519 private key in PEM form{cause}.")
        return cls(key)

    def save(self, path: str | Path, password: str = "") -> None:
        """Write a new file that only its owner can read. One that exists is never replaced."""
        lock = serialization.BestAvailableEncryption(password.encode()) if password else serialization.NoEncryption()
        pem = self._key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, lock)
        write_whole(Path(path), pem, mode=0o600)

    def sign(self, document: bytes) -> str:
        return self._key.sign(hashlib.sha256(document).digest()).hex()
