"""How long a settlement day takes, and its longest commit, by the number of contracts that settle in it."""

import random
import sys
import tempfile
import time
from collections import Counter
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from unittest.mock import patch

from cornex import models
from cornex_cli.verify import report_lines, verify
from cornex_runtime.commit.committer import Committer
from tests.benchmarks import cores
from tests.grain import T3, Grain
from tests.market import Market, eventually

MEMBERS = 100
# So many members fail to deliver, and so many to pay.
FAILING = 10
PAIRS = 250
PRICE = 15_000


def make_contracts(grain, contracts):
    """One-lot forwards between random pairs of members, all for Thursday."""
    choose = random.Random(contracts)
    firms = [grain.firm(f"M{number}", 10**9) for number in range(MEMBERS)]
    sold = Counter()
    lots = contracts // PAIRS
    for _ in range(PAIRS):
        seller, buyer = choose.sample(firms, 2)
        sold[seller.code] += lots
        order = models.NewOrder(contract=T3, side="sell", price=Decimal(PRICE), quantity=1)
        seller.batch(*[models.OrderCommand(place=order)] * lots)
        assert len(buyer.buy(PRICE, lots, type="ioc").fills) == lots
    for code, lots in sold.items():
        grain.credit(code, lots * 10)
    eventually(lambda: grain.operator.registry.get_status().settled, 300)


def arrange_failures(grain):
    """After the early check, some net sellers lose their goods, and some net buyers are fined all their cash."""
    nets = [net for net in grain.house.list_net_obligations() if net.trade_account]
    sellers, buyers = ([net.account for net in nets if net.net * sign > 0][:FAILING] for sign in (-1, 1))
    for code in sellers:
        grain.extract(code, 0)
    for code in buyers:
        grain.fine(code, 10**9 - 10**4)


@contextmanager
def timed_commits():
    """Gives a list that gets the seconds of each commit of clearing. An order's check waits for one at most."""
    commit, seconds = Committer.commit, []

    def timed(committer, jobs):
        started_at, tx = time.perf_counter(), committer.transaction
        done = commit(committer, jobs)
        if tx and tx.unit == "clearing":
            seconds.append(time.perf_counter() - started_at)
        return done

    with patch.object(Committer, "commit", timed):
        yield seconds


def seconds_for(contracts):
    with tempfile.TemporaryDirectory() as folder:
        market = Market(Path(folder) / "bench").start()
        try:
            grain = Grain(market, concentration_limits=[Decimal(10**9)] * 2)
            make_contracts(grain, contracts)
            grain.at("03-02 12:00")
            arrange_failures(grain)
            grain.at("03-04 09:00")
            with cores.alone(), timed_commits() as commits:
                started_at = time.perf_counter()
                grain.at("03-04 17:05")
                seconds = time.perf_counter() - started_at
            failed = Counter(default.kind for default in grain.house.list_defaults() if default.date.day == 4)
            settled = market.sql("clearing", "SELECT count(*) FROM obligations WHERE status = 2 AND origin = 1")[0][0]
            if settled != 2 * contracts or not (report := verify(market.operator)).clean:
                sys.exit(
                    f"{settled:,} obligations settled" if settled != 2 * contracts else "\n".join(report_lines(report))
                )
        finally:
            market.stop()
    notes = f"{failed['delivery']} failed deliveries, {failed['payment']} failed payments, verify clean"
    return seconds, max(commits), notes


def measure(smaller):
    """The seconds of each day, and those of its longest commit, by its contracts."""
    days, longest = {}, {}
    for contracts in (10 * smaller, smaller):
        days[contracts], longest[contracts], notes = seconds_for(contracts)
        figures = f"{days[contracts]:>10.2f} s a settlement day, {longest[contracts]:.2f} s its longest commit"
        print(f"{f'{contracts:,} contracts':<22}{figures}   ({notes})", flush=True)
    return days, longest
