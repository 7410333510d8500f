"""What is known of all sub-accounts besides their balances in the ledger."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date

from cornex_clearing.domain.goods.stock import Seizure, Stock, Transit
from cornex_clearing.domain.goods.sub_accounts import SubAccounts
from cornex_clearing.domain.goods.transfers import Move
from cornex_clearing.domain.ledger import BalanceKind, BalanceView
from cornex_clearing.domain.trade_account import TradeAccount

# Every valuation asks for these, and finding a member in its enum is slow.
_GOODS, _WITHHELD = BalanceKind.GOODS, BalanceKind.WITHHELD


@dataclass
class GoodsRegister:
    """All sub-accounts, with the goods on their way to or from each, and the seizures on it.

    `transit` and `seizures` are by sub-account. Only seizures that have not ended are here, by their number.
    """

    sub_accounts: SubAccounts = field(default_factory=SubAccounts)
    transit: dict[str, Transit] = field(default_factory=lambda: defaultdict(Transit))
    seizures: dict[str, dict[int, Seizure]] = field(default_factory=dict)

    def stock(self, code: str, balances: BalanceView, trade_account: TradeAccount | None, today: date) -> Stock:
        booked, withheld = balances.other_assets(_GOODS, code), balances.other_assets(_WITHHELD, code)
        return Stock(
            self.sub_accounts.by_code[code],
            today,
            booked,
            self.transit[code],
            {goods: kept for goods, kept in withheld.items() if kept} if withheld else {},
            tuple(self.seizures.get(code, {}).values()),
            trade_account,
        )

    def instructed(self, transfer_id: int, move: Move) -> None:
        self.transit[move.source].add(transfer_id, move.goods, -move.quantity)
        self.transit[move.target].add(transfer_id, move.goods, move.quantity)

    def executed(self, transfer_id: int, move: Move) -> None:
        self.transit[move.source].remove(transfer_id)
        self.transit[move.target].remove(transfer_id)

    def put_seizure(self, seizure: Seizure) -> None:
        of_sub_account = self.seizures.setdefault(seizure.sub_account, {})
        of_sub_account[seizure.seizure_id] = seizure
        if seizure.ended:
            del of_sub_account[seizure.seizure_id]
        if not of_sub_account:
            del self.seizures[seizure.sub_account]

    def open_seizures(self) -> list[Seizure]:
        """In order of number."""
        seizures = (each for of_sub_account in self.seizures.values() for each in of_sub_account.values())
        return sorted(seizures, key=lambda each: each.seizure_id)
