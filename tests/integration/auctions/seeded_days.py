"""Days of proposals, amendments, trading and changes in the registry, all chosen by a seed."""

import random
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal

from cornex import CornexError, models
from tests.market import ALL_ADMISSIONS, day, held, shares

CLIENTS = ("C", "D", "E")


class SeededDays:
    """Many of its calls are refused, as the rules have it. `refusals` has their sentences."""

    def __init__(self, market, seed):
        self.market, self.registry, self.random = market, market.operator.registry, random.Random(seed)
        *clients, self.bidder = market.bidders(*CLIENTS, "B")
        self.clients = dict(zip(CLIENTS, clients, strict=True))
        self.registry.create_commodity(code="CU", name="Unit", unit="t CO2", kind="carbon_units")
        self.today, self.proposals, self.refusals = day("03-01"), [], []

    def play(self, days, calls_a_day):
        calls = [self.propose] * 6 + [self.amend] * 4 + [self.withdraw, self.recall, self.set_day, self.set_admission]
        for _ in range(days):
            for _ in range(calls_a_day):
                self.attempt(self.random.choice([*calls, self.specify]))
            self.market.at(f"{self.today:%m-%d} 12:01")
            for auction in self.bidder.auctions.list_auctions(date=self.today):
                price = auction.terms.opening_price + 10 * self.random.randrange(3)
                self.attempt(self.bidder.bid, price, self.random.randint(1, 5), None, auction.auction_id)
            self.today += timedelta(days=1)
            self.market.at(f"{self.today:%m-%d} 09:00")

    def attempt(self, call, *arguments):
        try:
            call(*arguments)
        except CornexError as error:
            if error.code == "INTERNAL":
                raise
            self.refusals.append(error.message)

    def soon(self, least=4, most=16) -> date:
        return self.today + timedelta(days=self.random.randint(least, most))

    def propose(self):
        code, first, chance = self.random.choice(CLIENTS), self.soon(6, 9), self.random.random
        terms, named, reference = held(f"{first:%m-%d}"), [code], f"r{self.random.randrange(10**6)}"
        if chance() < 0.25:
            terms["series"] = self.random.choice(["best_price", "weighted_average"])
        elif chance() < 0.5:
            terms["more_dates"] = sorted({first + timedelta(days=self.random.randint(1, 9)) for _ in range(3)})
        if chance() < 0.3:
            named.append(other := self.random.choice([each for each in CLIENTS if each != code]))
            terms |= shares(**{code: 6, other: 4})
            if chance() < 0.8:
                self.clients[other].auctions.select_authorized_client(authorized_client=code, reference=reference)
        if chance() < 0.4:
            extract = {
                "number": self.random.choice("RS"),
                "issued_on": self.today,
                "units": self.random.choice(["300", "900"]),
            }
            terms |= {
                "commodity": "CU",
                "documents": [models.RegisterDocument(client=each, **extract) for each in named],
            }
        self.proposals.append(self.clients[code].propose(reference, min_participants=1, **terms))

    def some_proposal(self):
        listed = {each.proposal_id for each in self.bidder.auctions.list_auctions() if each.date > self.today}
        near = [each for each in self.proposals if each.proposal_id in listed]
        proposal = self.random.choice(near if near and self.random.random() < 0.7 else self.proposals)
        from_date = self.soon(1, 9) if self.random.random() < 0.3 else None
        return self.clients[proposal.client].auctions, {"proposal_id": proposal.proposal_id, "from_date": from_date}

    def amend(self):
        changes = [{"opening_price": Decimal(18500)}, {"lots": 3}, {"basis": "FOB"}, {"dates": [self.soon(7)]}]
        with suppress(IndexError):
            auctions, which = self.some_proposal()
            auctions.amend_proposal(**which, **self.random.choice(changes))

    def withdraw(self):
        with suppress(IndexError):
            auctions, which = self.some_proposal()
            auctions.withdraw_proposal(**which)

    def recall(self):
        with suppress(IndexError):
            proposal = self.random.choice([each for each in self.proposals if each.terms.shares])
            other = self.clients[proposal.terms.shares[1].client]
            other.auctions.recall_authorized_client(authorized_client=proposal.client, reference=proposal.reference)

    def set_day(self):
        self.registry.set_calendar_day(date=self.soon(2, 9), business_day=self.random.random() < 0.5)

    def specify(self):
        """An exclusion ends many proposals, so most are taken back at once."""
        effective = self.soon(5, 7)
        for excluded in (True, False):
            self.registry.change_specification(commodity="BR", effective_date=effective, excluded=excluded)
            effective += timedelta(days=self.random.choice([0, 0, 0, 1]))

    def set_admission(self):
        for admissions in (ALL_ADMISSIONS[2:], ALL_ADMISSIONS[1:]):
            self.registry.admit_member(member="E", admissions=admissions)
