"""What lot auctions trade, who trades there, and the National Bank's rates."""

import re
from collections.abc import Iterable

from cornex.api.registry.v1 import events_pb2 as events
from cornex.api.registry.v1 import lot_market_pb2 as api
from cornex_core.commodities import is_currency
from cornex_core.exact import check_count, parse_between
from cornex_core.lot_numbers import parse_lot_price
from cornex_core.refusal import invalid
from cornex_core.text import check_country, parse_date
from cornex_registry.announcer import Announcer
from cornex_runtime.directory import Directory
from cornex_runtime.transaction import Transaction
from cornex_runtime.wire import changed, set_fields

MAX_LISTED = 100


def _check_hs_code(code: str) -> str:
    if not re.fullmatch("[0-9]{4,10}", code):
        raise invalid("BAD_HS_CODE", f"The HS code {code!r} must be 4 to 10 digits with no spaces, such as 100199.")
    return code


class LotMarket:
    def __init__(self, directory: Directory, announce: Announcer) -> None:
        self._directory = directory
        self._lots = directory.lots
        self._announce = announce

    def set_commodity(self, tx: Transaction, request: api.SetLotCommodityRequest) -> api.LotCommodity:
        code = self._directory.commodity(request.commodity).code
        present = self._lots.commodities.get(code) or api.LotCommodity(
            corridor="0.1", duty_rate="0", duty_amount="0", duty_currency=self._lots.rules.currency
        )
        limits = self._merged(present.limits, request.limits)
        commodity = changed(present, **set_fields(request, "request_id") | {"limits": limits})
        if not (commodity.hs_code and commodity.vat_rate):
            raise invalid("MISSING_FIELD", f"{code} needs an HS code and a VAT rate.")
        _check_hs_code(commodity.hs_code)
        parse_between(commodity.vat_rate, "VAT rate", "0", "1")
        parse_between(commodity.corridor, "corridor", "0", "1")
        parse_between(commodity.duty_rate, "duty rate", "0", "1")
        parse_between(commodity.duty_amount, "duty amount", "0", "1000000000")
        self._lots.check_listed(commodity.duty_currency)
        self._announce(tx, events.LotCommodityChanged(commodity=commodity))
        return commodity

    def _merged(self, present: Iterable[api.PriceLimits], asked: Iterable[api.PriceLimits]) -> list[api.PriceLimits]:
        for entry in asked:
            self._lots.check_listed(entry.currency)
            for name, price in set_fields(entry, "currency").items():
                parse_lot_price(price, name)
        by_currency = {entry.currency: entry for entry in (*present, *asked)}
        return [entry for entry in by_currency.values() if entry.floor or entry.quotation]

    def set_member(self, tx: Transaction, request: api.SetLotMemberRequest) -> api.LotMember:
        member = self.checked_member(request)
        self._directory.member(member.member)
        self._announce(tx, events.LotMemberChanged(member=member))
        return member

    def checked_member(self, request: api.SetLotMemberRequest) -> api.LotMember:
        """The member need not be registered yet."""
        check_count(len(request.own_use), "number of HS codes", 0, MAX_LISTED)
        check_count(len(request.approvals), "number of approvals", 0, MAX_LISTED)
        return api.LotMember(
            member=request.member,
            country=check_country(request.country),
            own_use=sorted(set(map(_check_hs_code, request.own_use))),
            procurement_rules=request.procurement_rules,
            approvals=sorted({self._directory.commodity(code).code for code in request.approvals}),
        )

    def set_rate(self, tx: Transaction, request: api.SetOfficialRateRequest) -> api.OfficialRate:
        rate = self.checked_rate(request)
        self._announce(tx, events.OfficialRateSet(rate=rate))
        return rate

    def checked_rate(self, request: api.SetOfficialRateRequest) -> api.OfficialRate:
        if not is_currency(request.currency) or request.currency == self._lots.rules.currency:
            raise invalid("BAD_CODE", f"The code {request.currency!r} must be a foreign currency's three capitals.")
        parse_date(request.date, "date")
        parse_between(request.rate, "rate", "0.000001", "1000000")
        units = check_count(request.units if request.HasField("units") else 1, "number of units", 1, 1_000_000)
        return api.OfficialRate(currency=request.currency, date=request.date, rate=request.rate, units=units)
