"""Deposit and Withdraw have the guards of ReportPayment and RequestReturn."""

import pytest

from tests.grain import T0, WHEAT, trade
from tests.market import refused


def test_a_reference_is_credited_once_whether_by_deposit_or_by_the_bank(postgres_grain):
    a, house = postgres_grain.firm("A"), postgres_grain.house
    house.report_payment(reference="P 1", account="A", amount=100)
    first = house.deposit(reference="P 2", account="A", amount=20)
    postgres_grain.market.restart()
    assert house.deposit(reference="p1", account="A", amount=100).reference == "P 1"
    assert house.deposit(reference="P 2", account="A", amount="20.00") == first
    assert house.report_payment(reference="P 2", account="A", amount=20).amount == 20
    with refused("REFERENCE_USED", "another amount"):
        house.deposit(reference="P 1", account="A", amount=1000)
    assert house.deposit(account="A", amount=3).entry_id < house.deposit(account="A", amount=3).entry_id
    assert a.own().cash == 126

    postgres_grain.dollars("A", 7)
    assert [each.asset for each in a.clearing.list_ledger_entries(account="A")] == [None] * 4 + ["USD"]
    assert [each.amount for each in house.list_balances(asset="USD")] == [7, -7]
    assert len(list(a.clearing.list_ledger_entries(account="A", asset="RUB"))) == 4


def test_withdraw_keeps_the_hours_of_returns_and_never_waits(grain):
    a = grain.firm("A", 1000)
    with refused("NOT_ENOUGH_COLLATERAL"):
        a.clearing.withdraw(account="A", amount=1001)
    assert a.clearing.withdraw(account="A", amount=100, reference="Rent").reference == "Rent"
    grain.operator.registry.suspend_member(member="A", reason="A test")
    with refused("MEMBER_SUSPENDED"):
        grain.house.withdraw(account="A", amount=1)
    grain.operator.registry.resume_member(member="A")
    for when in ("17:05", "23:00", "03-06 12:00"):
        grain.at(when)
        assert a.clearing.preview_withdrawal(amount=1).refusal.reason == "DEADLINE_MISSED"
        with refused("DEADLINE_MISSED", "17:05"):
            a.clearing.withdraw(account="A", amount=1)
    assert [(each.status, each.returned) for each in a.clearing.list_returns()] == [("executed", 100)]
    assert a.own().cash == 900


def test_nothing_is_withdrawn_while_matching_is_down_and_the_same_request_passes_once_it_is_back(grain):
    grain.firm("A", 1000)
    a = grain.market.client("a", retry_seconds=0).clearing

    async def down(_):
        raise TimeoutError

    with pytest.MonkeyPatch.context() as outage:
        outage.setitem(grain.market.runtime("clearing").peers.neighbours, ("matching", "ReadEvents"), down)
        with refused("MATCHING_UNAVAILABLE"):
            a.withdraw(account="A", amount=100, request_id="rent")
        assert (a.get_account().cash, list(a.list_returns()), list(a.list_payments(status="ordered"))) == (1000, [], [])
    for _ in range(2):
        a.withdraw(account="A", amount=100, request_id="rent")
    assert a.get_account().cash == 900


def test_a_return_that_the_bank_rejects_is_annulled(grain):
    a = grain.firm("A", 1000)
    a.clearing.withdraw(account="A", amount=100)
    a.clearing.request_return(amount=200)
    a.clearing.request_return(amount=300)
    grain.market.restart()
    for order in grain.house.list_payments(status="ordered"):
        grain.house.confirm_payment(
            payment_id=order.payment_id, reference=grain.reference(), rejected=order.amount < 300
        )
    returns = list(a.clearing.list_returns())
    assert [(each.status, each.returned) for each in returns] == [("annulled", 0), ("annulled", 0), ("executed", 300)]
    assert returns[0].reason == "The bank rejected payment 3, and the money is back on the account."
    assert [each.return_id for each in a.clearing.list_payments(status="rejected")] == [1, 2]
    assert a.own().cash == 700


def test_a_return_that_waits_can_be_cancelled_by_its_owner_alone(grain):
    a, b = grain.firm("A", 1000), grain.firm("B")
    paid, waiting = (a.clearing.request_return(amount=amount).return_id for amount in (100, 5000))
    with refused("UNKNOWN_RETURN"):
        b.clearing.cancel_return(return_id=waiting)
    with refused("NOT_WAITING", "was executed"):
        a.clearing.cancel_return(return_id=paid)
    assert a.clearing.cancel_return(return_id=waiting) == grain.house.cancel_return(return_id=waiting)
    grain.pay(5000, account="A")
    grain.market.restart()
    grain.at("17:06")
    assert [each.status for each in a.clearing.list_returns()] == ["executed", "cancelled"]
    assert a.own().cash == 5900


def test_a_members_suspension_freezes_its_own_accounts_and_no_clients(grain):
    firm = grain.firm("A", 1000, 10)
    grain.account("A", "SEG", 1000, 10, kind="segregated", owner="FARM")
    grain.account("A", "CLIENTS", 1000, kind="client")
    firm.clearing.set_standing_instruction(account="A", kind="all_available")
    grain.operator.registry.impose_sanction(member="A", kind="suspension", reason="It passed on auction data")
    asks = (
        lambda code: firm.clearing.withdraw(account=code, amount=100),
        lambda code: firm.clearing.request_return(account=code, amount=100),
        lambda code: firm.clearing.set_standing_instruction(account=code, kind="all_available", keep=50),
        lambda code: grain.take_out(code, 4),
    )
    for ask in asks:
        ask("SEG")
        with refused("MEMBER_SUSPENDED"):
            ask("A")
    for asset in ("RUB", WHEAT):
        own, clients = (firm.clearing.preview_withdrawal(account=code, asset=asset, amount=1) for code in ("A", "SEG"))
        assert (own.refusal.reason, clients.passes) == ("MEMBER_SUSPENDED", True)
    firm.clearing.withdraw(account="CLIENTS", amount=1000)
    grain.at("17:05")
    assert [(firm.own(code).cash, firm.holds(code)) for code in ("A", "SEG")] == [(1000, (10, 0)), (50, (6, 0))]


def test_a_suspension_freezes_own_goods_that_are_no_collateral_too(grain):
    firm, farm = grain.firm("A", 200_000), grain.firm("FARM", 0, 20)
    grain.account("A", "CLIENTS", 200_000, kind="client")
    for account in ("A", "CLIENTS"):
        trade(firm, farm, 1, T0, account=account, forwarding=True)
    grain.house.register_sub_account(code="LOOSE", member="A")
    grain.credit("LOOSE", 10)
    grain.at("17:00")
    grain.execute()
    grain.take_out("A.D", 1)
    grain.operator.registry.impose_sanction(member="A", kind="suspension", reason="It passed on auction data")
    for code in ("A.D", "LOOSE"):
        with refused("MEMBER_SUSPENDED"):
            grain.take_out(code, 1)
    grain.take_out("CLIENTS.D", 10)
    assert (firm.holds("A.D"), firm.holds("CLIENTS.D")) == ((9, 0), (0, 0))
