"""Pages of the lists that are made from the accounts. Each looks only at the accounts that it shows."""

from itertools import chain

from cornex.api.clearing.v1 import clearing_pb2 as api
from cornex.api.clearing.v1.obligations_pb2 import ListNetObligationsRequest, ListNetObligationsResponse
from cornex_clearing.domain.account import Account
from cornex_clearing.domain.account_book import AccountBook
from cornex_clearing.statements.committed import AccountsView
from cornex_clearing.statements.messages import NetKey, account_message, net_message, nets_of
from cornex_runtime.storage.reader import page_of, page_size

# A page ends with the account that takes it past this many, which bounds both its work and its bytes.
MAX_PAGE_POSITIONS = 5000


def accounts_page(view: AccountsView, member: str, request: api.ListAccountsRequest) -> api.ListAccountsResponse:
    """Of a member, or of all if it is empty."""
    size, positions, found = page_size(request), 0, list[api.Account]()
    for account in view.book.from_code(request.page_token, member):
        if len(found) == size or positions > MAX_PAGE_POSITIONS:
            return api.ListAccountsResponse(accounts=found, next_page_token=found[-1].code)
        if account.code != request.page_token:
            found.append(account_message(view.portfolio(account), view.snapshot(account)))
            positions += account.positions
    return api.ListAccountsResponse(accounts=found)


def nets_page(
    book: AccountBook, member: str, only: Account | None, request: ListNetObligationsRequest
) -> ListNetObligationsResponse:
    """Of one account, a member or all. The operator, asking for all, gets the clearing house's own first."""
    size, token = page_size(request), request.page_token
    accounts = [only] if only else chain([book.house_account], book.from_code(token.partition(" ")[0], member))
    nets: dict[str, tuple[NetKey, int]] = {}
    for account in accounts:
        if len(nets) > size:
            break
        if account.trade_accounts and member in ("", account.member):
            nets |= {name: (key, net) for key, net in nets_of(account) if (name := " ".join(key)) > token}
    page, next_token = page_of(nets, request, lambda name: net_message(*nets[name]))
    return ListNetObligationsResponse(nets=page, next_page_token=next_token)
