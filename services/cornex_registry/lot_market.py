"""What lot auctions trade, who trades there, and the National Bank's rates."""

import re
from collections.abc import Iterable
from fractions import Fraction

from cornex.api.registry.v1 import events_pb2 as events
from cornex.api.registry.v1 import lot_market_pb2 as api
from cornex_core.commodities import is_currency
from cornex_core.exact import check_count, decimal_text, parse_between, parse_decimal
from cornex_core.lot_numbers import parse_lot_price, round_to, sum_text
from cornex_core.refusal_text import invalid
from cornex_core.text import check_country, parse_date, required
from cornex_core.unusual import CURRENCY_BOUND, PARAMETER_BOUND, needs_confirmation
from cornex_reference.directory import Directory
from cornex_reference.lot_directory import rate_key, unit_rate
from cornex_registry.announcer import Announcer
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import stated_fields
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
        commodity = changed(present, **stated_fields(request) | {"limits": limits})
        if not (commodity.hs_code and commodity.vat_rate):
            raise invalid("MISSING_FIELD", f"{code} needs an HS code and a VAT rate.")
        _check_hs_code(commodity.hs_code)
        parse_between(commodity.vat_rate, "VAT rate", "0", "1")
        parse_between(commodity.corridor, "corridor", "0", "1")
        parse_between(commodity.duty_rate, "duty rate", "0", "1")
        parse_between(commodity.duty_amount, "duty amount", "0", "1000000000")
        self._lots.check_listed(commodity.duty_currency)
        if not request.confirmed:
            _check_usual_commodity(present, commodity)
        self._announce(tx, events.LotCommodityChanged(commodity=commodity))
        return commodity

    def _merged(self, present: Iterable[api.PriceLimits], asked: Iterable[api.PriceLimits]) -> list[api.PriceLimits]:
        by_currency = {entry.currency: entry for entry in present}
        for entry in asked:
            self._lots.check_listed(entry.currency)
            if not (prices := set_fields(entry, "currency")):
                raise invalid("MISSING_FIELD", f"Give a floor or a quotation in {entry.currency}; 0 removes one.")
            for name, price in prices.items():
                if parse_decimal(price, name):
                    parse_lot_price(price, name)
                else:
                    prices[name] = None
            by_currency[entry.currency] = changed(by_currency.get(entry.currency, entry), **prices)
        return [entry for entry in by_currency.values() if entry.floor or entry.quotation]

    def set_member(self, tx: Transaction, request: api.SetLotMemberRequest) -> api.LotMember:
        member = self.checked_member(request)
        self._directory.member(member.member)
        self._announce(tx, events.LotMemberChanged(member=member))
        return member

    def checked_member(self, request: api.SetLotMemberRequest) -> api.LotMember:
        """The member need not be registered yet."""
        asked = changed(self._lots.members.get(request.member) or api.LotMember(), **stated_fields(request))
        check_count(len(asked.own_use), "number of HS codes", 0, MAX_LISTED)
        check_count(len(asked.approvals), "number of approvals", 0, MAX_LISTED)
        return api.LotMember(
            member=asked.member,
            country=check_country(required(asked.country, "country")),
            own_use=sorted(set(map(_check_hs_code, asked.own_use))),
            procurement_rules=asked.procurement_rules,
            approvals=sorted({self._directory.commodity(code).code for code in asked.approvals}),
        )

    def set_rate(self, tx: Transaction, request: api.SetOfficialRateRequest) -> api.OfficialRate:
        rate = self.checked_rate(request)
        self._announce(tx, events.OfficialRateSet(rate=rate))
        return rate

    def checked_rate(self, request: api.SetOfficialRateRequest) -> api.OfficialRate:
        if not is_currency(request.currency) or request.currency == self._lots.rules.currency:
            raise invalid("BAD_CODE", f"The code {request.currency!r} must be a foreign currency's three capitals.")
        day = parse_date(request.date, "date")
        parse_between(request.rate, "rate", "0.000001", "1000000")
        corrected = self._lots.rates.get(rate_key(request.currency, day)) or api.OfficialRate(units=1)
        rate = changed(corrected, **stated_fields(request))
        check_count(rate.units, "number of units", 1, 1_000_000)
        if not request.confirmed and any(each.currency == rate.currency for each in self._lots.rates.values()):
            self._check_usual_rate(rate, self._lots.latest_rate(rate.currency, day))
        return rate

    def _check_usual_rate(self, rate: api.OfficialRate, old: Fraction) -> None:
        if CURRENCY_BOUND.is_passed(old, new := unit_rate(rate)):
            was = decimal_text(round_to(old * rate.units, 6))
            cost, old_cost = (sum_text(round_to(each * 10**6, 2)) for each in (new, old))
            raise needs_confirmation(
                f"The rate for {rate.units} {rate.currency} would go from {was} to {rate.rate}, {CURRENCY_BOUND.words}",
                f"A lot of 1,000,000 {rate.currency} would be {cost} {self._lots.rules.currency}, not {old_cost}",
                subject="rate",
            )


def _check_usual_commodity(present: api.LotCommodity, new: api.LotCommodity) -> None:
    def figures(commodity: api.LotCommodity) -> dict[str, str]:
        prices = {
            f"{name} in {entry.currency}": price
            for entry in commodity.limits
            for name, price in set_fields(entry, "currency").items()
        }
        duties = {"duty rate": commodity.duty_rate, "duty amount": commodity.duty_amount}
        return {"VAT rate": commodity.vat_rate or "0", **duties, **prices}

    old = figures(present)
    if far := [
        f"{name} from {old[name]} to {value}"
        for name, value in figures(new).items()
        if PARAMETER_BOUND.is_passed(Fraction(old.get(name, 0)), Fraction(value))
    ]:
        raise needs_confirmation(
            f"{new.commodity} would change by {PARAMETER_BOUND.words}: {', '.join(far)}",
            "No money moves now, but its lots would be priced and taxed by that",
        )
