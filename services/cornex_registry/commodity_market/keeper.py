"""The commands that set up the commodities market. A `check_` method changes nothing."""

from datetime import datetime

from cornex.api.registry.v1 import commodities_pb2 as api
from cornex.api.registry.v1 import events_pb2 as events
from cornex_core.exposures import Exposures
from cornex_core.figures import parse_figure
from cornex_core.text import parse_date
from cornex_reference.directory import Directory
from cornex_registry.commodity_market.messages import (
    as_published,
    check_complete,
    check_vat_class,
    parse_clearing_terms,
)
from cornex_registry.domain.clearing_terms import checked_terms
from cornex_registry.domain.commodity_market import (
    BookTerms,
    Goods,
    check_book_code,
    check_book_terms,
    check_new_goods,
    check_vat_rate,
)
from cornex_registry.domain.listings import Listings
from cornex_registry.domain.unusual_risk import check_usual_for_commodity
from cornex_registry.records.announcer import Announcer
from cornex_registry.records.listings import listings_in
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import stated_fields
from cornex_runtime.wire import changed

_DEFAULT_TERMS = api.ClearingTerms(
    tick="0.01",
    swap_rate="0.15",
    swap_range="0.15",
    forced_swap_rate="0.25",
    penalty_rate="0.25",
    forwarding_fee="0.00",
    forwarding_penalty_rate="0.001",
)


class CommodityMarketKeeper:
    def __init__(self, directory: Directory, announce: Announcer) -> None:
        self._directory = directory
        self._announce = announce

    def check_terms(self, _: datetime, request: api.SetClearingTermsRequest, exposures: Exposures) -> api.ClearingTerms:
        """The commodity's terms with what the request gives."""
        record = self._directory.cleared.written_terms.get(self._directory.commodity(request.commodity).code)
        asked = changed(record or _DEFAULT_TERMS, **stated_fields(request))
        check_complete(asked)
        present = parse_clearing_terms(record) if record else None
        terms = checked_terms(parse_clearing_terms(asked), present)
        if present and not request.confirmed:
            check_usual_for_commodity(present, terms, exposures)
        return as_published(asked, terms)

    def set_terms(self, tx: Transaction, terms: api.ClearingTerms) -> api.ClearingTerms:
        self._announce(tx, events.ClearingTermsChanged(terms=terms))
        return terms

    def create_goods(self, tx: Transaction, command: Command[api.CreateGoodsRequest]) -> api.Goods:
        record, cleared = api.Goods(**stated_fields(command.request)), self._directory.cleared
        check_new_goods(_read_goods(record), listings_in(self._directory), map(_read_goods, cleared.goods.values()))
        cleared.terms_of(self._directory.commodity(record.commodity).code)
        self._announce(tx, events.GoodsCreated(goods=record))
        return record

    def create_contract(
        self, tx: Transaction, command: Command[api.CreateCommodityContractRequest]
    ) -> api.CommodityContract:
        contract = api.CommodityContract(**stated_fields(command.request))
        self.check_new_contract(contract, listings_in(self._directory), tx.now)
        self._announce(tx, events.CommodityContractCreated(contract=contract))
        return contract

    def check_new_contract(
        self, asked: api.CommodityContract, listings: Listings, now: datetime, ahead: int = 0
    ) -> None:
        """`ahead` is how many others are to be listed before it."""
        today = self._directory.schedule.date_of(now)
        check_book_code(asked.code, listings)
        self._directory.cleared.find_goods(asked.goods)
        book = BookTerms(
            settlement_date=parse_date(asked.settlement_date, "date") if asked.HasField("settlement_date") else None,
            settlement_days=asked.settlement_days if asked.HasField("settlement_days") else None,
            swap_days=asked.swap_days if asked.HasField("swap_days") else None,
        )
        check_book_terms(book, listings.schedule.calendar, today)
        listings.check_room_for_books(today, ahead + 1)

    def set_vat_rate(self, tx: Transaction, command: Command[api.SetVatRateRequest]) -> api.VatRate:
        request, today = command.request, self._directory.schedule.date_of(tx.now)
        check_vat_class(request.vat_class)
        rate, day = parse_figure(request.rate, "rate"), parse_date(request.effective_date, "effective date")
        check_vat_rate(rate, day, today, self._directory.cleared.class_rate(request.vat_class, day), request.confirmed)
        record = api.VatRate(**stated_fields(request))
        self._announce(tx, events.VatRateSet(rate=record))
        return record


def _read_goods(record: api.Goods) -> Goods:
    return Goods(record.code, record.commodity, record.basis, record.characteristics)
