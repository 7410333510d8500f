from dataclasses import dataclass, replace

from cornex_core.exact import check_count

MAX_MARK = 10**12


@dataclass(frozen=True)
class Turnover:
    traded: int = 0
    mark: int = MAX_MARK

    @property
    def has_passed_mark(self) -> bool:
        return self.traded >= self.mark

    def with_mark(self, mark: int) -> "Turnover":
        return replace(self, mark=check_count(mark, "mark", self.traded + 1, MAX_MARK))

    def after_trade(self, quantity: int) -> "Turnover":
        return replace(self, traded=self.traded + quantity)
