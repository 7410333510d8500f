"""One electronic lot session, from the schedule to a registered contract."""

from datetime import timedelta
from decimal import Decimal

from cornex import CornexError, models
from cornex.signing import PrivateKey
from cornex_cli.demos.story import DAY, Story, at
from cornex_cli.sample_market import sample_lot
from cornex_cli.saving import save_under_a_free_name

_EVE = DAY - timedelta(days=1)
_SESSION = 1


_LOTS = {
    "farm": [sample_lot("BUTTER", "20.5", 19_800, 50), sample_lot("BUTTER", "40", 20_400, 50)],
    "grower": [sample_lot("HIDES", "18.25", 1_240, 10, "USD")],
}
_WANTED = {"mill": ["BUTTER", "HIDES"], "bakery": ["BUTTER"], "fund": ["BUTTER", "HIDES"]}


class LotSession(Story):
    def play(self) -> None:
        self._out.line(f"Cornex: a lot session on {DAY}, Minsk time, on a simulated clock.", "bold")
        self._makler = self._clients["makler"]
        self._file()
        self._auction()
        self._adjustment()
        self._contract()

    def _file(self) -> None:
        self._out.line("\nA week before", "bold")
        registry, limits = self._operator.registry, [models.PriceLimits(currency="BYN", quotation=Decimal(20_000))]
        registry.set_lot_commodity(commodity="BUTTER", limits=limits)
        registry.set_lot_commodity(commodity="HIDES", duty_amount=Decimal(150), duty_currency="USD")
        self._makler.auctions.schedule_lot_session(starts_at=at("11:00"))
        self._say("The Makler announces a direct electronic session.")
        self._scene("14:00", "Sellers file their lots, and buyers their preliminary bids", _EVE)
        registry.set_official_rate(currency="USD", date=DAY, rate=Decimal("2.9634"))
        try:
            too_dear = [sample_lot("BUTTER", "20.5", 23_000, 50)]
            self._clients["farm"].auctions.file_lots(session_id=_SESSION, side="sell", lots=too_dear)
        except CornexError as refusal:
            self._say(f"FARM is refused ({refusal.clause}): {refusal.message}")
        for login, lots in _LOTS.items():
            self._clients[login].auctions.file_lots(session_id=_SESSION, side="sell", lots=lots)
        offered = {lot.commodity: lot for lots in _LOTS.values() for lot in lots}
        for login, codes in _WANTED.items():
            wanted = [offered[code] for code in codes]
            self._clients[login].auctions.file_lots(session_id=_SESSION, side="buy", lots=wanted)
        self._scene("18:00", "The preliminary list appears", _EVE)
        listed = self._clients["mill"].auctions.list_preliminary_lots(session_id=_SESSION)
        self._out.table(
            ["lot", "commodity", "tonnes", "price", "currency"],
            [
                [each.lot, each.terms.commodity, each.terms.quantity, each.terms.price, each.terms.currency]
                for each in listed
            ],
        )

    def _period(self, time_of_day: str, period: models.LotPeriod, title: str) -> None:
        self._scene(time_of_day, title)
        self._makler.matching.start_lot_period(session_id=_SESSION, period=period, seconds=300)

    def _bid_on(self, login: str, lot: int, price: int | None = None) -> None:
        bid = self._clients[login].matching.bid_on_lot(
            session_id=_SESSION, lot=lot, price=Decimal(price) if price else None
        )
        self._say(f"{login.upper():<7}bids {bid.terms.price} {bid.terms.currency} for lot {lot}")

    def _auction(self) -> None:
        self._scene("10:45", "Traders register", DAY)
        for login in (*_LOTS, *_WANTED):
            self._clients[login].matching.register_lot_trader(session_id=_SESSION)
        self._period("11:00", "pre_auction", "Pre-auction period: owners may change their prices")
        adjusted = self._clients["farm"].matching.adjust_lot(session_id=_SESSION, lot=1, price=Decimal(19_700))
        self._say(f"FARM   lowers lot 1 to {adjusted.lot.terms.price}")
        self._period("11:05", "auction", "Auction period: each bid leads for 60 seconds")
        self._bid_on("mill", 1)
        self._bid_on("fund", 1, 19_850)
        counter_bid = (
            self._clients["bakery"]
            .matching.file_counter_bid(
                session_id=_SESSION,
                lot=2,
                quantity=Decimal("12.5"),
                price=Decimal(20_100),
                payment_terms="Within 10 days",
            )
            .terms
        )
        self._say(
            f"BAKERY counters on lot 2: {counter_bid.quantity} t at {counter_bid.price}, {counter_bid.payment_terms}"
        )
        self._scene("11:09:40", "Late bids keep the period going until their window ends")
        self._bid_on("fund", 3)
        self._scene("11:10:20", "The period's set length is over")
        self._bid_on("mill", 3)

    def _adjustment(self) -> None:
        self._period("11:12", "adjustment", "Adjustment period: FARM reads its queue")
        farm = self._clients["farm"].matching
        (best,) = farm.list_counter_bids(session_id=_SESSION, lot=2)
        if rest := farm.adjust_lot(session_id=_SESSION, lot=2, counter_bid_id=best.bid_id).rest:
            self._say(f"FARM   adopts it; the other {rest.terms.quantity} t are now lot {rest.lot}")
        self._period("11:17", "final", "Final period")
        self._bid_on("bakery", 2)
        self._scene("11:22", "The Makler ends the session")
        self._makler.matching.end_lot_session(session_id=_SESSION)
        self._out.table(
            ["deal", "lot", "seller", "buyer", "tonnes", "price", "cost", "currency"],
            [
                [d.deal_id, d.lot, d.seller, d.buyer, d.terms.quantity, d.terms.price, d.value, d.terms.currency]
                for d in self._makler.matching.list_lot_deals()
            ],
        )

    def _contract(self) -> None:
        self._scene("15:00", "The hides were priced for export, but both parties are residents (BUCE 5.1)")
        seller, buyer, makler = (self._clients[login].auctions for login in ("grower", "mill", "makler"))
        (contract,) = seller.list_lot_contracts()
        deal_id, sums = contract.deal_id, contract.particulars
        if conversion := contract.conversion:
            self._say(
                f"{contract.deal.terms.price} USD at {conversion.rate}, less duty of {conversion.duty}, with VAT of "
                f"{sums.vat_rate:.0%}, is {sums.price} BYN a tonne and {sums.value} in all."
            )
        keys = {name: PrivateKey() for name in ("GROWER", "MILL", "makler")}
        for name, key in keys.items():
            member, login = (name, None) if name.isupper() else (None, name)
            self._operator.registry.register_signature_key(public_key=key.public_key, member=member, login=login)
        conditions = models.File(name="terms.txt", media_type="text/plain", content=b"No claims after loading.\n")
        seller.draw_up_contract(deal_id=deal_id, conditions=conditions)
        buyer.disagree_with_contract(deal_id=deal_id, reason="We need three days for claims")
        self._say("GROWER draws up a free form. MILL disagrees, so the standard form takes its place.")
        document = buyer.download_contract(deal_id=deal_id)
        try:
            altered = document.content.replace(str(sums.value).encode(), b"1.00")
            buyer.sign_contract(deal_id=deal_id, signature=keys["MILL"].sign(altered))
        except CornexError as refusal:
            self._say(f"MILL's signature of an altered copy is refused: {refusal.reason} ({refusal.clause})")
        seller.sign_contract(deal_id=deal_id, signature=keys["GROWER"].sign(document.content))
        buyer.sign_contract(deal_id=deal_id, signature=keys["MILL"].sign(document.content))
        self._scene("10:00", "The Makler checks both signatures, and adds its own", DAY + timedelta(days=1))
        contract = makler.register_contract(deal_id=deal_id, signature=keys["makler"].sign(document.content))
        self._out.table(["time", "step", "by"], [[step.time, step.action, step.member] for step in contract.steps])
        self._files.mkdir(parents=True, exist_ok=True)
        for file in (document, buyer.download_contract(deal_id=deal_id, paper="receipt")):
            save_under_a_free_name(self._out, file, self._files)
