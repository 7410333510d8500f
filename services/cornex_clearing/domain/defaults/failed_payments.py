"""An unpaid Total Net Obligation: currency is sold, and then a swap is forced or goods are sold (NCC 16.6, 17)."""

from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction

from cornex_clearing.domain.defaults.decisions import Circumstances, Decision
from cornex_clearing.domain.defaults.default import Default, Measure, MeasureKind
from cornex_clearing.domain.defaults.forced_swaps import SwapTerms, force_swaps
from cornex_clearing.domain.defaults.liquidation import Assets, sell_currency
from cornex_clearing.domain.defaults.penalties import PenaltyTerms, fine_for_payment
from cornex_clearing.domain.defaults.steps import Step
from cornex_clearing.domain.settlement_day.pool import CashPosition
from cornex_core.explanation import Explanation


@dataclass(frozen=True, slots=True)
class Payer:
    """An account that is short for today's pool. It `repays_swap` if the second part of a forced swap is in it."""

    position: CashPosition
    circumstances: Circumstances
    assets: Assets
    swaps: tuple[SwapTerms, ...] = ()
    repays_swap: bool = False


class GoodsSale(Enum):
    """Whether the Settlement Regime is now set, for the account's goods to be sold (17.3)."""

    NO = auto()
    YES = auto()
    IF_IT_HAS_GOODS = auto()


@dataclass(frozen=True, slots=True)
class Remedy:
    """The steps that raise money for an account which cannot pay, and what they leave to be done.

    `missing` is what the steps leave unpaid, and `overdue` the part of that which is Debt from before today.

    `notice` is the notice of force majeure with what it has now saved, in case no documents come.
    """

    steps: list[Step]
    missing: int
    overdue: int
    goods_sale: GoodsSale = GoodsSale.NO
    notice: Decision | None = None


def has_early_deadline(repays_swap: bool, circumstances: Circumstances) -> bool:
    """A forced swap's second part must be covered early, and gets no new swap (17.3.1, 17.4, Supplement 3.4)."""
    return repays_swap and not circumstances.excuses_second_failure


def remedy(default: Default, payer: Payer, penalty: PenaltyTerms) -> Remedy:
    """The day's measures. A default that has been fined gets none but the sale of its currency."""
    circumstances, goods_sale, notice = payer.circumstances, GoodsSale.NO, None
    currency = sell_currency(default, payer.assets, payer.position.shortfall)
    steps, missing = currency.steps, payer.position.shortfall - currency.raised
    if missing > 0 and not default.has_taken(MeasureKind.PENALTY):
        if circumstances.suspended or has_early_deadline(payer.repays_swap, circumstances):
            steps += fine_for_payment(default, -payer.position.total_net, penalty)
            goods_sale = GoodsSale.NO if default.closing else GoodsSale.YES
        elif circumstances.insolvent:
            # It gets no swap (17.1.1), so its goods are offered at once. Insolvency is no ground for a fine (17.3).
            goods_sale = GoodsSale.NO if default.has_taken(MeasureKind.REGIME_SET) else GoodsSale.IF_IT_HAS_GOODS
        elif not (default.closing or circumstances.bars_contracts):
            loan = force_swaps(payer.swaps, missing, circumstances.swap_is_free)
            steps, missing = steps + loan.steps, missing - loan.raised
            notice = _relied_on(circumstances, loan.usual_interest) if loan.steps else None
    missing = max(0, missing)
    return Remedy(steps, missing, min(missing, payer.position.overdue), goods_sale, notice)


def _relied_on(circumstances: Circumstances, waived: Fraction) -> Decision | None:
    notice = circumstances.notice_relied_on
    return notice.with_interest_waived(waived) if notice else None


@dataclass(frozen=True, slots=True)
class Unpaid:
    """What a default leaves unpaid as the pool is settled. `overdue` is the part that is Debt from before today."""

    default: Default
    missing: int
    overdue: int

    @property
    def new_debt(self) -> list[Step]:
        """What no measure has raised becomes Debt, due in the next day's pool (16.12). The record says so once."""
        if self.missing <= self.overdue or self.default.has_taken(MeasureKind.DEBT):
            return []
        return [Measure(MeasureKind.DEBT, "NCC 16.12", Explanation("measure.new_debt"), self.missing - self.overdue)]

    @property
    def loss(self) -> int:
        """Debt that has outlasted a pool is a loss (16.15), but not while goods are still on sale for it."""
        return 0 if self.default.closing else self.overdue
