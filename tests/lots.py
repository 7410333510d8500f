"""A market of lot auctions, with short ways to set a scene.

It starts on 2027-01-01. The futures market rests until the 11th, so these days are quick to play. Belarus works from
Monday the 4th, except on the 7th.
"""

from decimal import Decimal

from cornex import models
from cornex.signing import PrivateKey
from tests.market import Trader, moscow

NEW_YEAR = moscow("01-01 10:00")
HS_CODES = {"BUTTER": "040510", "WHEAT": "100199", "MEAL": "2304000001", "HIDES": "410150"}


def lot(commodity="BUTTER", quantity="20.5", price="100", **more):
    terms = {"price_step": "2", "delivery_basis": "Seller's warehouse", "payment_terms": "In advance"}
    return models.LotTerms(commodity=commodity, quantity=quantity, price=price, **terms | more)


class InSession:
    """Calls any RPC of one service for one session."""

    def __init__(self, service, session_id):
        self._service, self._session_id = service, session_id

    def __getattr__(self, rpc):
        return lambda **arguments: getattr(self._service, rpc)(session_id=self._session_id, **arguments)


class LotTrader(Trader):
    """`floor` is matching, and `desk` is auctions, for session 1."""

    @property
    def floor(self):
        return InSession(self.matching, 1)

    @property
    def desk(self):
        return InSession(self.auctions, 1)

    def file(self, side, *lots, session_id=1, **more):
        return self.auctions.file_lots(session_id=session_id, side=side, lots=lots or [lot()], **more)

    def lot(self, number):
        (found,) = self.floor.list_lots(lot=number)
        return found

    def lines(self, **filters):
        return [(line.session_id, line.lot, line.status) for line in self.auctions.list_filed_lots(**filters)]

    def signature(self, deal_id=1):
        return self.key.sign(self.auctions.download_contract(deal_id=deal_id).content)

    def sign(self, deal_id=1):
        return self.auctions.sign_contract(deal_id=deal_id, signature=self.signature(deal_id))

    def contract(self, deal_id=1):
        return self.auctions.get_lot_contract(deal_id=deal_id)


class Lots:
    def __init__(self, market):
        self.market, self.at = market, market.at
        self.operator, self.registry = market.operator, market.operator.registry
        self.makler = market.login("makler", "makler", client_class=LotTrader)
        self.commodity("BUTTER")

    def commodity(self, code, vat_rate="0.1", **terms):
        self.registry.create_commodity(code=code, name=code.title(), unit="t")
        self.registry.set_lot_commodity(commodity=code, hs_code=HS_CODES[code], vat_rate=vat_rate, **terms)

    def firm(self, code, country="BY", **details):
        self.registry.create_member(code=code, name=f"Test firm {code}", admissions=["lots"])
        self.registry.set_lot_member(member=code, country=country, **details)
        trader = self.market.login(code.lower(), "trader", code, client_class=LotTrader)
        trader.code = code
        return trader

    def firms(self, *codes):
        return [self.firm(code) for code in codes]

    def give_keys(self, *traders):
        for holder in (*traders, self.makler):
            holder.key = PrivateKey()
            whose = {"login": "makler"} if holder is self.makler else {"member": holder.code}
            self.registry.register_signature_key(public_key=holder.key.public_key, **whose)

    def rate(self, currency, rate, when="01-06", **more):
        self.registry.set_official_rate(currency=currency, date=f"2027-{when}", rate=Decimal(rate), **more)

    def schedule(self, when="01-06 11:00", **terms):
        return self.makler.auctions.schedule_lot_session(starts_at=moscow(when), **terms)

    def gather(self, *traders):
        """Move to the start of session 1, and register the traders. Their cards are 1, 2 and so on."""
        self.at("01-06 11:00")
        for trader in traders:
            trader.floor.register_lot_trader()

    def set_scene(self, owner, bidders, lots, direction="direct", **terms):
        """The lots are 1, 2 and so on, and each bidder may bid for any of them."""
        self.schedule(direction=direction, **terms)
        owners_side, bidders_side = ("sell", "buy") if direction == "direct" else ("buy", "sell")
        owner.file(owners_side, *lots)
        for bidder in bidders:
            bidder.file(bidders_side, *map(lot, {each.commodity for each in lots}))
        self.gather(owner, *bidders)

    def period(self, period, when=None, seconds=300, **more):
        if when:
            self.at(f"01-06 {when}")
        return self.makler.floor.start_lot_period(period=period, seconds=seconds, **more)

    def start_auction(self):
        """It runs from 11:01 to 11:06."""
        self.period("pre_auction", seconds=60)
        self.period("auction", "11:01")

    def finish(self):
        """End the session early, once the windows of the auction period have ended."""
        self.at("01-06 11:10")
        return self.makler.floor.end_lot_session(reason="Nothing is left")

    def deals(self):
        return [
            (deal.lot, deal.seller, deal.buyer, str(deal.terms.quantity), str(deal.terms.price), str(deal.value))
            for deal in self.operator.matching.list_lot_deals()
            if not deal.deleted_at
        ]
