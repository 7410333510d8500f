import email
import ssl
from contextlib import contextmanager
from email import policy

import pytest
import trustme
from aiosmtpd.controller import Controller
from aiosmtpd.smtp import AuthResult

from cornex_cli.launcher.ports import LOOPBACK, free_port
from cornex_runtime.settings import Smtp
from tests.integration.auctions.played import play_auction
from tests.market import day, eventually, refused

CYRILLIC = {"venue": {"name": "Вымышленная биржа"}}


class Mailbox:
    def __init__(self):
        self.messages = []
        self.replies = {}

    async def handle_RCPT(self, _server, _session, envelope, address, _options):
        envelope.rcpt_tos.append(address)
        return self.replies.get(address, "250 OK")

    async def handle_DATA(self, _server, _session, envelope):
        assert envelope.content.isascii(), "Raw 8-bit, which a server need not take"
        self.messages.append((envelope.rcpt_tos, email.message_from_bytes(envelope.content, policy=policy.default)))
        return "250 OK"


@contextmanager
def mail_server(mailbox, port, **options):
    controller = Controller(
        mailbox, hostname=LOOPBACK, port=port, server_hostname="mail.test", ready_timeout=30, **options
    )
    controller.start()
    try:
        yield
    finally:
        controller.stop()


def smtp(port, **options):
    return {"smtp": Smtp(host=LOOPBACK, port=port, sender="extracts@example.com", retry_seconds=0.1, **options)}


def statuses(member):
    return [(each.email_status, each.email_error) for each in member.auctions.list_extracts()]


def test_extracts_are_mailed_to_their_own_members_despite_an_outage_and_a_bad_address(new_market, database_url):
    port, mailbox = free_port(), Mailbox()
    market = new_market(database_url=database_url, settings=smtp(port, security="none"))
    client, a, b = play_auction(market)
    for bad in ("a@example.com, spy@example.com", "A <a@example.com>", "a"):
        with refused("BAD_EMAIL"):
            a.registry.set_member_email(email=bad)
    a.registry.set_member_email(email="typo@example.com")
    market.operator.registry.set_member_email(member="B", email="b@example.com")
    market.at("03-05 12:35")
    eventually(lambda: statuses(a)[0] == ("waiting", "The exchange's mail server is not available."))
    market.restart()

    mailbox.replies = {"typo@example.com": "550 No such user", "b@example.com": "451 Try later"}
    with mail_server(mailbox, port):
        eventually(lambda: statuses(b) == [("waiting", "451 Try later")] * 2)
        assert (statuses(a), statuses(client)) == ([("failed", "550 No such user")] * 2, [("not_sent", None)] * 2)
        mailbox.replies = {}
        eventually(lambda: statuses(b) == [("sent", None)] * 2)
        with refused("NO_EMAIL"):
            client.auctions.send_extract(extract_id=5)
        a.registry.set_member_email(email="a@example.com")
        a.auctions.send_extract(extract_id=2)
        eventually(lambda: statuses(a)[1] == ("sent", None))

    assert sorted((to, message["Subject"]) for to, message in mailbox.messages) == [
        (["a@example.com"], "Extract from the register of agreements, A, 2027-03-05"),
        (["b@example.com"], "Extract from the register of agreements, B, 2027-03-05"),
        (["b@example.com"], "Extract from the register of orders, B, 2027-03-05"),
    ]
    attached = {
        part.get_filename(): part.get_payload(decode=True) for part in mailbox.messages[-1][1].iter_attachments()
    }
    files = [a.auctions.download_extract(extract_id=2, format=form) for form in ("xlsx", "csv")]
    assert attached == {file.name: file.content for file in files}


@pytest.mark.parametrize("security", ["starttls", "tls"])
def test_mail_goes_only_to_a_server_with_a_trusted_certificate(new_market, security, tmp_path, monkeypatch):
    port, mailbox, authority = free_port(), Mailbox(), trustme.CA()
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert(LOOPBACK).configure_cert(context)
    logins = []

    def authenticate(*arguments):
        logins.append(tuple(arguments[-1]))
        return AuthResult(success=True)

    market = new_market(settings=smtp(port, security=security, username="cornex", password="a secret") | CYRILLIC)
    market.operator.registry.create_member(code="A", name="A", email="a@example.com")
    tls = {"tls_context": context} if security == "starttls" else {"ssl_context": context, "auth_require_tls": False}
    with mail_server(mailbox, port, authenticator=authenticate, **tls):
        market.operator.auctions.request_order_report(member="A", first_date=day("03-01"), last_date=day("03-01"))
        eventually(lambda: statuses(market.operator)[0][1])
        assert (logins, mailbox.messages) == ([], [])
        authority.cert_pem.write_to_path(tmp_path / "authority.pem")
        monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
        eventually(lambda: statuses(market.operator) == [("sent", None)])
    assert (logins, len(mailbox.messages)) == ([(b"cornex", b"a secret")], 1)


def test_a_message_too_large_for_the_server_fails_alone(new_market):
    port = free_port()
    market = new_market(settings=smtp(port, security="none"))
    market.operator.registry.create_member(code="A", name="A", email="a@example.com")
    with mail_server(Mailbox(), port, data_size_limit=100):
        for _ in range(2):
            market.operator.auctions.request_order_report(member="A", first_date=day("03-01"), last_date=day("03-01"))
        eventually(lambda: [status for status, _ in statuses(market.operator)] == ["failed", "failed"])
    assert statuses(market.operator)[0][1].startswith("552 ")
