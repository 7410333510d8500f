"""One joint auction, from its proposal to its fees."""

from collections.abc import Sequence
from decimal import ROUND_HALF_UP, Decimal

from cornex import CornexError, models
from cornex_cli.demos.story import DAY, ZONE, Story, at

_SHARES = {"FARM": 10, "GROWER": 6}
_REFERENCE = "WHEAT-16"


def _average_price(agreements: Sequence[models.Agreement]) -> Decimal:
    average = sum(each.value for each in agreements) / Decimal(sum(each.quantity for each in agreements))
    return average.quantize(Decimal("0.01"), ROUND_HALF_UP)


class JointAuction(Story):
    def play(self) -> None:
        self._out.line(
            f"Cornex: a joint auction on {DAY}, Moscow time, on a simulated clock. Money is in roubles.", "bold"
        )
        self._propose()
        self._trade()
        self._allocation()
        self._paperwork()

    def _propose(self) -> None:
        self._out.line("\nA week before", "bold")
        self._operator.registry.confirm_calendar_year(year=DAY.year)
        terms = models.AuctionTerms(
            side="sale",
            commodity="WHEAT",
            basis="EXW, Example elevator",
            shares=[models.ClientShare(client=client, lots=lots) for client, lots in _SHARES.items()],
            lots=sum(_SHARES.values()),
            lot_size=Decimal(60),
            opening_price=Decimal(15200),
            price_step=Decimal(10),
            starts_at=at("12:00"),
            ends_at=at("12:20"),
            prolongation_increment_minutes=2,
            prolongation_period_minutes=6,
            improvement_starts_at=at("12:05"),
            improvement_ends_at=at("12:15"),
            improvement_per_minute=Decimal(50),
        )
        farm = self._clients["farm"].auctions
        proposal = farm.submit_proposal(terms=terms, reference=_REFERENCE)
        shares = " and ".join(f"{lots} lots for {client}" for client, lots in _SHARES.items())
        self._say(f"FARM offers wheat in lots of {terms.lot_size} t, from {terms.opening_price} a tonne: {shares}.")
        self._say(
            f"The proposal waits for {', '.join(proposal.awaited_clients)} to select FARM as the Authorized Client."
        )
        self._clients["grower"].auctions.select_authorized_client(authorized_client="FARM", reference=_REFERENCE)
        (proposal,) = farm.list_proposals()
        self._say(
            f"GROWER does. It is {proposal.status}, and is listed on {proposal.listing_at.astimezone(ZONE):%Y-%m-%d}."
        )

    def _session(self) -> models.MiniSession:
        (auction,) = self._operator.auctions.list_auctions(date=DAY)
        return self._operator.matching.get_mini_session(auction_id=auction.auction_id)

    def _trade(self) -> None:
        self._scene("12:01", "The auction is open")
        first = self._bid("mill", 15200, 4)
        try:
            self._bid("fund", 15100, 6)
        except CornexError as refusal:
            self._say(f"FUND   is refused ({refusal.clause}): {refusal.message}")
        self._scene("12:07", "Orders do not cover the lots, so the opening price eases each minute")
        self._say(f"It is now {self._session().opening_price}.")
        self._bid("fund", 15100, 6)
        self._bid("bakery", 15050, 7)
        self._scene("12:19", "The lots are covered, and the opening price has stopped")
        self._say(f"It is still {self._session().opening_price}.")
        self._bid("mill", 15260, 5, improves=first)
        closes_at = self._session().closes_at.astimezone(ZONE)
        self._say(f"A better order in the last two minutes moves the close to {closes_at:%H:%M}.")
        self._scene(
            f"{closes_at:%H:%M}", "The auction closes, and the lots are dealt to keep the averages close (NAMEX 3.7.3)"
        )

    def _allocation(self) -> None:
        agreements = list(self._operator.matching.list_agreements())
        self._out.table(
            ["agreement", "seller", "buyer", "lots", "price", "value"],
            [[each.agreement_id, each.client, each.winner, each.lots, each.price, each.value] for each in agreements],
        )
        self._out.line()
        groups = {client: [each for each in agreements if each.client == client] for client in _SHARES}
        self._out.table(
            ["client", "lots sold", "average price"],
            [
                [name, sum(each.lots for each in own), _average_price(own)]
                for name, own in (groups | {"whole auction": agreements}).items()
            ],
        )

    def _paperwork(self) -> None:
        self._scene("12:40", "Each member has its extracts; these are GROWER's")
        grower = self._clients["grower"].auctions
        for extract in grower.list_extracts(date=DAY):
            file = grower.download_extract(extract_id=extract.extract_id, format="xlsx")
            self._say(f"{file.name}, {extract.rows} rows, issued at {extract.issued_at.astimezone(ZONE):%H:%M}")
        self._scene("17:00", "The clients confirm delivery, so the fees fall due")
        for delivery in self._operator.auctions.list_deliveries():
            client = self._clients[delivery.client.lower()]
            client.auctions.report_delivery(agreement_id=delivery.agreement_id, status="delivered")
        charges = list(self._operator.fees.list_charges(day=DAY))
        members = sorted({charge.member for charge in charges})
        self._out.table(
            ["member", "fee"], [[member, sum(c.amount for c in charges if c.member == member)] for member in members]
        )
