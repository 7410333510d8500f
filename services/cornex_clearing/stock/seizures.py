"""Takes writs against goods, and keeps their dates and remainders up to date (NCC 20)."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex_clearing import store
from cornex_clearing.accounts.register import AccountRegister, stop_orders
from cornex_clearing.domain.goods import seizures as rules
from cornex_clearing.stock.records import seizure_from
from cornex_clearing.stock.stocks import Stocks
from cornex_core.commodities import parse_quantity
from cornex_core.refusal import unknown
from cornex_reference.directory import Directory
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction


@dataclass
class Seizures:
    _directory: Directory
    _today: Callable[[], date]
    _accounts: AccountRegister
    _stocks: Stocks

    def seize(self, tx: Transaction, command: Command[api.SeizeGoodsRequest]) -> api.Seizure:
        request, calendar = command.request, self._directory.schedule.calendar
        stock = self._stocks.find(request.sub_account)
        rules.check_seizable(stock.sub_account)
        goods, quantity = self._directory.cleared.find_goods(request.goods).code, parse_quantity(request.quantity)
        served = rules.serve(stock, goods, quantity, request.reference, request.suspend, calendar)
        if trade_account := stock.trade_account:
            if served.stops_orders:
                stop_orders(tx, trade_account)
            if served.suspension:
                trade_account.suspension_reason = served.suspension
                self._accounts.save_trade_account(tx, trade_account)
        return self._stocks.save_seizure(tx, served.seizure)

    def end(self, tx: Transaction, command: Command[api.EndSeizureRequest]) -> api.Seizure:
        request = command.request
        if not (record := tx.record(store.seizures, api.Seizure, request.seizure_id)):
            raise unknown("seizure", request.seizure_id)
        if not request.enforced:
            return self._stocks.save_seizure(tx, rules.lifted(seizure_from(record)))
        ended, taken = rules.enforced(seizure_from(record), self._stocks.of(record.sub_account))
        self._stocks.ledger.enter(tx, taken)
        return self._stocks.save_seizure(tx, ended)

    def follow_calendar(self, tx: Transaction) -> None:
        for seizure in self._stocks.register.open_seizures():
            if moved := rules.postponed(seizure, self._today(), self._directory.schedule.calendar):
                self._stocks.save_seizure(tx, moved)

    def state_what_remains(self, tx: Transaction) -> None:
        """Call it after the day's settlement."""
        for code in sorted(self._stocks.register.seizures):
            for seizure in rules.made_final(self._stocks.of(code)):
                self._stocks.save_seizure(tx, seizure)
