"""The defaults that are not settled yet, by number and by account."""

from collections.abc import Iterable
from datetime import date

from cornex_clearing.domain.defaults.default import Default, DefaultKind
from cornex_core.side import Side

# An asset, and the side of the order that a closing order could trade with.
_Offer = tuple[str, int]


class UnsettledDefaults:
    """The defaults that are not settled yet, to be looked up by number or by account.

    `active` has the defaults that may bring more measures, in order of number.

    `unpaid` has, by account and number, each failed payment that is active or for which money is still owed.

    A default also `awaits_offers` for its orders, until the first one appears or its orders change.
    """

    def __init__(self, defaults: Iterable[Default] = ()) -> None:
        self.active: dict[int, Default] = {}
        self.unpaid: dict[str, dict[int, Default]] = {}
        self._active_by_account: dict[str, dict[int, Default]] = {}
        self._awaiting: dict[_Offer, set[int]] = {}
        self._awaited_by: dict[int, set[_Offer]] = {}
        for default in defaults:
            if default.active:
                self.activate(default)
                self.awaits_offers(default)
            if default.kind is DefaultKind.PAYMENT and (default.open or default.borne_by_funds):
                self.track_payment(default)

    def activate(self, default: Default) -> None:
        self.active[default.default_id] = default
        self._active_by_account.setdefault(default.account, {})[default.default_id] = default

    def track_payment(self, default: Default) -> None:
        self.unpaid.setdefault(default.account, {})[default.default_id] = default

    def close(self, default: Default) -> None:
        default.active = False
        del self.active[default.default_id]
        _remove(self._active_by_account, default)
        self._stop_awaiting(default.default_id)

    def awaits_offers(self, default: Default) -> None:
        """For its present orders, in the place of any earlier ones."""
        self._stop_awaiting(number := default.default_id)
        if offers := {(order.asset, -order.side) for order in default.orders}:
            self._awaited_by[number] = offers
        for offer in offers:
            self._awaiting.setdefault(offer, set()).add(number)

    def take_awaiting(self, asset: str, side: Side) -> list[Default]:
        """The defaults for which such an order of another member is the first offer. A later one finds none."""
        if not (numbers := self._awaiting.pop((asset, side), None)):
            return []
        for number in numbers:
            self._awaited_by[number].remove((asset, side))
        awaiting = (self.active[number] for number in sorted(numbers))
        return [each for each in awaiting if each.is_waiting and each.needs_offer(asset, side)]

    def numbers_of(self, accounts: Iterable[str]) -> list[int]:
        """Of their active defaults."""
        by_account = self._active_by_account
        return [number for code in accounts for number in by_account.get(code, ())] if by_account else []

    def of(self, account: str, kind: DefaultKind | None = None) -> list[Default]:
        """The account's active defaults, the earliest first."""
        return [each for each in self._active_by_account.get(account, {}).values() if kind in (None, each.kind)]

    def holds_regime(self, account: str) -> bool:
        return any(each.closing for each in self.of(account))

    def awaits_matching(self, account: str) -> bool:
        return any(each.with_matching for each in self.of(account))

    def waiting_for_offers(self) -> list[Default]:
        return [each for each in self.active.values() if each.is_waiting]

    def sales_due_by(self, day: date) -> list[Default]:
        return [each for each in self.active.values() if each.sale and each.sale.delivery.settles_on <= day]

    def restate(self, account: str, owed_to_funds: int, has_debt: bool) -> list[tuple[Default, bool]]:
        """Spread what an account owes over its failed payments. Returns each, and whether that changed it.

        The earliest is repaid first, so what the funds are still owed falls on the latest, and Debt on the very latest.
        """
        restated = []
        for _, default in sorted(self.unpaid.get(account, {}).items(), reverse=True):
            before = default.to_repay, default.awaits_payment
            default.to_repay = min(owed_to_funds, default.borne_by_funds)
            default.awaits_payment = not default.active and (default.to_repay > 0 or has_debt)
            owed_to_funds, has_debt = owed_to_funds - default.to_repay, False
            if not default.open:
                _remove(self.unpaid, default)
            restated.append((default, before != (default.to_repay, default.awaits_payment)))
        return restated

    def _stop_awaiting(self, number: int) -> None:
        for offer in self._awaited_by.pop(number, ()):
            self._awaiting[offer].remove(number)
            if not self._awaiting[offer]:
                del self._awaiting[offer]


def _remove(by_account: dict[str, dict[int, Default]], default: Default) -> None:
    del by_account[default.account][default.default_id]
    if not by_account[default.account]:
        del by_account[default.account]
