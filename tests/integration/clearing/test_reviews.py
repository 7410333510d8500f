"""Margin calls and defaults are reviewed only where something has changed, and in slices if that is everywhere."""

from collections import Counter
from datetime import datetime, time, timedelta
from decimal import Decimal

import pytest

from cornex import models
from cornex_clearing.defaults import closing_pace, closing_timers
from cornex_clearing.defaults.closing_plans import ClosingPlans
from cornex_clearing.domain import due_reviews
from cornex_clearing.settlement_day.margin_calls import MarginCalls
from cornex_clearing.statements.publisher import Publisher
from tests.grain import FUND, WHEAT, wheat_terms
from tests.integration.clearing.full_reviews import review_fully_after_each_commit
from tests.integration.clearing.simulation import MOSCOW, Simulation
from tests.market import BRENT, place

CODES = [f"A{number:02}" for number in range(12)]


def slices_of(monkeypatch, weight):
    for module in (due_reviews, closing_pace):
        monkeypatch.setattr(module, "SLICE_WEIGHT", weight)


class Turbulence(Simulation):
    """The simulation, with a change of everything else that a limit or a closing order depends on."""

    halt = None

    def play_day(self):
        super().play_day()
        today = self.house.get_settlement_day().date
        self.grain.operator.registry.advance_clock(to=datetime.combine(today, time(0, 5), MOSCOW))
        for _ in range(3):
            self._try(self._shock)

    def _mishap(self, firm, account):
        super()._mishap(firm, account)
        self._shock(firm, account)

    def _shock(self, firm, account):
        choose, grain, house = self.choose, self.grain, self.house
        registry, code, meant = grain.operator.registry, firm.code, {"confirmed": True}
        rates = [Decimal(choose.randint(10, 70)) / 100] * 3
        soon = house.get_settlement_day().date + timedelta(days=choose.randint(1, 5))
        price = firm.matching.get_book(contract=BRENT).settlement_price + choose.randint(-9, 9)
        interest = [{"from_days": 0, "rate": "0.11"}]
        shocks = [
            self._halt_or_resume,
            lambda: registry.set_risk_parameters(contract=BRENT, risk_rates=rates, **meant),
            lambda: grain.operator.settlement.set_price(contract=BRENT, price=price, reason="News", **meant),
            lambda: grain.price(self.price + choose.randint(-500, 500)),
            lambda: registry.set_clearing_terms(
                **wheat_terms(risk_rates=rates, interest_rates=interest, lot=Decimal("7.5")) | meant
            ),
            lambda: registry.set_currency(code="USD", rate=Decimal(choose.randint(60, 99)), haircut=rates[0], **meant),
            lambda: registry.set_vat_rate(vat_class="grain", effective_date=soon, rate=rates[0] / 2, **meant),
            lambda: registry.set_calendar_day(date=soon, business_day=choose.random() < 0.5),
            lambda: house.set_vat_exemption(account=account, exempt=choose.random() < 0.5),
            lambda: house.restrict_basis(member=code, basis="NORTH", excluded=choose.random() < 0.5),
            lambda: house.update_clearing_member(member=code, insolvent=choose.random() < 0.4, reason="News"),
            lambda: house.update_clearing_member(
                member=code, fund_required=Decimal(choose.randint(1, 3) * FUND), reason="A review"
            ),
            lambda: grain.pay(choose.randint(1, 10) * FUND // 10, purpose="default_fund", member=code),
            lambda: house.seize_goods(
                reference=grain.reference(), sub_account=account, goods=WHEAT, quantity=Decimal(5)
            ),
        ]
        choose.choice(shocks)()

    def _halt_or_resume(self):
        matching = self.grain.operator.matching
        if self.halt:
            matching.resume_trading(halt_id=self.halt.halt_id)
        self.halt = None if self.halt else matching.halt_trading(contract=BRENT, reason="A fault")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "seed", "slice_weight"), [(Simulation, 3, 500), (Turbulence, 1, 500), (Turbulence, 2, 1)]
)
def test_after_each_commit_a_review_of_everything_finds_nothing_left(new_market, monkeypatch, kind, seed, slice_weight):
    slices_of(monkeypatch, slice_weight)
    findings = review_fully_after_each_commit(monkeypatch)
    simulation = kind(market := new_market(), seed, members=12)
    for number in range(8):
        simulation.play_day()
        if number == 4:
            market.restart()
    assert findings.missed[:5] == []
    assert findings.seen.keys() >= {"payment", "SINGLE_LIMIT call", "MARGIN_CALL closing"}, findings.seen


class Work:
    """The accounts that clearing values for a call, plans closing orders for or sets a try for, in each commit."""

    def __init__(self, monkeypatch):
        self.commits = [[]]
        self._count(monkeypatch, MarginCalls, "_short", lambda _, requirement: ("call", requirement.account))
        self._count(monkeypatch, ClosingPlans, "of", lambda _, __, account: ("plan", account.code))
        self._count(monkeypatch, closing_timers, "_fire_by", lambda _, default, __: ("timer", default.account))
        take_changes = Publisher.take_changes
        monkeypatch.setattr(Publisher, "take_changes", lambda *given: self.commits.append([]) or take_changes(*given))

    def _count(self, monkeypatch, owner, name, describe):
        function = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *given: self.commits[-1].append(describe(*given)) or function(*given))

    def take(self, market):
        """All of it so far, and the most accounts that one commit planned for."""
        market.settle()
        commits, self.commits = self.commits, [[]]
        most = max(len({account for what, account in commit if what == "plan"}) for commit in commits)
        return {each for commit in commits for each in commit}, most


def crash(market):
    """Twelve accounts each have 2 of Brent and no more than their margin. After a fall of 5% each must sell 1."""
    market.without_fees()
    firm, other = market.trader("FIRM", 0), market.trader("OTHER")
    for code in CODES:
        market.operator.clearing.open_account(member="FIRM", code=code, owner=code)
        market.operator.clearing.deposit(account=code, amount=Decimal(20_000))
    other.sell(100, 2 * len(CODES))
    firm.batch(*(place("buy", 100, 2, account=code) for code in CODES))
    market.at("20:00")
    set_price(market, 95)
    market.at("03-02 15:00")
    assert in_default(market) == CODES
    return other


def set_price(market, price):
    market.operator.settlement.set_price(contract=BRENT, price=Decimal(price), reason="News", confirmed=True)


def in_default(market):
    return [each.account for each in market.operator.clearing.list_defaults(open=True)]


def test_after_a_crash_a_write_or_an_order_reviews_only_its_own_account(quick_market, monkeypatch):
    market, work = quick_market, Work(monkeypatch)
    other, deposit = crash(market), quick_market.operator.clearing.deposit
    deposit(account="OTHER", amount=Decimal(1))
    work.take(market)

    deposit(account="OTHER", amount=Decimal(1))
    other.sell(99, 1)
    assert work.take(market)[0] == set()
    deposit(account="A03", amount=Decimal(1))
    assert work.take(market)[0] == {("call", "A03"), ("plan", "A03")}
    deposit(account="A03", amount=Decimal(10_000))
    assert "A03" not in in_default(market)
    work.take(market)

    other.buy(90, 1)
    assert work.take(market)[0] == {("timer", code) for code in CODES if code != "A03"}
    other.buy(91, 1)
    assert work.take(market)[0] == set()


def test_a_price_that_cures_every_default_is_followed_up_in_slices(quick_market, monkeypatch):
    market, work = quick_market, Work(monkeypatch)
    crash(market)
    slices_of(monkeypatch, 30)
    work.take(market)
    set_price(market, 104)
    market.at("03-02 15:01")
    assert work.take(market)[1] == 3
    assert (in_default(market), list(market.operator.clearing.list_margin_calls(open=True))) == ([], [])
    ended = [each.record.account for each in market.events("clearing", "DefaultChanged") if not each.record.open]
    assert ended == CODES


def test_tries_that_fall_due_together_go_in_slices_and_outlast_a_restart(quick_market, monkeypatch):
    market, work = quick_market, Work(monkeypatch)
    other = crash(market)
    other.buy(95, 10)
    market.settle()
    market.restart()
    slices_of(monkeypatch, 30)
    work.take(market)
    market.at("03-02 15:15")
    assert work.take(market)[1] <= 9  # A slice before the pause, one after it, and one of matching's answers.
    held = Counter(
        each.positions[0].quantity for each in market.operator.clearing.list_accounts(member="FIRM") if each.positions
    )
    assert (held, len(in_default(market))) == ({1: 10, 2: 2}, 2)


def test_a_command_reviews_its_own_account_ahead_of_the_slices(quick_market, monkeypatch):
    market, work = quick_market, Work(monkeypatch)
    crash(market)
    slices_of(monkeypatch, 30)
    market.restart()  # It leaves every default due for a review.
    work.take(market)
    market.operator.clearing.deposit(account=CODES[-1], amount=Decimal(10_000))
    market.at("03-02 15:01")
    planned = [account for commit in work.commits for what, account in commit if what == "plan"]
    assert list(dict.fromkeys(planned)) == [CODES[-1], *CODES[:-1]]


def test_an_import_of_risk_parameters_plans_a_large_close_out_again_only_a_few_times(quick_market, monkeypatch):
    market, work, codes = quick_market, Work(monkeypatch), [f"F{number}" for number in range(10)]
    market.without_fees()
    firm, other = market.trader("FIRM", 10_000 * len(codes)), market.trader("OTHER")
    for code in codes:
        market.list_future(code)
        other.sell(100, 1, contract=code)
        firm.buy(100, 1, contract=code)

    def import_rate(rate):
        rows = [models.RiskParametersRow(contract=code, risk_rate_1=Decimal(rate)) for code in codes]
        assert market.operator.registry.import_risk_parameters(rows=rows, confirmed=True).changed == len(codes)

    import_rate("0.125")
    market.at("03-02 15:00")
    slices_of(monkeypatch, 30)
    work.take(market)
    import_rate("0.2")
    market.at("03-02 15:01")
    assert sum(commit.count(("plan", "FIRM")) for commit in work.commits) <= 3
    assert [len(each.orders) for each in firm.clearing.list_defaults()] == [5]
