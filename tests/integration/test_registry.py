import time
from datetime import date, timedelta
from decimal import Decimal

from cornex import session
from tests.market import BRENT, PASSWORD, auction_terms, contract_terms, moscow, refused


def test_a_suspension_bites_at_once_and_leaves_the_member_its_own_data(market):
    a = market.trader("A")
    a.buy(99, 1)
    market.operator.registry.suspend_member(member="A", reason="Unpaid fees")
    assert market.book() == [[], []]
    for write in (
        lambda: a.buy(99, 1),
        lambda: a.clearing.withdraw(account="A", amount=Decimal(1)),
        lambda: a.auctions.submit_proposal(terms=auction_terms()),
    ):
        with refused("MEMBER_SUSPENDED", "Unpaid fees"):
            write()
    assert a.clearing.get_account().single_limit == 10_000_000
    market.operator.registry.resume_member(member="A")
    a.buy(99, 1)
    market.operator.registry.admit_member(member="A", admissions=["auction_client"])
    assert market.book() == [[], []]
    with refused("NOT_ADMITTED"):
        a.buy(99, 1)


def test_wrong_passwords_lock_a_login_across_a_restart_until_the_operator_unlocks_it(market):
    market.login("staff", "makler")
    sign_in = market.operator.registry.sign_in
    for login in ["nobody", *["staff"] * 5]:
        with refused("WRONG_PASSWORD"):
            sign_in(login=login, password="wrong")
    market.restart()
    with refused("LOGIN_LOCKED"):
        sign_in(login="staff", password=PASSWORD)
    market.operator.registry.update_login(login="staff")
    assert sign_in(login="staff", password=PASSWORD).login.role == "makler"
    assert all(row.argon2_hash.startswith("$argon2id$") for row in market.sql("registry", "SELECT * FROM passwords"))


def test_a_new_password_ends_the_logins_other_sessions(sqlite_market):
    own, stolen = sqlite_market.login("staff", "makler"), sqlite_market.client("staff")
    stolen.matching.get_book(contract=BRENT)
    with refused("WRONG_PASSWORD"):
        own.registry.change_password(old_password="wrong", new_password="another long password")
    with refused("BAD_PASSWORD"):
        own.registry.change_password(old_password=PASSWORD, new_password="short")
    for _ in range(2):
        own.registry.change_password(request_id="x", old_password=PASSWORD, new_password="another long password")
    own.matching.get_book(contract=BRENT)
    with refused("WRONG_PASSWORD"):
        stolen.matching.get_book(contract=BRENT)


def test_the_sdk_signs_in_again_when_its_token_has_expired(new_market, monkeypatch):
    monkeypatch.setattr(session, "_RENEW_AT_PART_OF_LIFE", 1000)
    market = new_market(settings={"limits": {"token_seconds": 1}})
    before = market.operator._transport._session.metadata
    time.sleep(1)
    assert market.book() == [[], []]
    assert market.operator._transport._session.metadata != before


def test_the_calendar_is_seeded_and_an_edit_moves_the_trading_day(market):
    registry, a = market.operator.registry, market.trader("A")
    days = registry.list_calendar_days(first_date=date(2027, 1, 1), last_date=date(2030, 12, 31))
    working = {day.date: day.business_day for day in days}
    assert (len(working), working[date(2027, 2, 20)], working[date(2027, 3, 8)]) == (1461, True, False)
    with refused("DAY_HAS_BEGUN"):
        registry.set_calendar_day(date=date(2027, 3, 1), business_day=False)
    registry.set_calendar_day(date=date(2027, 3, 2), business_day=False, note="Snow")
    market.restart()
    market.at("03-02 12:00")
    with refused("NOT_OPEN", "until 2027-03-03 07:00"):
        a.buy(99, 1)
    assert a.matching.get_book(contract=BRENT).trading_day == date(2027, 3, 3)


def test_each_new_year_seeds_one_more_year_and_keeps_the_operators_edits(new_market):
    market = new_market(start=moscow("12-31 12:00"))
    registry = market.operator.registry

    def business_days():
        return [
            d.business_day for d in registry.list_calendar_days(first_date=date(2031, 1, 1), last_date=date(2031, 1, 2))
        ]

    registry.set_calendar_day(date=date(2031, 1, 2), business_day=True)
    assert business_days() == [True, True]
    registry.advance_clock(to=moscow("12-31 12:00") + timedelta(days=1))
    assert business_days() == [False, True]


def test_bad_reference_data_is_refused_with_its_cause(sqlite_market):
    registry = sqlite_market.operator.registry
    for reason, change in (
        ("CONTRACT_EXISTS", {"code": BRENT}),
        ("BAD_CODE", {"code": "BR 5"}),
        ("UNKNOWN_COMMODITY", {"underlying": "RYE"}),
        ("BAD_DATES", {"expiry": date(2027, 2, 1)}),
        ("BAD_DATE", {"expiry": "01.04.2027"}),
        ("OFF_STEP", {"listing_price": Decimal("1.001")}),
        ("OUT_OF_BOUNDS", {"listing_price": Decimal(-1)}),
        ("OUT_OF_BOUNDS", {"listing_price": Decimal(10**15)}),
        ("OUT_OF_BOUNDS", {"tick": Decimal(0)}),
        ("BAD_RISK_RATES", {"risk_rates": [Decimal("0.1")]}),
        ("BAD_CONCENTRATION_LIMITS", {"concentration_limits": [5, 1]}),
    ):
        with refused(reason):
            registry.create_contract(contract=contract_terms(**{"code": "NEW"} | change))
    with refused("BAD_ROLE"):
        registry.create_login(login="x", password=PASSWORD, role="trader")
    with refused("UNKNOWN_MEMBER"):
        registry.create_login(login="x", password=PASSWORD, role="trader", member="NOBODY")
    with refused("OWN_LOGIN"):
        registry.update_login(login="operator", disabled=True)
    with refused("BAD_ADVANCE"):
        sqlite_market.at("09:59")
    assert [contract.code for contract in registry.list_contracts()] == [BRENT]


def test_every_list_is_read_whole_page_by_page(market, monkeypatch):
    a, b, _ = (market.trader(code) for code in ("A", "b", "C"))
    for _ in range(3):
        a.buy(100, 1)
        b.sell(100, 1)
        a.buy(99, 1)
    market.settle()
    operator = market.operator
    lists = [
        operator.registry.list_members,
        operator.registry.list_logins,
        operator.matching.list_orders,
        operator.matching.list_trades,
        operator.clearing.list_accounts,
        operator.clearing.list_balances,
        operator.clearing.list_ledger_entries,
        operator.fees.list_charges,
    ]
    whole = [list(read()) for read in lists]
    monkeypatch.setattr("cornex.sync_transport.PAGE_SIZE", 2)
    assert [list(read()) for read in lists] == whole
    assert min(map(len, whole)) == 3


def test_a_change_of_password_whose_answer_was_lost_is_retried_with_the_new_password(sqlite_market):
    client = sqlite_market.login("staff", "makler")
    client.matching.get_book(contract=BRENT)
    change = {"request_id": "x", "old_password": PASSWORD, "new_password": "another long password"}
    first_answer = sqlite_market.client("staff").registry.change_password(**change)
    assert client.registry.change_password(**change) == first_answer

    client.matching.get_book(contract=BRENT)
    sqlite_market.operator.registry.update_login(login="staff")  # Ends the token, and leaves the password.
    client.registry.change_password(old_password="another long password", new_password="a third long password")
    assert client.matching.get_book(contract=BRENT).open


def test_a_lock_out_caused_by_a_stranger_does_not_end_a_session_before_its_token(sqlite_market, monkeypatch):
    monkeypatch.setattr(session, "_RENEW_AT_PART_OF_LIFE", 0)
    a = sqlite_market.trader("A")
    order = a.buy(99, 1).order
    for _ in range(5):
        with refused("WRONG_PASSWORD"):
            sqlite_market.operator.registry.sign_in(login="a", password="wrong")
    assert a.matching.cancel_order(order_id=order.order_id).order.status == "cancelled"
