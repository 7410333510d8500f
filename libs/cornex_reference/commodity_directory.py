"""The part of the registry's data that forwards, swaps and collateral need."""

from collections.abc import Callable
from datetime import date, datetime
from fractions import Fraction
from typing import Any

from google.protobuf.message import Message

from cornex.api.registry.v1 import commodities_pb2 as api
from cornex.api.registry.v1 import events_pb2 as events
from cornex_core.commodities import RATE_GRID, CommodityContract, CommodityTerms, read_quantity
from cornex_core.exact import money_kopecks
from cornex_core.price_grid import PriceGrid
from cornex_core.refusal import (
    against_rules,
    not_found,
    unknown,
)
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Service

_FIRST_VAT_RATES = [
    api.VatRate(vat_class=api.VAT_CLASS_GRAIN, effective_date="2000-01-01", rate="0.1"),
    api.VatRate(vat_class=api.VAT_CLASS_STANDARD, effective_date="2000-01-01", rate="0.2"),
    api.VatRate(vat_class=api.VAT_CLASS_STANDARD, effective_date="2026-01-01", rate="0.22"),
]


def vat_key(rate: api.VatRate) -> str:
    return f"{rate.vat_class} {rate.effective_date}"


class CommodityDirectory:
    def __init__(self, save: Callable[[Transaction, str, Message], None]) -> None:
        self._save = save
        self.load(lambda _: {})

    def wire(self, service: Service) -> None:
        service.on(events.ClearingTermsChanged, self._terms_changed)
        service.on(events.GoodsCreated, self._goods_created)
        service.on(events.CommodityContractCreated, self._contract_created)
        service.on(events.CurrencyChanged, self._currency_changed)
        service.on(events.VatRateSet, self._vat_rate_set)

    def load(self, records: Callable[[Any], dict[str, Any]]) -> None:
        self.written_terms: dict[str, api.ClearingTerms] = records(api.ClearingTerms)
        self.terms = {code: _terms(written) for code, written in self.written_terms.items()}
        self.goods: dict[str, api.Goods] = records(api.Goods)
        self.contracts = {code: self._contract(each) for code, each in records(api.CommodityContract).items()}
        self.currencies: dict[str, api.Currency] = records(api.Currency)
        self._set_vat_rates({vat_key(rate): rate for rate in _FIRST_VAT_RATES} | records(api.VatRate))

    def terms_of(self, commodity: str) -> CommodityTerms:
        if commodity not in self.terms:
            raise against_rules("NOT_CLEARED", commodity=commodity)
        return self.terms[commodity]

    def find_goods(self, code: str) -> api.Goods:
        if code not in self.goods:
            raise not_found("UNKNOWN_GOODS.commodity" if code in self.terms else "UNKNOWN_GOODS", given=code)
        return self.goods[code]

    def goods_terms(self, goods: str) -> CommodityTerms:
        return self.terms[self.goods[goods].commodity]

    def contract(self, code: str) -> CommodityContract:
        if code not in self.contracts:
            raise unknown("contract", code, "forward or swap")
        return self.contracts[code]

    def currency(self, code: str) -> api.Currency:
        if code not in self.currencies:
            raise unknown("currency", code)
        return self.currencies[code]

    def vat_rate(self, goods: str, day: date) -> Fraction:
        return self.class_rate(self.goods_terms(goods).vat_class, day)

    def standard_vat_rate(self, day: date) -> Fraction:
        return self.class_rate(api.VAT_CLASS_STANDARD, day)

    def class_rate(self, vat_class: int, day: date) -> Fraction:
        return next(rate for kind, since, rate in self._latest_vat_first if kind == vat_class and since <= day)

    def _set_vat_rates(self, rates: dict[str, api.VatRate]) -> None:
        self.vat_rates = rates
        dated = (
            (each.vat_class, date.fromisoformat(each.effective_date), Fraction(each.rate)) for each in rates.values()
        )
        self._latest_vat_first = sorted(dated, reverse=True)

    def _contract(self, contract: api.CommodityContract) -> CommodityContract:
        terms = self.goods_terms(contract.goods)
        return CommodityContract(
            code=contract.code,
            goods=contract.goods,
            commodity=terms.commodity,
            grid=RATE_GRID if contract.swap_days else terms.grid,
            lot=terms.lot,
            settlement_date=date.fromisoformat(contract.settlement_date) if contract.settlement_date else None,
            settlement_days=contract.settlement_days,
            swap_days=contract.swap_days,
        )

    def _terms_changed(self, tx: Transaction, event: events.ClearingTermsChanged, _: datetime) -> None:
        self.written_terms[event.terms.commodity] = event.terms
        self.terms[event.terms.commodity] = _terms(event.terms)
        self._save(tx, event.terms.commodity, event.terms)

    def _goods_created(self, tx: Transaction, event: events.GoodsCreated, _: datetime) -> None:
        self.goods[event.goods.code] = event.goods
        self._save(tx, event.goods.code, event.goods)

    def _contract_created(self, tx: Transaction, event: events.CommodityContractCreated, _: datetime) -> None:
        self.contracts[event.contract.code] = self._contract(event.contract)
        self._save(tx, event.contract.code, event.contract)

    def _currency_changed(self, tx: Transaction, event: events.CurrencyChanged, _: datetime) -> None:
        self.currencies[event.currency.code] = event.currency
        self._save(tx, event.currency.code, event.currency)

    def _vat_rate_set(self, tx: Transaction, event: events.VatRateSet, _: datetime) -> None:
        self._set_vat_rates(self.vat_rates | {vat_key(event.rate): event.rate})
        self._save(tx, vat_key(event.rate), event.rate)


def _terms(written: api.ClearingTerms) -> CommodityTerms:
    return CommodityTerms(
        commodity=written.commodity,
        lot=read_quantity(written.lot),
        grid=PriceGrid(Fraction(written.tick)),
        listing_price=money_kopecks(written.listing_price),
        vat_class=written.vat_class,
        price_range=Fraction(written.price_range),
        risk_rates=tuple(map(Fraction, written.risk_rates)),
        concentration_limits=tuple(map(read_quantity, written.concentration_limits)),
        interest_rates=tuple((each.from_days, Fraction(each.rate)) for each in written.interest_rates),
        swap_rate=Fraction(written.swap_rate),
        swap_range=Fraction(written.swap_range),
        forced_swap_rate=Fraction(written.forced_swap_rate),
        penalty_rate=Fraction(written.penalty_rate),
        forwarding_fee=money_kopecks(written.forwarding_fee),
        forwarding_penalty_rate=Fraction(written.forwarding_penalty_rate),
    )
