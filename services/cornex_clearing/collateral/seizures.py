"""Seizure or arrest of goods (NCC 20)."""

from dataclasses import dataclass
from datetime import date

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_WITHDRAWAL
from cornex.api.clearing.v1.events_pb2 import SeizureChanged
from cornex_clearing.accounts import Accounts, stop_orders
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.registers import keep
from cornex_clearing.store import seizures
from cornex_clearing.today import Today
from cornex_core.commodities import parse_quantity, quantity_text, read_quantity
from cornex_core.refusal import unknown
from cornex_core.refusal_text import against_rules, invalid
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Seizures:
    _directory: Directory
    _today: Today
    _accounts: Accounts
    _stock: Stock

    def seize(self, tx: Transaction, request: api.SeizeGoodsRequest) -> api.Seizure:
        """On a trading or a delivery sub-account (3.2). Open orders that counted on the goods are cancelled."""
        sub_account = self._stock.find(request.sub_account)
        if not sub_account.member:
            raise invalid("WRONG_SUB_ACCOUNT", f"{sub_account.code} is not a member's sub-account.")
        seizure = api.Seizure(
            member=sub_account.member,
            sub_account=sub_account.code,
            goods=self._directory.cleared.find_goods(request.goods).code,
            quantity=quantity_text(parse_quantity(request.quantity)),
            reference=request.reference,
            usable_until=self._today.plus(1).isoformat(),
        )
        if trade_account := self._accounts.on_sub_account.get(sub_account.code):
            if request.suspend or trade_account.sub_account == sub_account.code:
                stop_orders(tx, trade_account)
            if request.suspend:
                trade_account.suspension_reason = f"Its goods are seized under {request.reference}."
                self._accounts.save_trade_account(tx, trade_account)
        return self._save(tx, seizure)

    def follow_calendar(self, tx: Transaction) -> None:
        """A last day to come moves like the contracts that the goods may meet: off a day off, and never back."""
        today, calendar = self._today().isoformat(), self._directory.schedule.calendar
        for seizure in [each for of_goods in self._stock.seizures.values() for each in of_goods.values()]:
            last_day = calendar.on_or_after(date.fromisoformat(seizure.usable_until)).isoformat()
            if today < seizure.usable_until < last_day:
                seizure.usable_until = last_day
                self._save(tx, seizure)

    def state_what_remains(self, tx: Transaction) -> None:
        """After the last settlement that may use the goods (20.2). Earlier seizures are served first."""
        for (sub_account, goods), of_goods in sorted(self._stock.seizures.items()):
            left = self._stock.held(sub_account, goods) - sum(
                read_quantity(each.remaining or "0") for each in of_goods.values()
            )
            for _, seizure in sorted(of_goods.items()):
                if not seizure.remaining and seizure.usable_until <= self._today().isoformat():
                    remaining = max(0, min(left, read_quantity(seizure.quantity)))
                    seizure.remaining, left = quantity_text(remaining), left - remaining
                    self._save(tx, seizure)

    def end(self, tx: Transaction, request: api.EndSeizureRequest) -> api.Seizure:
        seizure = tx.record(seizures, api.Seizure, request.seizure_id)
        if not seizure:
            raise unknown("seizure", request.seizure_id)
        if seizure.ended:
            raise against_rules("ALREADY_REPORTED", f"Seizure {seizure.seizure_id} has ended already.")
        if request.enforced:
            place = seizure.sub_account, seizure.goods
            if not seizure.remaining:
                message = f"The goods may meet obligations until the settlement of {seizure.usable_until}."
                raise against_rules("TOO_EARLY", message, "NCC 20.2")
            if self._stock.pending_transfers[seizure.sub_account]:
                message = f"{seizure.sub_account} is in an instruction; first report its execution."
                raise against_rules("TRANSFER_PENDING", message, "NCC 19.7")
            taken = min(read_quantity(seizure.remaining), self._stock.booked(*place))
            self._stock.change(tx, ENTRY_KIND_WITHDRAWAL, *place, -taken, f"seized under {seizure.reference}")
        seizure.ended = True
        return self._save(tx, seizure)

    def _save(self, tx: Transaction, seizure: api.Seizure) -> api.Seizure:
        keep(tx, seizures, seizure, open=not seizure.ended)
        of_goods = self._stock.seizures[seizure.sub_account, seizure.goods]
        of_goods[seizure.seizure_id] = seizure
        if seizure.ended:
            del of_goods[seizure.seizure_id]
        tx.emit(SeizureChanged(seizure=seizure))
        return seizure
