"""A gRPC server with the options, health and reflection that every Cornex port has."""

from collections.abc import Iterable
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from cornex.catalogue import DESCRIPTORS
from cornex_runtime.server.certificates import Certificate, CertificateFiles
from cornex_runtime.settings import StartError, Tls

MAX_REQUEST_BYTES = 4 * 1024 * 1024
_OPTIONS = (
    ("grpc.so_reuseport", 0),  # Otherwise a second exchange would share the port in silence.
    ("grpc.max_receive_message_length", MAX_REQUEST_BYTES),
    ("grpc.keepalive_time_ms", 30_000),
    ("grpc.keepalive_timeout_ms", 10_000),
    ("grpc.keepalive_permit_without_calls", 1),
    ("grpc.http2.min_ping_interval_without_data_ms", 500),
    ("grpc.http2.max_pings_without_data", 0),
)


def new_server(services: Iterable[str], health_service: health_pb2_grpc.HealthServicer) -> grpc.aio.Server:
    server = grpc.aio.server(options=_OPTIONS)
    health_pb2_grpc.add_HealthServicer_to_server(health_service, server)
    names = [DESCRIPTORS[service].full_name for service in services]
    reflection.enable_server_reflection([*names, health.SERVICE_NAME, reflection.SERVICE_NAME], server)
    return server


def add_service(server: grpc.aio.Server, service: str, handlers: dict[str, Any]) -> None:
    server.add_generic_rpc_handlers([grpc.method_handlers_generic_handler(DESCRIPTORS[service].full_name, handlers)])


def listen(server: grpc.aio.Server, address: str, tls: Tls | None = None) -> None:
    try:
        if tls:
            server.add_secure_port(address, _credentials(tls))
        else:
            server.add_insecure_port(address)
    except RuntimeError:
        raise StartError(
            f"Cannot listen on {address}: the port is in use, or the address is not this host's."
        ) from None


def _credentials(tls: Tls) -> grpc.ServerCredentials:
    files = CertificateFiles(tls.certificate, tls.key)  # gRPC would report a bad pair as a port that cannot be bound.
    served = files.current()

    def renewed() -> grpc.ServerCertificateConfiguration | None:
        nonlocal served
        if (current := files.current()) is served:
            return None  # gRPC keeps the one that it has. Its type stubs do not know that.
        served = current
        return _configuration(served)

    return grpc.dynamic_ssl_server_credentials(_configuration(served), renewed)  # type: ignore[arg-type]


def _configuration(certificate: Certificate) -> grpc.ServerCertificateConfiguration:
    return grpc.ssl_server_certificate_configuration([(certificate.key, certificate.chain)])
