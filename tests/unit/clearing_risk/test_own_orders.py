"""Fees aside, no sequence of a member's own orders and their fills takes its limit below zero, or further below.

Clearing is played by the real rules. Matching is played by what it promises them: it has a round open on each of two
shards, and acts on PASSES_NOW only for the first order of a check that passed, if nothing has touched the account.
"""

import random
from collections import Counter
from dataclasses import dataclass, field, replace

import pytest

from cornex_clearing.domain.limit.changes import CommodityFill, FuturesFill
from cornex_clearing.domain.limit.holding import Holding
from cornex_clearing.domain.limit.holds import CommodityHold, OpenFuturesOrder, reserve, reserve_if_covered
from cornex_clearing.domain.limit.orders import FuturesOrder, Immediacy
from cornex_clearing.domain.limit.verdicts import Verdict, allows, judge
from cornex_core.refusal import Refusal
from cornex_core.side import Side
from tests.unit.clearing_risk.portfolios import (
    CATEGORY_B,
    DAY,
    FORWARD,
    FUTURE,
    SWAP,
    TONNE,
    forward,
    plain_future,
    portfolio,
)

NEXT_MONTH = plain_future("G")
BOOKS_OF_SHARD = [FUTURE, FORWARD, FORWARD, SWAP], [NEXT_MONTH]


@dataclass(eq=False)
class Order:
    book: object
    side: Side
    price: int
    quantity: int
    immediacy: Immediacy = Immediacy.MAY_REST
    replaces: "Order | None" = None
    hold: object = None

    @property
    def is_future(self):
        return self.book in (FUTURE, NEXT_MONTH)

    def for_the_limit(self):
        old = self.replaces
        if self.is_future:
            return FuturesOrder(
                self.book, self.side, self.price, self.quantity, *((old.price, old.quantity) if old else ())
            )
        order = forward(self.side, self.price, self.quantity, contract=self.book)
        return replace(order, replaced=old.hold.effect) if old else order

    def fill(self, price, quantity):
        if self.is_future:
            return FuturesFill(self.book, self.side, price, quantity)
        instalments = DAY.instalments(self.book, price)
        return CommodityFill("T", DAY.legs(CATEGORY_B, "W", self.side, quantity * TONNE, instalments))


@dataclass
class Round:
    passed: list = field(default_factory=list)
    holds: list = field(default_factory=list)
    touched: bool = False


class Member:
    def __init__(self, seed):
        self.choose = choose = random.Random(seed)
        holdings = [Holding(future, choose.randint(-12, 12)) for future in (FUTURE, NEXT_MONTH)]
        tonnes = choose.choice([0, 0, 15])
        unfunded = portfolio(0, *holdings, tonnes=tonnes).limit // 100
        terms = -unfunded + choose.randint(-80_000, 30_000), *holdings
        self.at_the_start, self.live = portfolio(*terms, tonnes=tonnes), portfolio(*terms, tonnes=tonnes)
        self.fills, self.resting, self.rounds, self.seen = [], [], {}, Counter()
        self.trade(Order(FORWARD, Side.SELL, 15_000, 0), 15_000, choose.randint(0, 20))

    def limit_from_scratch(self):
        """Of its contracts and resting orders alone, line by line."""
        orders = (replace(each, replaces=None).for_the_limit().reserved() for each in self.resting)
        return sum(line.amount for line in self.at_the_start.after(*self.fills, *orders).lines())

    def steps(self):
        """Yields after each thing that happens in a book."""
        for _ in range(25):
            shard = self.choose.randrange(2)
            if self.resting and self.choose.random() < 0.3:
                self.fill_or_cancel(self.choose.choice(self.resting))
                yield
            elif shard in self.rounds:
                yield from self.carry_out(shard)
            else:
                self.check(shard)

    def check(self, shard):
        round_ = self.rounds[shard] = Round()
        for _ in range(self.choose.randint(1, 4)):
            order = self.any_order(shard, round_)
            held, terms = replace(self.live), order.for_the_limit()
            if order.is_future and (hold := reserve_if_covered(held.account.futures, terms, held.funds)):
                verdict = Verdict.COVERED
            else:
                try:
                    verdict = judge(held, terms, order.immediacy)
                except Refusal:
                    self.seen["refused"] += 1
                    continue
                self.seen["passed by its fill"] += not allows(held.limit, held.limit_with(*terms.opened()))
                hold = reserve(held.account, terms, lambda _: None)
            round_.passed.append((order, verdict, order.replaces.quantity if order.replaces else 0))
            round_.holds.append(hold)

    def any_order(self, shard, round_):
        choose, taken = self.choose, [order.replaces for order, _, _ in round_.passed]
        movable = [each for each in self.resting if each.book in BOOKS_OF_SHARD[shard] and each not in taken]
        if movable and choose.random() < 0.3:
            old = choose.choice(movable)
            return Order(old.book, old.side, self.any_price(old.book), choose.randint(1, 14), replaces=old)
        book, side = choose.choice(BOOKS_OF_SHARD[shard]), choose.choice(list(Side))
        return Order(book, side, self.any_price(book), choose.randint(1, 14), choose.choice(list(Immediacy)))

    def any_price(self, book):
        """A forward's is in whole tens of roubles, and a swap's rate gives such a price, so no VAT is rounded."""
        if book is SWAP:
            return 0
        return (
            15_000 + 10 * self.choose.choice([-150, -100, -2, 0, 2, 100])
            if book is FORWARD
            else self.choose.randint(90, 110)
        )

    def carry_out(self, shard):
        round_ = self.rounds[shard]
        for position, (order, verdict, old_quantity) in enumerate(round_.passed):
            if verdict is Verdict.PASSES_NOW and (position or round_.touched):
                continue
            if old := order.replaces:
                if old not in self.resting:
                    continue
                order.quantity = max(0, order.quantity - (old_quantity - old.quantity))
                self.set_open(old, 0)
            whole = order.quantity
            filled = self.choose.choice([0, whole] if order.immediacy is Immediacy.FOK else [0, whole, whole // 2])
            improvement = 0 if order.book is SWAP else self.choose.choice([0, 0, 10])
            self.trade(order, order.price - order.side * improvement, filled)
            order.replaces = None
            self.set_open(order, whole - filled if order.immediacy is Immediacy.MAY_REST else 0)
            yield
        for hold in self.rounds.pop(shard).holds:
            hold.release()

    def fill_or_cancel(self, order):
        filled = self.choose.randint(0, order.quantity)
        self.trade(order, order.price, filled)
        self.set_open(order, order.quantity - filled if filled else 0)
        for shard, round_ in self.rounds.items():
            round_.touched |= order.book in BOOKS_OF_SHARD[shard]

    def trade(self, order, price, quantity):
        self.fills.append(fill := order.fill(price, quantity))
        if order.is_future:
            futures = self.live.account.futures
            futures.put(futures.of(order.book).with_trade(order.side, price, quantity))
        else:
            for leg in fill.legs:
                self.live.trade_account("T").add_leg(leg)

    def set_open(self, order, quantity):
        if order in self.resting:
            self.resting.remove(order)
            order.hold.release()
        order.quantity = quantity
        if quantity:
            self.resting.append(order)
            if order.is_future:
                order.hold = OpenFuturesOrder(self.live.account.futures, order.book, order.side, order.price, quantity)
            else:
                order.hold = self.commodity_hold(order.for_the_limit())

    def commodity_hold(self, terms):
        return CommodityHold(self.live.trade_account("T"), terms.effect, lambda _: None)


@pytest.mark.parametrize("first_seed", [0, 200])
def test_no_sequence_of_a_members_own_orders_takes_its_limit_below_zero_or_further_below(first_seed):
    seen = Counter()
    for seed in range(first_seed, first_seed + 200):
        member = Member(seed)
        before = member.limit_from_scratch()
        for _ in member.steps():
            after = member.limit_from_scratch()
            assert after >= min(0, before), seed
            assert replace(member.live).limit <= after, "a reservation counts for no less than its order"
            seen["below zero" if after < 0 else "above zero"] += 1
            before = after
        seen += member.seen
    assert min(seen[each] for each in ("below zero", "above zero", "refused", "passed by its fill")) > 30, seen


def test_the_running_limit_equals_one_from_scratch():
    for seed in range(1000, 1050):
        member = Member(seed)
        for _ in member.steps():
            live = replace(member.live)
            assert live.limit == sum(line.amount for line in live.lines()), seed
        for shard in list(member.rounds):
            list(member.carry_out(shard))
        assert replace(member.live).limit == member.limit_from_scratch(), seed
