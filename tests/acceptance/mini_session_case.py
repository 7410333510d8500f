"""Plays a `mini_session` case through the public API."""

from datetime import UTC, datetime, time
from zoneinfo import ZoneInfo

import holidays

from cornex import models
from tests.acceptance.player import NO_SUCH_ORDER, Player

# Room for a proposal's deadline. Each further day would be played through as well, futures clearings and all.
LEAD_BUSINESS_DAYS = 6
REFERENCE = "case"


def play_mini_session_case(case, database_url=""):
    terms, expected = case["terms"], case["expect"]
    times = [datetime.fromisoformat(each) for each in (terms["start"], *(step["at"] for step in case["steps"]))]
    first_day = holidays.country_holidays("RU").get_nth_working_day(min(times).date(), -LEAD_BUSINESS_DAYS)
    with MiniSessionPlayer.on_new_exchange(datetime.combine(first_day, time(12), UTC), database_url) as player:
        player.set_up(terms, {step["member"] for step in case["steps"] if "member" in step})
        yield from player.play(case["steps"])
        outcome = player.outcome()
        if unknown := expected.keys() - outcome.keys():
            raise ValueError(f"the case expects {', '.join(sorted(unknown))}, which is unknown")
        for name, value in expected.items():
            if name == "closed_at":
                value = datetime.fromisoformat(value).astimezone(player.zone).isoformat()
            yield name, _in_order(value) if name == "agreements" else value, outcome[name]
        yield player.verified()


def _in_order(agreements):
    return sorted(agreements, key=lambda agreement: (agreement["client"], agreement["order"]))


class MiniSessionPlayer(Player):
    def set_up(self, terms, members):
        registry, clients = self.operator.registry, terms["clients"]
        self.zone = ZoneInfo(registry.get_clock().time_zone)
        day = datetime.fromisoformat(terms["start"]).astimezone(self.zone).date()
        registry.set_calendar_day(date=day, business_day=True)
        registry.create_commodity(code="GOODS", name="Case goods", unit="unit")
        for member in sorted(members | clients.keys()):
            self._register(member, ["auction_client", "auction_participant"])
        proposer, *others = clients
        for client in others:
            self._traders[client].auctions.select_authorized_client(authorized_client=proposer, reference=REFERENCE)
        prolongation, improvement = terms.get("prolongation", {}), terms.get("improvement", {})
        proposal = self._traders[proposer].auctions.submit_proposal(
            reference=REFERENCE,
            terms=models.AuctionTerms(
                commodity="GOODS",
                basis="Case basis",
                lots=sum(clients.values()),
                shares=[models.ClientShare(client=client, lots=lots) for client, lots in clients.items() if others],
                starts_at=terms["start"],
                ends_at=terms["end"],
                min_participants=terms.get("min_participants"),
                prolongation_increment_minutes=prolongation.get("increment_minutes"),
                prolongation_period_minutes=prolongation.get("period_minutes"),
                improvement_starts_at=improvement.get("from"),
                improvement_ends_at=improvement.get("to"),
                improvement_per_minute=improvement.get("per_minute"),
                **{key: terms[key] for key in ("side", "lot_size", "opening_price", "price_step")},
            ),
        )
        registry.advance_clock(to=proposal.listing_at)
        (self._auction,) = self.operator.auctions.list_auctions()

    def _do_order(self, step):
        """A ref that was never accepted is still put to the exchange, which must refuse it."""
        improves = self._orders.get(step["improves"], NO_SUCH_ORDER) if step.get("improves") else None
        order = self._traders[step["member"]].matching.place_auction_order(
            auction_id=self._auction.auction_id, price=step["price"], lots=step["lots"], improves=improves
        )
        self._orders[step["ref"]], self._refs[order.order_id] = order.order_id, step["ref"]
        return {"accepted": True}

    def _do_set_opening_price(self, step):
        trader = self._traders[step["member"]]
        trader.matching.set_opening_price(auction_id=self._auction.auction_id, price=step["price"])
        return {"accepted": True}

    def outcome(self):
        """Waits out the auction's day, and confirms every delivery."""
        operator, day_end = self.operator, datetime.combine(self._auction.date, time.max, self.zone)
        operator.registry.advance_clock(to=max(day_end, operator.registry.get_clock().now))
        session = operator.matching.get_mini_session(auction_id=self._auction.auction_id)
        agreements = list(operator.matching.list_agreements())
        for each in agreements:
            self._traders[each.client].auctions.report_delivery(agreement_id=each.agreement_id, status="delivered")
        fees = {(charge.agreement_id, charge.member): charge.amount for charge in operator.fees.list_charges()}
        return {
            "accomplished": {"accomplished": True, "not_accomplished": False}.get(session.status, session.status),
            "closed_at": session.closes_at.astimezone(self.zone).isoformat(),
            "opening_price": session.opening_price,
            "agreements": _in_order(
                {
                    "client": each.client,
                    "order": self._refs[each.order_id],
                    "member": each.winner,
                    "lots": each.lots,
                    "price": each.price,
                    "winner_fee": fees[each.agreement_id, each.winner],
                    "client_fee": fees[each.agreement_id, each.client],
                }
                for each in agreements
            ),
        }
