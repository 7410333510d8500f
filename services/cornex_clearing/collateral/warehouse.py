"""What the delivery operator tells and asks the clearing house (NCC 12.4, 13.6, 19)."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from cornex.api.clearing.v1 import collateral_pb2 as api
from cornex.api.clearing.v1.clearing_pb2 import ENTRY_KIND_DEPOSIT, ENTRY_KIND_WITHDRAWAL
from cornex_clearing.accounts import HOUSE_SUB_ACCOUNT, Accounts, check_on_first_shard
from cornex_clearing.collateral.stock import Stock
from cornex_clearing.collateral.withdrawals import Withdrawals
from cornex_clearing.risk.valuation import Valuation
from cornex_clearing.settlement_day.forwarding import Forwardings
from cornex_clearing.today import Today
from cornex_core.commodities import parse_quantity, quantity_text, value_of
from cornex_core.exact import KOPECKS_PER_ROUBLE, check_count, money_text
from cornex_core.refusal import check_free
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import check_code, required
from cornex_core.unusual import needs_confirmation
from cornex_core.venue import ClearingRules
from cornex_reference.directory import Directory
from cornex_reference.kept_prices import CommodityPrices
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import check_stated
from cornex_runtime.wire import changed

DELIVERY_OPERATOR = "delivery operator"
MAX_EXTRACT_LINES = 1000


@dataclass
class Warehouse:
    _directory: Directory
    _rules: ClearingRules
    _today: Today
    _prices: CommodityPrices
    _accounts: Accounts
    _stock: Stock
    _valuation: Valuation
    _withdrawals: Withdrawals
    _forwardings: Forwardings

    def register(self, tx: Transaction, request: api.RegisterSubAccountRequest) -> api.SubAccount:
        member, code = self._directory.member(request.member).code, check_code(request.code, "sub-account's code")
        check_on_first_shard(self._directory, member, "only shard 0 keeps goods and clears forwards and swaps")
        delivery = check_code(request.delivery_sub_account or f"{code}.D", "delivery sub-account's code")
        if delivery.upper() == code.upper():
            raise invalid("BAD_CODE", f"The delivery sub-account needs a code of its own, not {code!r}.")
        for each in (code, delivery):
            check_free("sub-account", each, self._stock.sub_accounts)
        kind = api.SUB_ACCOUNT_KIND_CLIENT if request.for_client else api.SUB_ACCOUNT_KIND_OWN
        self._stock.save(tx, api.SubAccount(code=code, member=member, kind=kind, delivery_sub_account=delivery))
        self._stock.save(tx, api.SubAccount(code=delivery, member=member, kind=api.SUB_ACCOUNT_KIND_DELIVERY))
        return self._stock.view(code)

    def close(self, tx: Transaction, request: api.CloseSubAccountRequest) -> api.SubAccount:
        """It may hold no goods, and nothing may be due to or from it (19.8)."""
        trading = self._stock.find(request.sub_account)
        if not trading.delivery_sub_account:
            raise invalid("WRONG_SUB_ACCOUNT", f"{trading.code} is not a member's trading sub-account.")
        both = trading.code, trading.delivery_sub_account
        if trade_account := self._accounts.on_sub_account.get(trading.code):
            message = f"{trading.code} is part of the Trade Account {trade_account.code}, which must close first."
            raise against_rules("SUB_ACCOUNT_IN_USE", message, "NCC 19.8")
        if any(self._stock.goods(code) or self._stock.pending_transfers[code] for code in both):
            raise against_rules("SUB_ACCOUNT_IN_USE", f"{trading.code} holds goods, or awaits some.", "NCC 19.8")
        for code in both:
            self._stock.save(tx, changed(self._stock.sub_accounts[code], closed=True))
        return self._stock.view(trading.code)

    def credit(self, tx: Transaction, request: api.CreditGoodsRequest) -> api.SubAccount:
        sub_account, goods = self._stock.find(request.sub_account), self._directory.cleared.find_goods(request.goods)
        quantity = parse_quantity(request.quantity)
        self._check_may_grow(sub_account)
        if not request.confirmed:
            self._check_usual(sub_account.code, {goods.code: quantity})
        self._stock.change(tx, ENTRY_KIND_DEPOSIT, sub_account.code, goods.code, quantity, request.reference)
        return self._stock.view(sub_account.code)

    def take_extract(self, tx: Transaction, request: api.SubmitGoodsExtractRequest) -> api.SubAccount:
        """An extract is a fact, so it counts even where it leaves a contract without cover (19.2)."""
        for goods, change in sorted(self.changes_by(request).items()):
            kind = ENTRY_KIND_DEPOSIT if change > 0 else ENTRY_KIND_WITHDRAWAL
            self._stock.change(tx, kind, request.sub_account, goods, change, f"extract {request.reference}")
        return self._stock.view(request.sub_account)

    def changes_by(self, request: api.SubmitGoodsExtractRequest) -> dict[str, int]:
        """Checks an extract, and tells by how much it moves each of the goods."""
        sub_account = self._stock.find(request.sub_account)
        code = sub_account.code
        check_stated(request, "lines", f"State all that {code} holds; if that is nothing, clear it.")
        check_count(len(request.lines), "number of lines", 0, MAX_EXTRACT_LINES)
        stated: dict[str, int] = {}
        for line in request.lines:
            if self._directory.cleared.find_goods(line.goods).code in stated:
                raise invalid("REPEATED_GOODS", f"The extract has two lines for {line.goods}; give one.")
            stated[line.goods] = parse_quantity(required(line.quantity, f"quantity of {line.goods}"), least="0")
        if self._stock.pending_transfers[code]:
            message = f"{code} is in an instruction that the extract may or may not show; first report its execution."
            raise against_rules("TRANSFER_PENDING", message, "NCC 19.7")
        there = [each for each in self._stock.goods(code) if self._stock.booked(code, each)]
        changes = {each: stated.get(each, 0) - self._stock.booked(code, each) for each in [*stated, *there]}
        if any(change > 0 for change in changes.values()):
            self._check_may_grow(sub_account)
        if request.lines and not request.confirmed:
            self._check_usual(code, changes, left_out=changes.keys() - stated.keys())
        return changes

    def _check_usual(self, code: str, changes: Mapping[str, int], left_out: Collection[str] = ()) -> None:
        """Goods worth more than the venue's bound may be a slip, and so may an extract's silence about some."""
        cleared, bound = self._directory.cleared, self._rules.usual_goods_credit
        values = {each: value_of(by, self._prices.of(cleared.goods[each].commodity)) for each, by in changes.items()}
        stated = [goods for goods, change in changes.items() if change and goods not in left_out]
        named, effects = [], []
        if (moved := sum(abs(values[goods]) for goods in stated)) > bound * KOPECKS_PER_ROUBLE:
            named += stated
            effects.append(f"That moves goods worth {money_text(moved)}, above the venue's bound of {bound:.2f}")
        if left_out:
            named += left_out
            lost = money_text(-sum(values[goods] for goods in left_out))
            effects.append(f"The extract has no line for {', '.join(sorted(left_out))}, worth {lost}")
        if named:
            held = {goods: self._stock.booked(code, goods) for goods in sorted(named)}
            moves = (
                f"{each} from {quantity_text(old)} to {quantity_text(old + changes[each])}"
                for each, old in held.items()
            )
            raise needs_confirmation(f"{code} would change {', '.join(moves)}", ". ".join(effects), subject="quantity")

    def consent(self, tx: Transaction, request: api.RequestWithdrawalConsentRequest) -> api.SubAccount:
        sub_account, goods = (
            self._stock.find(request.sub_account),
            self._directory.cleared.find_goods(request.goods).code,
        )
        code, quantity = sub_account.code, parse_quantity(request.quantity)
        self._check_not_frozen(sub_account)
        trade_account = self._accounts.on_sub_account.get(code)
        if trade_account and trade_account.sub_account == code:
            self._withdrawals.check_goods_return(trade_account, goods, quantity)
        elif quantity > (most := self._free_outside_collateral(tx, code, goods)):
            message = (
                f"The quantity is {request.quantity}; {code} has {quantity_text(max(0, most))} of {goods} that is "
                "there, and is not seized, promised, or waiting for a forwarding fee."
            )
            raise against_rules("NOT_ENOUGH_GOODS", message, "NCC 19.4")
        self._stock.change(tx, ENTRY_KIND_WITHDRAWAL, code, goods, -quantity, request.reference)
        return self._stock.view(code)

    def _check_not_frozen(self, sub_account: api.SubAccount) -> None:
        """A member's suspension freezes its own sub-accounts and their delivery ones, in a Trade Account or not."""
        for each in (self._stock.sub_accounts[code] for code in self._stock.of_member(sub_account.member)):
            if each.kind == api.SUB_ACCOUNT_KIND_OWN and sub_account.code in (each.code, each.delivery_sub_account):
                self._directory.check_active(each.member)

    def _free_outside_collateral(self, tx: Transaction, code: str, goods: str) -> int:
        there = self._stock.removable(code, goods)
        if code == HOUSE_SUB_ACCOUNT:
            return min(there, self._valuation.free_goods(self._accounts.house, goods, self._today()))
        return there - self._forwardings.unpaid_quantity(tx, code, goods)

    def _check_may_grow(self, sub_account: api.SubAccount) -> None:
        if sub_account.kind == api.SUB_ACCOUNT_KIND_DELIVERY:
            message = (
                f"{sub_account.code} is a delivery sub-account, which only the clearing house's instructions fill."
            )
            raise against_rules("WRONG_SUB_ACCOUNT", message, "NCC 19.4")
