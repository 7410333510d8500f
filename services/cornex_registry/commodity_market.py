"""What the commodities market trades: terms, goods, books and VAT."""

from datetime import datetime

from cornex.api.registry.v1 import commodities_pb2 as api
from cornex.api.registry.v1 import events_pb2 as events
from cornex_core.commodities import is_currency
from cornex_core.exact import check_count, decimal_text, parse_between
from cornex_core.refusal import Code, check_free
from cornex_core.refusal_text import against_rules, invalid, worded
from cornex_core.text import check_code, parse_date
from cornex_core.unusual import PARAMETER_BOUND, effect_on_a_million, needs_confirmation
from cornex_reference.commodity_directory import vat_key
from cornex_reference.directory import Directory
from cornex_reference.old_exposures import Exposures
from cornex_registry.announcer import Announcer
from cornex_registry.clearing_terms import check_vat_class, new_terms
from cornex_registry.domain.contract_terms import MAX_LIVE_CONTRACTS
from cornex_registry.unusual_risk import check_usual_for_commodity
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import stated_fields
from cornex_runtime.storage.reader import cut_page, page_size
from cornex_runtime.wire import changed, set_fields

MAX_SETTLEMENT_DAYS = 250


class CommodityMarket:
    def __init__(self, directory: Directory, announce: Announcer) -> None:
        self._directory = directory
        self._cleared = directory.cleared
        self._announce = announce

    def set_terms(
        self, tx: Transaction, request: api.SetClearingTermsRequest, exposures: Exposures
    ) -> api.ClearingTerms:
        self._directory.commodity(request.commodity)
        present = self._cleared.written_terms.get(request.commodity)
        terms = new_terms(present, request)
        if present and not request.confirmed:
            check_usual_for_commodity(present, terms, exposures)
        self._announce(tx, events.ClearingTermsChanged(terms=terms))
        return terms

    def create_goods(self, tx: Transaction, request: api.CreateGoodsRequest) -> api.Goods:
        if is_currency(check_code(request.code, "goods' code")):
            raise invalid("BAD_CODE", f"The code {request.code!r} is three capitals, as a currency's; choose another.")
        check_free("goods", request.code, self._cleared.goods)
        check_free("contract", request.code, self._directory.contracts)
        self._cleared.terms_of(self._directory.commodity(request.commodity).code)
        check_code(request.basis, "basis")
        check_free("commodity", request.code, self._directory.commodities.keys() - {request.commodity})
        goods = api.Goods(**set_fields(request, "request_id"))
        for other in self._cleared.goods.values():
            if changed(other, code=goods.code) == goods:
                message = f"{other.code} has the same commodity, basis and characteristics; use it."
                raise worded(Code.ALREADY_EXISTS, "GOODS_EXISTS", message)
        self._announce(tx, events.GoodsCreated(goods=goods))
        return goods

    def create_contract(self, tx: Transaction, request: api.CreateCommodityContractRequest) -> api.CommodityContract:
        contract = self.checked_contract(request, tx.now)
        self._announce(tx, events.CommodityContractCreated(contract=contract))
        return contract

    def checked_contract(
        self, request: api.CreateCommodityContractRequest, now: datetime, ahead: int = 0
    ) -> api.CommodityContract:
        """`ahead` is how many others are to be listed first."""
        schedule, listed = self._directory.schedule, self._cleared.contracts
        today = schedule.date_of(now)
        check_free("contract", check_code(request.code, "contract code"), [*listed, *self._directory.contracts])
        self._cleared.find_goods(request.goods)
        if request.HasField("settlement_date") == request.HasField("settlement_days"):
            raise invalid("BAD_DATES", "Give either a settlement date or a number of settlement days.")
        check_count(request.settlement_days, "number of settlement days", 0, MAX_SETTLEMENT_DAYS)
        if request.HasField("swap_days"):
            check_count(request.swap_days, "number of swap days", 1, MAX_SETTLEMENT_DAYS)
        if request.HasField("settlement_date"):
            day, last = parse_date(request.settlement_date, "date"), schedule.calendar.shift(today, MAX_SETTLEMENT_DAYS)
            if not today <= day <= last or not schedule.calendar.is_business_day(day):
                message = f"The settlement date is {day}; it must be a business day from {today} to {last}."
                raise against_rules("BAD_DATES", message)
        if ahead + sum((other.settlement_date or today) >= today for other in listed.values()) >= MAX_LIVE_CONTRACTS:
            raise against_rules("TOO_MANY_CONTRACTS", f"At most {MAX_LIVE_CONTRACTS:,} forwards and swaps may trade.")
        return api.CommodityContract(**set_fields(request, "request_id"))

    def set_vat_rate(self, tx: Transaction, request: api.SetVatRateRequest) -> api.VatRate:
        check_vat_class(request.vat_class)
        new = parse_between(request.rate, "rate", "0", "1")
        today, day = self._directory.schedule.date_of(tx.now), parse_date(request.effective_date, "effective date")
        if day <= today:
            raise against_rules("DAY_HAS_BEGUN", f"{request.effective_date} is not after today, {today}.")
        old = self._cleared.class_rate(request.vat_class, day)
        if PARAMETER_BOUND.is_passed(old, new) and not request.confirmed:
            raise needs_confirmation(
                f"The VAT rate would go from {decimal_text(old)} to {request.rate}, {PARAMETER_BOUND.words}",
                effect_on_a_million("VAT", old, new),
            )
        rate = api.VatRate(**stated_fields(request))
        self._announce(tx, events.VatRateSet(rate=rate))
        return rate

    def vat_rates(self, request: api.ListVatRatesRequest) -> api.ListVatRatesResponse:
        later = [rate for key, rate in sorted(self._cleared.vat_rates.items()) if key > request.page_token]
        rates, token = cut_page(later, page_size(request), vat_key)
        return api.ListVatRatesResponse(rates=rates, next_page_token=token)
