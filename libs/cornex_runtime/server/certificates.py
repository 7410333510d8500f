"""A server's certificate, read again when its files change, so that a renewal needs no restart."""

import ssl
from dataclasses import dataclass, field
from pathlib import Path

import structlog

from cornex_runtime.settings import StartError

_log = structlog.get_logger()


@dataclass(frozen=True)
class Certificate:
    chain: bytes
    key: bytes = field(repr=False)
    context: ssl.SSLContext


class CertificateFiles:
    """Raises StartError for files that are bad from the start. A half-written renewal leaves the last good pair."""

    def __init__(self, certificate: Path, key: Path) -> None:
        self._paths = certificate, key
        try:
            self._seen = self._contents()
            self._good = self._checked()
        except OSError as error:
            raise StartError(f"{certificate} and {key} are not a PEM certificate and its key: {error}") from None

    def current(self) -> Certificate:
        """Asked at each handshake, beside which two small reads cost little."""
        try:
            if (contents := self._contents()) != self._seen:
                self._seen = contents
                self._good = self._checked()
        except OSError as error:
            _log.warning("the renewed certificate is not used", path=str(self._paths[0]), cause=str(error))
        return self._good

    def _contents(self) -> tuple[bytes, bytes]:
        return self._paths[0].read_bytes(), self._paths[1].read_bytes()

    def _checked(self) -> Certificate:
        context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
        context.load_cert_chain(*self._paths, password="")  # An encrypted key must fail, and not prompt.
        return Certificate(*self._seen, context)
