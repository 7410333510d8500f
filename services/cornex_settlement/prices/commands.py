"""The operator's commands about prices: reads each request, and hands it to its rule."""

from typing import NamedTuple

from cornex.api.settlement.v1 import settlement_pb2 as api
from cornex_core.exposures import Exposures
from cornex_core.figures import parse_figure
from cornex_core.refusal import invalid
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import stated_fields
from cornex_settlement.domain import commodity_prices, main_contracts, operator_prices, price_sources
from cornex_settlement.domain.operator_prices import AskedPrice, Move
from cornex_settlement.domain.prices import CommodityPrice
from cornex_settlement.prices.keeper import PriceKeeper
from cornex_settlement.prices.messages import commodity_price_record, standing_message
from cornex_settlement.rates.keeper import RateKeeper


class Holdings(NamedTuple):
    """What clearing has told about a future before its price is set."""

    open_interest: int
    exposures: Exposures


class PriceCommands:
    """Carries out the operator's commands about prices.

    A `check_` method changes nothing, so it can be tried to learn whether a value is unusual.
    """

    def __init__(self, directory: Directory, prices: PriceKeeper, rates: RateKeeper) -> None:
        self._directory = directory
        self._prices = prices
        self._rates = rates

    def check_price(self, tx: Transaction, command: Command[api.SetPriceRequest], exposures: Exposures) -> list[Move]:
        return operator_prices.check_price(self._prices.price_register(tx), _asked_with_timing(command), exposures)

    def set_price(self, tx: Transaction, command: Command[api.SetPriceRequest], held: Holdings) -> api.ContractStanding:
        moves = self.check_price(tx, command, held.exposures)
        register = self._prices.price_register(tx)
        return standing_message(
            operator_prices.give_price(register, _asked_with_timing(command), moves, held.open_interest)
        )

    def check_final_price(
        self, tx: Transaction, command: Command[api.SetFinalPriceRequest], exposures: Exposures
    ) -> Move:
        return operator_prices.check_final_price(self._prices.price_register(tx), _asked(command), exposures)

    def set_final_price(
        self, tx: Transaction, command: Command[api.SetFinalPriceRequest], exposures: Exposures
    ) -> api.ContractStanding:
        move = self.check_final_price(tx, command, exposures)
        register, rates = self._prices.price_register(tx), self._rates.rates(tx)
        return standing_message(operator_prices.give_final_price(register, rates, _asked(command), move))

    def check_commodity_price(
        self, tx: Transaction, command: Command[api.SetCommodityPriceRequest], exposures: Exposures
    ) -> CommodityPrice:
        request = command.request
        terms = self._directory.cleared.terms_of(self._directory.commodity(request.commodity).code)
        value = parse_figure(request.price, "price")
        return commodity_prices.check_commodity_price(
            self._prices.price_register(tx), terms, value, request.reason, request.confirmed, exposures
        )

    def set_commodity_price(
        self, tx: Transaction, command: Command[api.SetCommodityPriceRequest], exposures: Exposures
    ) -> api.CommodityPrice:
        price = self.check_commodity_price(tx, command, exposures)
        commodity_prices.give_commodity_price(self._prices.price_register(tx), price, command.actor.login)
        return commodity_price_record(price)

    def set_main_contract(
        self, tx: Transaction, command: Command[api.SetMainContractRequest], _: None
    ) -> api.ContractStanding:
        register, request = self._prices.price_register(tx), command.request
        stated = stated_fields(request, "contract")
        if stated == {"main_contract": None}:
            return standing_message(main_contracts.make_main(register, request.contract))
        if not all(stated.values()):
            raise invalid("MISSING_FIELD.main_contract")
        main = stated.get("main_contract")
        corridor = parse_figure(request.corridor, "price") if request.corridor else None
        return standing_message(main_contracts.make_secondary(register, request.contract, main, corridor))

    def set_price_source(
        self, tx: Transaction, command: Command[api.SetPriceSourceRequest], _: None
    ) -> api.ContractStanding:
        rule = price_sources.stop_following if command.request.stop else price_sources.name_source
        return standing_message(rule(self._prices.price_register(tx), command.request.contract))


def _asked_with_timing(command: Command[api.SetPriceRequest]) -> AskedPrice:
    return _asked(command)._replace(at_next_clearing=command.request.at_next_clearing)


def _asked(command: Command[api.SetPriceRequest | api.SetFinalPriceRequest]) -> AskedPrice:
    request = command.request
    value = parse_figure(request.price, "price")
    return AskedPrice(request.contract, value, request.reason, command.actor.login, request.confirmed)
