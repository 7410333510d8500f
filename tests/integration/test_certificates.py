"""A renewed certificate is served without a restart, by gRPC and by the pages."""

import socket
import ssl

import pytest
import trustme

from cornex_cli.launcher.background import run_in_background
from cornex_cli.launcher.ports import LOOPBACK, free_port
from cornex_runtime.server.grpc_server import listen, new_server
from cornex_runtime.settings import Limits, StartError, Tls
from cornex_workstation.server import Workstation
from cornex_workstation.settings import WorkstationSettings


async def start_grpc(address, files):
    server = new_server(["fees"], Limits())
    listen(server, address, Tls(server_name="cornex", **files))
    await server.start()
    return lambda: server.stop(0)


async def start_pages(address, files):
    settings = {"workstation_keys": ["k" * 32], "workstation_exchange": f"{LOOPBACK}:1"}
    workstation = Workstation(WorkstationSettings(workstation_listen=address, workstation_tls=files, **settings))
    await workstation.start()
    return workstation.stop


@pytest.mark.parametrize("start", [start_grpc, start_pages])
def test_a_renewal_is_served_once_both_its_files_are_there(start, tmp_path):
    authority, port = trustme.CA(), free_port()
    files = {"certificate": tmp_path / "tls.crt", "key": tmp_path / "tls.key"}
    old, new = (authority.issue_cert(LOOPBACK, name) for name in ("old.invalid", "new.invalid"))
    authority.configure_trust(client := ssl.create_default_context())
    client.set_alpn_protocols(["h2", "http/1.1"])

    def served():
        with client.wrap_socket(socket.create_connection((LOOPBACK, port), 20), server_hostname=LOOPBACK) as secured:
            return dict(secured.getpeercert()["subjectAltName"])["DNS"]

    old.cert_chain_pems[0].write_to_path(files["certificate"])
    new.private_key_pem.write_to_path(files["key"])
    with pytest.raises(StartError, match="not a PEM certificate and its key"):
        run_in_background(start(f"{LOOPBACK}:{port}", files))
    old.private_key_pem.write_to_path(files["key"])
    stop = run_in_background(start(f"{LOOPBACK}:{port}", files))
    try:
        assert served() == "old.invalid"
        new.cert_chain_pems[0].write_to_path(files["certificate"])
        assert served() == "old.invalid"
        new.private_key_pem.write_to_path(files["key"])
        assert [served(), served()] == ["new.invalid"] * 2
    finally:
        run_in_background(stop())
