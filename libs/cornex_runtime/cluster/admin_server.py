"""Probes and metrics, in plain HTTP on a port of their own: Kubernetes cannot probe gRPC under TLS."""

import socket
import threading
from collections.abc import Callable, Iterable, Mapping
from typing import Any
from wsgiref.simple_server import WSGIRequestHandler, make_server

from prometheus_client.exposition import ThreadingWSGIServer, make_wsgi_app

from cornex_runtime.settings import StartError


class _QuietHandler(WSGIRequestHandler):
    timeout = 10

    def log_message(self, *_: Any) -> None:
        pass


class _Server(ThreadingWSGIServer):
    def handle_error(self, *_: Any) -> None:
        """A prober that hangs up is no news."""


class AdminServer:
    """Answers probes and scrapes.

    It has its own threads, so it can report an event loop that hangs.
    """

    def __init__(self, address: str, probes: Mapping[str, Callable[[], bool]]) -> None:
        self._probes = probes
        self._metrics = make_wsgi_app()
        host, _, port = address.rpartition(":")
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        server_class = type("Server", (_Server,), {"address_family": family})
        try:
            self._server: _Server = make_server(host.strip("[]"), int(port), self._answer, server_class, _QuietHandler)
        except (OSError, OverflowError) as error:
            raise StartError(f"Cannot listen on {address} for probes and metrics: {error}") from None
        threading.Thread(target=self._server.serve_forever, args=(0.1,), name="admin", daemon=True).start()

    def _answer(self, request: dict[str, Any], respond: Any) -> Iterable[bytes]:
        if request["PATH_INFO"] == "/metrics":
            page: Iterable[bytes] = self._metrics(request, respond)
            return page
        probe = self._probes.get(request["PATH_INFO"])
        status = "404 Not Found" if not probe else "200 OK" if probe() else "503 Service Unavailable"
        respond(status, [("Content-Type", "text/plain")])
        return [f"{status}\n".encode()]

    def close(self) -> None:
        self._server.shutdown()
        self._server.server_close()
