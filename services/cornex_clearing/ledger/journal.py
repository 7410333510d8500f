"""Enters the rules' postings: each changes the balances, and becomes a numbered row and an event."""

from collections.abc import Callable
from functools import partial

from cornex.api.clearing.v1.clearing_pb2 import LedgerEntry
from cornex.api.clearing.v1.events_pb2 import AssetEntryPosted, LedgerEntryPosted
from cornex_clearing import store
from cornex_clearing.domain.ledger import BalanceKind, Balances, EntryKind, LedgerAccount, Posting
from cornex_clearing.ledger.entries import serialised_entry
from cornex_clearing.ledger.names import ledger_account_named, name_of
from cornex_core.commodities import RUB
from cornex_core.explanation import Explanation
from cornex_runtime.commit.serialised import headers
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.service import Service
from cornex_sentences import sentence

_AS_EVENT = {event: headers(event, "entry") for event in (LedgerEntryPosted, AssetEntryPosted)}
# Each kind's number, and what its event has besides the entry.
_PUBLISHED_AS = {kind: (int(kind), b"") for kind in EntryKind} | {
    kind: (int(EntryKind.FORWARDING_FEE), LedgerEntryPosted(forwarding_penalty=is_penalty).SerializeToString())
    for kind, is_penalty in ((EntryKind.FORWARDING_FEE, False), (EntryKind.FORWARDING_PENALTY, True))
}


def _load_balances(tx: Transaction) -> Balances:
    return Balances((ledger_account_named(row.ledger_account), row.amount) for row in tx.rows(store.balances.select()))


class Ledger:
    """The only way to change a balance."""

    def __init__(self, service: Service) -> None:
        self._kept = service.keep(_load_balances)
        # The balances that this commit has changed, with their names. Their rows are made once, as it ends.
        self._changed: dict[LedgerAccount, str] = {}
        self._last_worded: tuple[Explanation | None, str] = None, ""
        service.loaders.append(self._begin)
        self._watchers: dict[BalanceKind, list[Callable[[str], None]]] = {kind: [] for kind in BalanceKind}

    @property
    def balances(self) -> Balances:
        return self._kept.state

    def watch(self, watcher: Callable[[str], None], *kinds: BalanceKind) -> None:
        """Tell the watcher the holder of each balance of these kinds at each of its changes."""
        for kind in kinds:
            self._watchers[kind].append(watcher)

    def enter(self, tx: Transaction, *postings: Posting) -> None:
        """Enter postings in the ledger. Those of no amount are passed over."""
        for each in postings:
            if each.amount:
                self._enter(tx, each)

    def enter_and_show(self, tx: Transaction, posted: Posting) -> LedgerEntry:
        """For a command whose answer is the entry."""
        return LedgerEntry.FromString(self._enter(tx, posted))

    def _enter(self, tx: Transaction, posted: Posting) -> bytes:
        """An entry is a document, so its reference is worded as it is made, and never changes."""
        kind, member, account, debit, credit, amount, reference = posted
        asset, changed = debit.asset, self._changed
        stored_kind, event_flag = _PUBLISHED_AS[kind]
        self._kept.state.apply(posted)
        for side in (debit, credit):
            for watcher in self._watchers[side.kind]:
                watcher(side.holder)
        row = {
            "entry_id": tx.next_number("ledger_entry"),
            "time": tx.now,
            "kind": stored_kind,
            "member": member,
            "account": account,
            "debit": changed.get(debit) or self._note_change(debit),
            "credit": changed.get(credit) or self._note_change(credit),
            "amount": amount,
            "reference": reference if isinstance(reference, str) else self._worded(reference),
            "asset": asset,
        }
        tx.add_row(store.ledger_entries, row)
        entry = serialised_entry(row)
        event = LedgerEntryPosted if asset == RUB else AssetEntryPosted
        tx.emit_serialised(event, _AS_EVENT[event][len(entry)] + entry + event_flag)
        return entry

    def _worded(self, reference: Explanation) -> str:
        """A pool gives thousands of entries the same reference."""
        if reference is not self._last_worded[0]:
            self._last_worded = reference, sentence(reference)
        return self._last_worded[1]

    def _note_change(self, ledger_account: LedgerAccount) -> str:
        """For a balance's first change in a commit. Returns its name."""
        name = self._changed[ledger_account] = name_of(ledger_account)
        return name

    def _begin(self, tx: Transaction) -> None:
        self._changed.clear()
        tx.before_commit.append(partial(self._save_balances, tx))

    def _save_balances(self, tx: Transaction) -> None:
        amounts = self._kept.state.all()
        for changed, name in self._changed.items():
            tx.put_row(
                store.balances, name, {"ledger_account": name, "amount": amounts[changed], "asset": changed.asset}
            )
        self._changed.clear()
