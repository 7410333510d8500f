"""The exchange's and the clearing house's fees on each side of a trade (NCC 21.1, 21.4)."""

from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from cornex_core.commodities import CommodityContract, value_of
from cornex_core.exact import divide_rounded
from cornex_core.futures import FuturesContract
from cornex_fees.domain.charges.charge import ChargeKind
from cornex_fees.domain.tariffs.tariff import RatedFee, Tariff, TariffMarket, TariffSide

_TRADE_FEES = {ChargeKind.EXCHANGE_FEE: RatedFee.EXCHANGE, ChargeKind.CLEARING_FEE: RatedFee.CLEARING}


class FeeBase(NamedTuple):
    """What a trade's rates are chosen by, and the value of one contract or lot, to which they apply."""

    market: TariffMarket
    commodity: str
    value: int


@dataclass
class EveningValues:
    """What one contract of each future was worth at the last evening clearing, by its code."""

    values: dict[str, int] = field(default_factory=dict)

    def note(self, contract: FuturesContract, price: int, currency_rate: str | None) -> None:
        """A tick value in another currency is taken at that evening's rate."""
        self.values[contract.code] = abs(contract.at_rate(currency_rate).value_kopecks(price))

    def fee_base(self, contract: FuturesContract) -> FeeBase:
        """A future's fees do not depend on the trade's own price. Before its first evening, the listing's counts."""
        if (value := self.values.get(contract.code)) is None:
            value = abs(contract.value_kopecks(contract.listing_price))
        return FeeBase(TariffMarket.FUTURES, contract.underlying, value)


def lot_fee_base(contract: CommodityContract, goods_price: int) -> FeeBase:
    """A lot without VAT, at a forward's price or at that of a swap's first part."""
    market = TariffMarket.SWAPS if contract.is_swap else TariffMarket.FORWARDS
    return FeeBase(market, contract.commodity, value_of(contract.lot, goods_price))


def trade_rates(tariff: Tariff, market: TariffMarket, commodity: str, is_active: bool) -> dict[ChargeKind, Decimal]:
    """Each side bears both fees, even at a rate of zero, so that others can tell when a trade is fully charged."""
    side = TariffSide.ACTIVE if is_active else TariffSide.PASSIVE
    return {kind: tariff.rate(fee, market, commodity, side) for kind, fee in _TRADE_FEES.items()}


def trade_fee(value: int, rate: Decimal, quantity: int) -> int:
    """Rounded for one contract, and at least a kopeck a contract unless the rate is zero."""
    numerator, denominator = rate.as_integer_ratio()
    return max(1, divide_rounded(value * numerator, denominator)) * quantity if numerator else 0
