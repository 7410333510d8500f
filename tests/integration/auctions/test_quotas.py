"""What a client can have stored is limited, and no limit stands in the way of taking something back."""

from cornex_auctions.domain import quotas
from cornex_auctions.domain.quotas import Daily
from cornex_cli.launcher.ports import free_port
from tests.integration.auctions.test_email import Mailbox, mail_server, smtp, statuses
from tests.market import day, eventually, held, refused


def test_open_proposals_are_limited_in_number_and_size_and_those_past_a_limit_stay_usable(quick_market, monkeypatch):
    client, other = quick_market.bidders("C", "D")
    for _ in range(3):
        client.propose()
    monkeypatch.setattr(quotas, "MAX_OPEN_PROPOSALS", 2)
    quick_market.restart()
    with refused("OVER_QUOTA", "may have 2 open proposals. C has 3"):
        client.propose()
    other.propose()
    for number in (1, 2):
        client.auctions.withdraw_proposal(proposal_id=number)
    monkeypatch.setattr(quotas, "MAX_OPEN_PROPOSAL_BYTES", 1)
    with refused("OVER_QUOTA", "may take 1 bytes"):
        client.propose()
    with refused("OVER_QUOTA", "may take 1 bytes"):
        client.auctions.amend_proposal(proposal_id=3, quality="Much longer")
    assert client.auctions.amend_proposal(proposal_id=3, lots=1).terms.lots == 1


def test_a_days_proposals_amendments_and_selections_are_counted_across_a_restart(quick_market, monkeypatch):
    for what in (Daily.PROPOSALS, Daily.AMENDMENTS, Daily.SELECTIONS):
        monkeypatch.setitem(quotas.MOST_A_DAY, what, 1)
    client, _ = quick_market.bidders("C", "D")
    calls = [
        lambda _: client.propose(**held("04-01")),
        lambda number: client.auctions.amend_proposal(proposal_id=1, lots=number),
        lambda number: client.auctions.select_authorized_client(authorized_client="D", reference=f"J-{number}"),
    ]
    with refused("BAD_QUANTITY"):
        client.propose(lots=0)
    for call in calls:
        call(1)
    quick_market.restart()
    for call in calls:
        with refused("OVER_QUOTA", "C has had 1 today"):
            call(2)
    client.auctions.recall_authorized_client(authorized_client="D", reference="J-1")
    quick_market.at("03-02 00:00")
    for call in calls:
        call(2)
    monkeypatch.setitem(quotas.MOST_A_DAY, Daily.PAPER_BYTES, 1)
    assert client.auctions.withdraw_proposal(proposal_id=1).status == "withdrawn"


def test_a_member_has_only_so_many_extracts_sent_again_and_the_staff_any(new_market, monkeypatch):
    monkeypatch.setitem(quotas.MOST_A_DAY, Daily.EMAILS, 1)
    port, mailbox = free_port(), Mailbox()
    market = new_market(settings=smtp(port, security="none"))
    (member,) = market.bidders("A")
    member.registry.set_member_email(email="a@example.com")
    member.auctions.request_order_report(first_date=day("03-01"), last_date=day("03-01"))
    member.auctions.send_extract(extract_id=1)  # It is waiting anyway, so this is not counted.
    with mail_server(mailbox, port):
        for caller in (member, market.operator):
            eventually(lambda: statuses(member) == [("sent", None)])
            caller.auctions.send_extract(extract_id=1)
        eventually(lambda: statuses(member) == [("sent", None)])
        with refused("OVER_QUOTA", "1 extracts sent again a day"):
            member.auctions.send_extract(extract_id=1)
    assert len(mailbox.messages) == 3


def test_members_take_turns_in_the_outbox(new_market):
    port, mailbox = free_port(), Mailbox()
    market = new_market(settings=smtp(port, security="none"))
    for code, reports in (("A", 3), ("B", 1)):
        market.operator.registry.create_member(code=code, name=code, email=f"{code}@example.com")
        for _ in range(reports):
            market.operator.auctions.request_order_report(member=code, first_date=day("03-01"), last_date=day("03-01"))
    with mail_server(mailbox, port):
        eventually(lambda: len(mailbox.messages) == 4)
    assert [to[0] for (to,), _ in mailbox.messages] == list("ABAA")
