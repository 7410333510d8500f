"""Proves that what commits publish, change by change, adds up to the accounts as they are."""

from cornex_clearing.statements.committed import CommittedAccounts
from cornex_clearing.statements.messages import account_message, nets_of
from cornex_clearing.statements.publisher import Publisher


def all_that_is_shown(committed, today):
    view = committed.on(today)
    for account in (*view.book.in_order(), view.book.house_account):
        portfolio, snapshot = view.portfolio(account), view.snapshot(account)
        stocks = view.stocks(account).items()
        yield (
            account.code,
            {
                "account": account_message(portfolio, snapshot),
                "lines": portfolio.lines(),
                "nets": list(nets_of(account)),
                "kept back": view.kept_back(account) if account.code else None,
                "open interest": +view.open_interest,
                "standing": (snapshot.member, snapshot.loss_unpaid, snapshot.owed_for_late_rates),
                "trade accounts": [vars(each) for each in account.trade_accounts],
                "goods": {(code, each): stock.removable(each) for code, stock in stocks for each in stock.goods()},
            },
        )


def compare_every_commit(monkeypatch):
    """Returns a list that gets each difference between the accounts by their changes and the accounts read whole."""
    take_changes, followers, differences = Publisher.take_changes, {}, []

    def take_and_compare(publisher, tx, whole):
        changes, afresh = take_changes(publisher, tx, whole), CommittedAccounts()
        follower = followers.setdefault(id(publisher), CommittedAccounts())
        follower.apply(changes, tx.sequence)
        afresh.apply(take_changes(publisher, tx, True), tx.sequence)
        followed, actual = (dict(all_that_is_shown(each, tx.now.date())) for each in (follower, afresh))
        differences.extend(
            (tx.now, code, part, followed.get(code, {}).get(part), value)
            for code, parts in actual.items()
            for part, value in parts.items()
            if followed.get(code, {}).get(part) != value
        )
        return changes

    monkeypatch.setattr(Publisher, "take_changes", take_and_compare)
    return differences
