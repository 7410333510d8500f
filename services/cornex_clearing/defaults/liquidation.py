"""The clearing house turns a defaulter's collateral into roubles, by buying it."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from cornex.api.clearing.v1 import defaults_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_CURRENCY_SALE, ENTRY_KIND_GOODS_SALE
from cornex_clearing.collateral.transfers import Instruction
from cornex_clearing.deals import Deals
from cornex_clearing.defaults.register import note
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.ledger import OWN_FUNDS, Ledger, collateral
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.today import Today
from cornex_core.commodities import THOUSANDTHS, quantity_text, value_of
from cornex_core.exact import money_text, rounded
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Liquidation:
    """Each method takes no more than raises the sum that is wanted, and returns what it raised."""

    _directory: Directory
    _today: Today
    _ledger: Ledger
    _deals: Deals
    _valuation: Valuation

    def sell_currency(self, tx: Transaction, default: api.Default, account: Account, wanted: int) -> int:
        """At the official rate, which is above the least that NCC 16.6.1 allows."""
        raised, place, why = 0, collateral(account), f"default {default.default_id}"
        for code, held in sorted(self._ledger.other_assets(place).items()):
            rate = self._directory.cleared.currencies[code].rate
            if (cents := min(held, ceil((wanted - raised) / Fraction(rate)))) > 0:
                roubles = rounded(cents * Fraction(rate))
                self._ledger.post(tx, ENTRY_KIND_CURRENCY_SALE, account, place, OWN_FUNDS, cents, why, code)
                self._ledger.post(tx, ENTRY_KIND_CURRENCY_SALE, account, OWN_FUNDS, place, roubles, why)
                detail = f"{money_text(cents)} {code} of {account.code} at {rate}"
                note(tx, default, api.MEASURE_CURRENCY_SOLD, "NCC 16.6.1", detail, roubles)
                raised += roubles
        return raised

    def take_goods(
        self, tx: Transaction, default: api.Default, account: Account, wanted: int, instruction: Instruction
    ) -> int:
        """At the bottom of the price range, since no member has bought them."""
        raised, why = 0, f"default {default.default_id}"
        for trade_account, goods, free in list(self._valuation.spare_goods(account, self._today())):
            terms = self._directory.cleared.goods_terms(goods)
            price = terms.price_limits(self._deals.price_of(goods))[0] * terms.tick
            if (quantity := min(free, ceil(Fraction((wanted - raised) * THOUSANDTHS, price)))) > 0:
                roubles = value_of(quantity, price)
                instruction.collect(trade_account.sub_account, goods, quantity, why)
                self._ledger.post(tx, ENTRY_KIND_GOODS_SALE, account, OWN_FUNDS, collateral(account), roubles, why)
                detail = f"{quantity_text(quantity)} of {goods} on {trade_account.code} at {money_text(price)}"
                note(tx, default, api.MEASURE_GOODS_TAKEN, "NCC 16.15", detail, roubles)
                raised += roubles
        return raised
