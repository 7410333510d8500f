"""The import of futures, forwards and swaps."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, ClassVar

from cornex.api.registry.v1 import registry_pb2 as api
from cornex.api.registry.v1.commodities_pb2 import CommodityContract
from cornex.api.registry.v1.events_pb2 import CommodityContractCreated
from cornex.catalogue import field_form
from cornex.codec import enum_numbers
from cornex_core.commodities import RUB
from cornex_core.explanation import Explanation, Term, Value
from cornex_core.figures import parse_figure
from cornex_core.refusal import invalid
from cornex_registry.domain.listings import check_as_listed
from cornex_registry.imports.comparing import CONCENTRATION_LIMITS, RISK_RATES, Change, Grounds, Keepers, RegistryImport
from cornex_registry.records.listings import listings_in
from cornex_runtime.rpc.imports import Codes, check_fields, filled
from cornex_runtime.wire import changed, enum_words, set_fields

_NEEDED = ("underlying", "expiry", "tick", "tick_value", "listing_price", "price_range")
_OPTIONAL = ("tick_currency", "deviation_index", "risk_floor", "first_trading_day", "negative_prices", "price_method")
_OF_A_FUTURE = (*_NEEDED, *RISK_RATES, *CONCENTRATION_LIMITS, *_OPTIONAL)
_OF_A_SWAP = ("goods", "settlement_date", "settlement_days", "swap_days")
_TERMS = ("type", *_OF_A_FUTURE, *_OF_A_SWAP)
# For each type: what a row needs, and what it must leave empty.
_SHAPES = {
    api.INSTRUMENT_TYPE_FUTURE: (Term("a future"), (*_NEEDED, *RISK_RATES, *CONCENTRATION_LIMITS), _OF_A_SWAP),
    api.INSTRUMENT_TYPE_FORWARD: (Term("a forward"), ("goods",), (*_OF_A_FUTURE, "swap_days")),
    api.INSTRUMENT_TYPE_SWAP: (Term("a swap"), ("goods", "swap_days"), _OF_A_FUTURE),
}


class InstrumentImport(RegistryImport[api.InstrumentRow]):
    FIELDS: ClassVar[Mapping[str, str]] = {
        "date": "settlement_date",
        "number of settlement days": "settlement_days",
        "number of swap days": "swap_days",
        "BAD_CODE": "code",
        "GOODS_EXISTS": "code",
        "TOO_MANY_CONTRACTS": "code",
        "BAD_METHOD": "price_method",
        "BAD_DATES": "settlement_date",
        "BAD_CONCENTRATION_LIMITS": "concentration_limit_2",
        "UNKNOWN_COMMODITY": "underlying",
        "UNKNOWN_CURRENCY": "tick_currency",
        "UNKNOWN_GOODS": "goods",
    }

    def __init__(self, keepers: Keepers, request: api.ImportInstrumentsRequest, grounds: Grounds) -> None:
        super().__init__(keepers, request, grounds)
        self._listings = listings_in(self._directory)
        self._contract_codes = Codes([*self._directory.contracts, *self._directory.cleared.contracts])
        self._goods_codes = Codes(self._directory.cleared.goods)
        self._new_futures: list[api.Contract] = []

    def check(self, row: api.InstrumentRow) -> bool:
        code = self._contract_codes(row.code, "code")
        self._check_first(code.upper(), Explanation("registry_row.contract", code=code), "code")
        if row.type not in _SHAPES:
            raise invalid("BAD_TYPE.instrument", subject="type")
        check_fields(row, *_SHAPES[row.type])
        underlying, goods = self._commodity_codes(row.underlying, "underlying"), self._goods_codes(row.goods, "goods")
        row = changed(row, code=code, underlying=underlying, goods=goods)
        if listed := self._listed(code):
            check_as_listed(code, _typed_terms(filled(row, *_TERMS)), _typed_terms(listed))
            return False
        if row.type == api.INSTRUMENT_TYPE_FUTURE:
            self._note_future(row)
        else:
            contract = CommodityContract(**filled(row, "code", *_OF_A_SWAP))
            self._keepers.market.check_new_contract(
                contract, self._listings, self._grounds.now, ahead=len(self._events)
            )
            self._events.append(CommodityContractCreated(contract=contract))
        return True

    def _note_future(self, row: api.InstrumentRow) -> None:
        asked = api.Contract(
            **filled(row, "code", *_NEEDED, *_OPTIONAL),
            risk_rates=[row.risk_rate_1, row.risk_rate_2, row.risk_rate_3],
            concentration_limits=[row.concentration_limit_1, row.concentration_limit_2],
        )
        ahead = len(self._new_futures)
        self._new_futures.append(self._keepers.futures.check_new(asked, self._listings, self._grounds.now, ahead))

    def changes(self) -> Iterator[Change]:
        yield from super().changes()
        for event in self._keepers.futures.placed(self._new_futures, self._listings, self._grounds.now):
            yield partial(self._keepers.announce, event=event)

    def _listed(self, code: str) -> dict[str, Any]:
        """The terms of the instrument that has this code, by the row's fields."""
        if future := self._directory.written_contracts.get(code):
            defaults = {"tick_currency": RUB, "price_method": api.PRICE_METHOD_BOOK, "negative_prices": False}
            levels = (*future.risk_rates, *future.concentration_limits)
            by_level = dict(zip((*RISK_RATES, *CONCENTRATION_LIMITS), levels, strict=True))
            return {"type": api.INSTRUMENT_TYPE_FUTURE, "risk_floor": "0"} | defaults | set_fields(future) | by_level
        if other := self._directory.cleared.contracts.get(code):
            day = other.settlement_date
            return {
                "type": api.INSTRUMENT_TYPE_SWAP if other.is_swap else api.INSTRUMENT_TYPE_FORWARD,
                "goods": other.goods,
                "swap_days": other.swap_days,
                **({"settlement_date": day.isoformat()} if day else {"settlement_days": other.settlement_days}),
            }
        return {}


def _typed_terms(fields: Mapping[str, Any]) -> dict[str, Value]:
    """Those that a row can give, by their names in words, and as values that are equal if they say the same."""
    terms: dict[str, Value] = {}
    for name, value in fields.items():
        if name not in _TERMS:
            continue
        field, words = api.InstrumentRow.DESCRIPTOR.fields_by_name[name], name.replace("_", " ")
        if field_form(field) == "decimal":
            terms[words] = parse_figure(value, words)
        elif field.enum_type and value in enum_numbers(field.enum_type).values():
            terms[words] = Term(enum_words(field.enum_type, value))
        else:
            terms[words] = str(value) if isinstance(value, bool) else value
    return terms
