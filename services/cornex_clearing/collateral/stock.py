"""The goods on each sub-account: what the delivery operator holds, what is on its way, seized or withheld."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from datetime import date
from itertools import accumulate

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_WITHHOLDING, EntryKind
from cornex_clearing import store
from cornex_clearing.accounts import HOUSE_SUB_ACCOUNT, Accounts
from cornex_clearing.domain.single_limit import Account
from cornex_clearing.domain.trade_account import TradeAccount
from cornex_clearing.ledger import WAREHOUSE, Ledger, goods_on, of_member, withheld_for
from cornex_clearing.membership.members import Members
from cornex_clearing.today import Today
from cornex_core.commodities import quantity_text, read_quantity
from cornex_core.refusal import unknown
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed


@dataclass
class Stock:
    """The ledger follows the delivery operator's books, so an instruction reaches it only once it is executed."""

    _directory: Directory
    _today: Today
    _accounts: Accounts
    _members: Members
    _ledger: Ledger

    def load(self, tx: Transaction) -> None:
        self.sub_accounts = {HOUSE_SUB_ACCOUNT: api.SubAccount(code=HOUSE_SUB_ACCOUNT, kind=api.SUB_ACCOUNT_KIND_HOUSE)}
        self._by_member: dict[str, set[str]] = defaultdict(set)
        for sub_account in tx.records(store.sub_accounts, api.SubAccount):
            self._index(sub_account)
        self.in_transit: dict[str, Counter[str]] = defaultdict(Counter)
        self.pending_transfers: dict[str, dict[int, tuple[str, int]]] = defaultdict(dict)
        self.seizures: dict[tuple[str, str], dict[int, api.Seizure]] = defaultdict(dict)
        for transfer in tx.records(store.transfers, api.Transfer, store.transfers.c.open):
            self.count_transfer(transfer, 1)
        for seizure in tx.records(store.seizures, api.Seizure, store.seizures.c.open):
            self.seizures[seizure.sub_account, seizure.goods][seizure.seizure_id] = seizure

    def find(self, code: str) -> api.SubAccount:
        if code not in self.sub_accounts or self.sub_accounts[code].closed:
            raise unknown("sub-account", code, "open")
        return self.sub_accounts[code]

    def of_member(self, member: str) -> list[str]:
        return sorted(self._by_member.get(member, ()))

    def save(self, tx: Transaction, sub_account: api.SubAccount) -> None:
        self._index(sub_account)
        tx.put(store.sub_accounts, sub_account=sub_account.code, record=sub_account.SerializeToString())

    def account_of(self, sub_account: str) -> Account:
        """The account that the sub-account's ledger entries concern."""
        if trade_account := self._accounts.on_sub_account.get(sub_account):
            return self._accounts.by_code[trade_account.account]
        return of_member(self.sub_accounts[sub_account].member)

    def count_transfer(self, transfer: api.Transfer, times: int) -> None:
        for sub_account, sign in ((transfer.from_sub_account, -1), (transfer.to_sub_account, 1)):
            change = sign * read_quantity(transfer.quantity)
            self.in_transit[sub_account][transfer.goods] += change * times
            if times > 0:
                self.pending_transfers[sub_account][transfer.transfer_id] = transfer.goods, change
            else:
                del self.pending_transfers[sub_account][transfer.transfer_id]

    def change(
        self, tx: Transaction, kind: EntryKind.ValueType, sub_account: str, goods: str, quantity: int, why: str
    ) -> None:
        """Goods come from outside, or leave."""
        self._ledger.post(
            tx, kind, self.account_of(sub_account), WAREHOUSE, goods_on(sub_account), quantity, why, goods
        )

    def withhold(self, tx: Transaction, sub_account: str, goods: str, quantity: int, why: str) -> None:
        """Goods on the clearing house's sub-account are set aside for a buyer; below zero, they no longer are."""
        ends = withheld_for(HOUSE_SUB_ACCOUNT), withheld_for(sub_account)
        self._ledger.post(tx, ENTRY_KIND_WITHHOLDING, self.account_of(sub_account), *ends, quantity, why, goods)

    def withheld(self, sub_account: str, goods: str) -> int:
        return self._ledger.balance(withheld_for(sub_account), goods)

    def all_withheld(self, sub_account: str) -> dict[str, int]:
        return {goods: kept for goods, kept in self._ledger.other_assets(withheld_for(sub_account)).items() if kept}

    def goods(self, sub_account: str) -> list[str]:
        """Those that are there, on their way or withheld."""
        named = self._ledger.other_assets(goods_on(sub_account)).keys() | self.in_transit[sub_account].keys()
        there = {each for each in named if self.booked(sub_account, each) or self.held(sub_account, each)}
        return sorted(there.union(self.all_withheld(sub_account)))

    def booked(self, sub_account: str, goods: str) -> int:
        return self._ledger.balance(goods_on(sub_account), goods)

    def held(self, sub_account: str, goods: str) -> int:
        """What will be there once all instructions are executed."""
        return self.booked(sub_account, goods) + self.in_transit[sub_account][goods]

    def seized(self, sub_account: str, goods: str) -> int:
        """Until the day after a seizure, its goods may still meet the obligations that are due by then (NCC 20.1)."""
        if not (seizures := self.seizures.get((sub_account, goods))):
            return 0
        final = sum(read_quantity(each.remaining) for each in seizures.values() if each.remaining)
        recent = [each for each in seizures.values() if not each.remaining]
        held, needed = self.held(sub_account, goods), 0
        if recent and (trade_account := self._pledged_to(sub_account)):
            last_day = max(self._today(), *(date.fromisoformat(each.usable_until) for each in recent))
            needed = max(
                0, trade_account.most_needed(goods, self._today(), last_day) - self.withheld(sub_account, goods)
            )
        unneeded = max(0, held - final - needed)
        return min(held, final + min(sum(read_quantity(each.quantity) for each in recent), unneeded))

    def removable(self, sub_account: str, goods: str) -> int:
        """What can be taken away now, and leave enough for each pending instruction in its turn."""
        changes = (change for each, change in self.pending_transfers[sub_account].values() if each == goods)
        return min(accumulate(changes, initial=self.booked(sub_account, goods))) - self.seized(sub_account, goods)

    def deliverable(self, sub_account: str, goods: str) -> int:
        """Withheld goods meet their buyer's obligations, since what they bring goes towards its Debt."""
        return self.held(sub_account, goods) - self.seized(sub_account, goods) + self.withheld(sub_account, goods)

    def collateral(self, sub_account: str, goods: str) -> int:
        """Goods at an affiliated basis may be excluded (NCC 10.8.1)."""
        excluded = self._members.get(self.sub_accounts[sub_account].member).excluded_bases
        return 0 if self._directory.cleared.goods[goods].basis in excluded else self.deliverable(sub_account, goods)

    def view(self, code: str) -> api.SubAccount:
        is_pledged = self._pledged_to(code) is not None
        holdings = [
            api.Holding(
                goods=goods,
                commodity=self._directory.cleared.goods[goods].commodity,
                quantity=quantity_text(self.booked(code, goods)),
                in_transit=quantity_text(self.in_transit[code][goods]),
                seized=quantity_text(self.seized(code, goods)),
                withheld=quantity_text(self.withheld(code, goods)),
                collateral=quantity_text(self.collateral(code, goods) if is_pledged else 0),
            )
            for goods in self.goods(code)
        ]
        return changed(self.sub_accounts[code], holdings=holdings)

    def _pledged_to(self, sub_account: str) -> TradeAccount | None:
        """The Trade Account whose obligations the goods meet. Those on a delivery sub-account meet none."""
        trade_account = self._accounts.on_sub_account.get(sub_account)
        return trade_account if trade_account and trade_account.sub_account == sub_account else None

    def _index(self, sub_account: api.SubAccount) -> None:
        self.sub_accounts[sub_account.code] = sub_account
        self._by_member[sub_account.member].add(sub_account.code)
