"""The import of futures, forwards and swaps."""

from collections.abc import Mapping
from typing import Any, ClassVar

from cornex.api.registry.v1 import registry_pb2 as api
from cornex.api.registry.v1.commodities_pb2 import CreateCommodityContractRequest
from cornex.api.registry.v1.events_pb2 import CommodityContractCreated
from cornex.catalogue import field_form
from cornex_core.commodities import RUB
from cornex_core.exact import parse_decimal
from cornex_core.refusal import Code
from cornex_core.refusal_text import invalid, worded
from cornex_registry.imports.base import CONCENTRATION_LIMITS, RISK_RATES, Keepers, RegistryImport
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.imports import Codes, check_fields, filled
from cornex_runtime.wire import changed, enum_words, set_fields

_NEEDED = ("underlying", "expiry", "tick", "tick_value", "listing_price", "price_range")
_OPTIONAL = ("tick_currency", "deviation_index", "risk_floor", "first_trading_day", "negative_prices", "price_method")
_OF_A_FUTURE = (*_NEEDED, *RISK_RATES, *CONCENTRATION_LIMITS, *_OPTIONAL)
_OF_A_SWAP = ("goods", "settlement_date", "settlement_days", "swap_days")
# For each type: what a row needs, and what it must leave empty.
_SHAPES = {
    api.INSTRUMENT_TYPE_FUTURE: ("A future", (*_NEEDED, *RISK_RATES, *CONCENTRATION_LIMITS), _OF_A_SWAP),
    api.INSTRUMENT_TYPE_FORWARD: ("A forward", ("goods",), (*_OF_A_FUTURE, "swap_days")),
    api.INSTRUMENT_TYPE_SWAP: ("A swap", ("goods", "swap_days"), _OF_A_FUTURE),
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

    def __init__(self, tx: Transaction, keepers: Keepers) -> None:
        super().__init__(tx, keepers)
        self._contract_codes = Codes([*self._directory.contracts, *self._directory.cleared.contracts])
        self._goods_codes = Codes(self._directory.cleared.goods)
        self._futures: list[api.Contract] = []

    def check(self, row: api.InstrumentRow) -> bool:
        code = self._contract_codes(row.code, "code")
        self._check_first(code.upper(), f"the contract {code}", "code")
        if row.type not in _SHAPES:
            raise invalid("BAD_TYPE", "The type must be future, forward or swap.", subject="type")
        check_fields(row, *_SHAPES[row.type])
        underlying, goods = self._commodity_codes(row.underlying, "underlying"), self._goods_codes(row.goods, "goods")
        row = changed(row, code=code, underlying=underlying, goods=goods)
        if listed := self._listed(code):
            _check_same(row, listed)
            return False
        if row.type == api.INSTRUMENT_TYPE_FUTURE:
            self._note_future(row)
        else:
            asked = CreateCommodityContractRequest(**filled(row, "code", *_OF_A_SWAP))
            contract = self._keepers.commodities.checked_contract(asked, self._tx.now, ahead=len(self._events))
            self._events.append(CommodityContractCreated(contract=contract))
        return True

    def _note_future(self, row: api.InstrumentRow) -> None:
        asked = api.Contract(
            **filled(row, "code", *_NEEDED, *_OPTIONAL),
            risk_rates=[getattr(row, name) for name in RISK_RATES],
            concentration_limits=[getattr(row, name) for name in CONCENTRATION_LIMITS],
        )
        contract = self._keepers.contracts.checked(asked, self._tx.now)
        self._keepers.contracts.check_room(self._tx.now, len(self._futures) + 1)
        self._futures.append(contract)

    def apply(self) -> None:
        super().apply()
        for contract in self._futures:
            self._keepers.contracts.enter(self._tx, contract)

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


def _check_same(row: api.InstrumentRow, listed: Mapping[str, Any]) -> None:
    for name, given in filled(row, "type", *_OF_A_FUTURE, *_OF_A_SWAP).items():
        field, present, words = row.DESCRIPTOR.fields_by_name[name], listed.get(name), name.replace("_", " ")
        is_decimal = present and field_form(field) == "decimal"
        if given == present or (is_decimal and parse_decimal(given, words) == parse_decimal(str(present), words)):
            continue
        shown = enum_words(field.enum_type, present) if field.enum_type else present
        term = f"no {words}" if present is None else f"the {words} {shown}"
        message = f"{row.code} is listed with {term}. Only a future's risk parameters change, by their own import."
        raise worded(Code.ALREADY_EXISTS, "CONTRACT_EXISTS", message, subject=name)
