"""Plays a `lot_session` case through the public API."""

from datetime import UTC, datetime, time, timedelta

from cornex import models
from tests.acceptance.player import Player

NOTICE = timedelta(days=6)
NO_SUCH_LOT = 2**30
LINES_PER_FILING = 500
CHANGES = ("price", "quantity")


def play_lot_session_case(case, database_url=""):
    terms, steps, expected = case["terms"], case["steps"], case["expect"]
    starts_at = min(datetime.fromisoformat(step["at"]) for step in steps)
    first_day = datetime.combine(starts_at.date() - NOTICE, time(12), UTC)
    with LotSessionPlayer.on_new_exchange(first_day, database_url) as player:
        player.set_up(terms, starts_at, {step["member"] for step in steps if "member" in step})
        yield from player.play(steps)
        outcome = player.outcome()
        if unknown := expected.keys() - outcome.keys():
            raise ValueError(f"the case expects {', '.join(sorted(unknown))}, which is unknown")
        for name, lots in expected.items():
            for ref in sorted(lots.keys() | outcome[name].keys()):
                yield f"{name} {ref}", _in_utc(lots.get(ref)), outcome[name].get(ref)
        yield player.verified()


def _in_utc(lot):
    return lot | {"at": datetime.fromisoformat(lot["at"]).astimezone(UTC).isoformat()} if lot and "at" in lot else lot


def _terms(quantity, price, price_step=None):
    texts = {"delivery_basis": "Case basis", "payment_terms": "Case payment"}
    return models.LotTerms(commodity="GOODS", quantity=quantity, price=price, price_step=price_step, **texts)


class LotSessionPlayer(Player):
    def set_up(self, terms, starts_at, members):
        registry, lots = self.operator.registry, terms["lots"]
        registry.set_calendar_day(date=starts_at.date(), business_day=True, calendar="lots")
        registry.create_commodity(code="GOODS", name="Case goods", unit="unit")
        registry.set_lot_commodity(commodity="GOODS", hs_code="0405", vat_rate=0)
        self._session = self.operator.auctions.schedule_lot_session(
            starts_at=starts_at, direction=terms["direction"], bid_window_seconds=terms["bid_window_seconds"]
        ).session_id
        owners_side, bidders_side = ("sell", "buy") if terms["direction"] == "direct" else ("buy", "sell")
        self._lots = {}
        for member in sorted(members | {lot["owner"] for lot in lots.values()}):
            self._register(member, ["lots"])
            registry.set_lot_member(member=member, country="BY")
            self._file(member, bidders_side, [_terms(1, 1)])
            refs = [ref for ref, lot in lots.items() if lot["owner"] == member]
            for first in range(0, len(refs), LINES_PER_FILING):
                part = refs[first : first + LINES_PER_FILING]
                lines = [_terms(*(lots[ref][key] for key in ("quantity", "price", "price_step"))) for ref in part]
                self._lots |= zip(part, self._file(member, owners_side, lines), strict=True)
        self.advance(starts_at)
        for trader in self._traders.values():
            trader.matching.register_lot_trader(session_id=self._session)

    def _file(self, member, side, lines):
        filing = self._traders[member].auctions.file_lots(session_id=self._session, side=side, lots=lines)
        return [line.lot for line in filing.lots]

    def _on_lot(self, rpc, step):
        """A lot that was never made is still put to the exchange, which must refuse it."""
        call, lot = getattr(self._traders[step["member"]].matching, rpc), self._lots.get(step["lot"], NO_SUCH_LOT)
        return call(session_id=self._session, lot=lot, **{key: step[key] for key in CHANGES if key in step})

    def _do_start_period(self, step):
        self.operator.matching.start_lot_period(
            session_id=self._session, period=step["period"], seconds=step["seconds"]
        )
        return {"accepted": True}

    def _do_bid(self, step):
        self._on_lot("bid_on_lot", step)
        return {"accepted": True}

    def _do_counter_bid(self, step):
        self._on_lot("file_counter_bid", step)
        return {"accepted": True}

    def _do_adjust(self, step):
        if rest := self._on_lot("adjust_lot", step).rest:
            self._lots[step["rest_ref"]] = rest.lot
        return {"accepted": True}

    def outcome(self):
        """Waits for the last window."""
        matching, refs = self.operator.matching, {number: ref for ref, number in self._lots.items()}
        if ends := [lot.window_ends_at for lot in matching.list_lots(session_id=self._session) if lot.window_ends_at]:
            self.advance(max(ends))
        lots = {lot.lot: lot for lot in matching.list_lots(session_id=self._session)}
        deals = {
            refs[deal.lot]: {
                "member": deal.buyer if deal.seller == lots[deal.lot].owner else deal.seller,
                "quantity": deal.terms.quantity,
                "price": deal.terms.price,
                "at": deal.made_at.isoformat(),
            }
            for deal in matching.list_lot_deals()
        }
        unsold = {
            refs[number]: {"quantity": lot.terms.quantity, "price": lot.terms.price}
            for number, lot in lots.items()
            if lot.status != "sold"
        }
        return {"deals": deals, "unsold": unsold}
