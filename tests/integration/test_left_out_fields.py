"""In the registry, clearing and settlement, what a request leaves out stays, and emptying it must be asked for."""

from decimal import Decimal

from tests.market import BRENT, day, refused


def test_the_registrys_records_keep_what_a_request_leaves_out(quick_market):
    registry = quick_market.operator.registry
    registry.create_member(code="A", name="Test firm A", admissions=["futures"], email="desk@example.com")
    with refused("MISSING_FIELD", "admissions"):
        registry.admit_member(member="A", admissions=[])
    with refused("BAD_CLEAR", "choose from: admissions"):
        registry.admit_member(member="A", clear=["member"])
    with refused("BAD_CLEAR", "both gives and clears"):
        registry.admit_member(member="A", admissions=["lots"], clear=["admissions"])
    with refused("MISSING_FIELD", "email"):
        registry.set_member_email(member="A")
    assert registry.admit_member(member="A", clear=["admissions"]).admissions == ()
    assert registry.set_member_email(member="A", email="").email is None

    with refused("MISSING_FIELD", "business_day"):
        registry.set_calendar_day(date=day("03-10"), note="An audit")
    assert not registry.set_calendar_day(date=day("03-10"), business_day=False, note="An audit").business_day
    assert registry.set_calendar_day(date=day("03-10"), business_day=True).note == "An audit"

    registry.set_lot_member(member="A", country="BY", own_use=["1001"], procurement_rules=True)
    details = registry.set_lot_member(member="A", country="BY", approvals=["BR"])
    assert (details.own_use, details.procurement_rules, details.approvals) == (("1001",), True, ("BR",))
    details = registry.set_lot_member(member="A", country="BY", procurement_rules=False, clear=["own-use"])
    assert (details.own_use, details.procurement_rules, details.approvals) == ((), False, ("BR",))

    def limits(**entry):
        found = registry.set_lot_commodity(commodity="BR", limits=[{"currency": "BYN", **entry}]).limits
        return [(each.floor, each.quotation) for each in found]

    registry.set_lot_commodity(commodity="BR", hs_code="2709", vat_rate="0.2")
    assert (limits(floor=90), limits(quotation=100), limits(floor=0)) == ([(90, None)], [(90, 100)], [(None, 100)])
    with refused("MISSING_FIELD", "0 removes one"):
        limits()
    assert limits(quotation=0) == []
    registry.set_official_rate(currency="RUB", date=day("03-01"), rate="3.6", units=100)
    assert registry.set_official_rate(currency="RUB", date=day("03-01"), rate="3.7").units == 100

    with refused("MISSING_FIELD", "listed"):
        registry.set_contract_cycle(underlying="BR", expiry_day=1)
    registry.set_contract_cycle(underlying="BR", expiry_day=1, months=[6, 12], listed=1)
    cycle = registry.set_contract_cycle(underlying="BR", expiry_day=2)
    assert (cycle.months, cycle.expiry_day, cycle.listed) == ((6, 12), 2, 1)
    cycle = registry.set_contract_cycle(underlying="BR", expiry_day=2, listed=0, clear=["months"])
    assert (len(cycle.months), cycle.listed) == (12, 0)


def test_clearing_and_settlement_keep_what_a_request_leaves_out(grain):
    a, house, settlement = grain.firm("A", tonnes=1000, vat_exempt=True), grain.house, grain.operator.settlement
    with refused("MISSING_FIELD", "lines"):
        house.submit_goods_extract(reference="X-1", sub_account="A")
    assert a.holds() == (1000, 0)
    assert house.submit_goods_extract(reference="X-1", sub_account="A", clear=["lines"]).holdings == ()
    with refused("MISSING_FIELD", "exempt"):
        house.set_vat_exemption(account="A")
    assert not house.set_vat_exemption(account="A", exempt=False).vat_exempt
    a.clearing.declare_affiliates(bases=["NORTH"])
    with refused("MISSING_FIELD", "bases"):
        a.clearing.declare_affiliates()
    assert a.clearing.declare_affiliates(clear=["bases"]).affiliated_bases == ()
    a.clearing.set_standing_instruction(kind="all_available", keep=500)
    assert a.clearing.set_standing_instruction(kind="net_claim").keep == 500

    grain.market.list_future("FAR")
    settlement.set_main_contract(contract="FAR", main_contract=BRENT, corridor=1)
    with refused("MISSING_FIELD", "clear main_contract"):
        settlement.set_main_contract(contract="FAR")
    standing = settlement.set_main_contract(contract="FAR", corridor="0.5")
    assert (standing.main_contract, standing.corridor) == (BRENT, Decimal("0.5"))
    assert settlement.set_main_contract(contract="FAR", clear=["main_contract"]).main_contract is None
