"""A code names one thing, whatever its letter case."""

from cornex_runtime.rpc.imports import Codes
from tests.grain import T0, WHEAT
from tests.market import BRENT, PASSWORD, refused
from tests.refusals import rule_refuses


def test_no_code_may_differ_from_another_of_its_kind_only_in_letter_case(grain):
    grain.firm("ALFA")
    registry, house = grain.operator.registry, grain.house
    house.register_sub_account(code="SPARE", member="ALFA")
    for reason, twin, create in (
        ("MEMBER", "ALFA", lambda: registry.create_member(code="alfa", name="Test firm")),
        ("LOGIN", "operator", lambda: registry.create_login(login="Operator", password=PASSWORD, role="makler")),
        ("COMMODITY", "WHEAT", lambda: registry.create_commodity(code="Wheat", name="Wheat", unit="t")),
        ("GOODS", WHEAT, lambda: registry.create_goods(code=WHEAT.lower(), commodity="WHEAT", basis="EAST")),
        ("CONTRACT", BRENT, lambda: grain.market.list_future(BRENT.lower())),
        ("CONTRACT", T0, lambda: registry.create_commodity_contract(code=T0.lower(), goods=WHEAT, settlement_days=9)),
        ("ACCOUNT", "ALFA", lambda: house.open_account(member="ALFA", code="alfa")),
        ("SUB_ACCOUNT", "ALFA", lambda: house.register_sub_account(member="ALFA", code="alfa")),
        ("TRADE_ACCOUNT", "ALFA", lambda: house.open_trade_account(code="alfa", account="ALFA", sub_account="SPARE")),
    ):
        with refused(f"{reason}_EXISTS", f"'{twin}' exists"):
            create()


def test_an_import_does_not_guess_between_stored_codes_that_differ_only_in_case():
    codes = Codes(["Twin", "twin", "Alone"])
    assert codes("ALONE", "code") == "Alone"
    with rule_refuses("Twin and twin differ only in letter case"):
        codes("TWIN", "code")
