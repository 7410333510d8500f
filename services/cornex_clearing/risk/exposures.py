"""What all accounts hold of each asset, for the refusals of unusual prices, rates and risk parameters."""

from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction

from cornex.api.clearing.v1.clearing_pb2 import Exposure, Exposures
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.ledger import Ledger, collateral
from cornex_clearing.risk.valuation import Valuation
from cornex_core.commodities import quantity_text, value_of
from cornex_core.exact import money_text, rounded
from cornex_reference.directory import Directory
from cornex_reference.kept_prices import CommodityPrices


def exposures_of(
    accounts: list[Account], directory: Directory, prices: CommodityPrices, ledger: Ledger, valuation: Valuation
) -> Exposures:
    goods: Counter[str] = Counter()
    cents: Counter[str] = Counter()
    for account in accounts:
        goods.update({code: abs(stake.position) for code, stake in valuation.commodity_stakes(account).items()})
        cents.update(ledger.other_assets(collateral(account)))
    rates = {code: Fraction(currency.rate) for code, currency in directory.cleared.currencies.items()}
    return Exposures(
        futures=_futures(accounts),
        commodities=[
            Exposure(asset=code, quantity=quantity_text(held), value=money_text(value_of(held, prices.of(code))))
            for code, held in goods.items()
        ],
        currencies=[
            Exposure(asset=code, quantity=money_text(held), value=money_text(rounded(held * rates[code])))
            for code, held in cents.items()
        ],
    )


def _futures(accounts: Iterable[Account]) -> Iterator[Exposure]:
    contracts: Counter[str] = Counter()
    kopecks: Counter[str] = Counter()
    for account in accounts:
        for code, stake in account.futures.all().items():
            contracts[code] += abs(stake.position)
            kopecks[code] += abs(stake.position) * stake.future.risk_value
    return (
        Exposure(asset=code, quantity=str(held), value=money_text(kopecks[code])) for code, held in contracts.items()
    )
