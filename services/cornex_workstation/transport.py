"""The SDK's transport, for a token that a browser's cookie brought. All users share the channels."""

from collections.abc import AsyncIterator, Awaitable, Callable, Mapping
from functools import partial
from typing import Any, Generic, TypeVar

import grpc

from cornex import CornexError
from cornex.async_transport import AsyncTransport
from cornex.catalogue import RPCS, Rpc
from cornex.codec import decode
from cornex.session import Session, listed_items

T = TypeVar("T")
ROWS_PER_PAGE = 50
_READ_SECONDS, _WRITE_SECONDS, _WRITE_RETRY_SECONDS = 5, 60, 2


class Rows(list[T]):
    """One page of a list. `after` is the token that it was asked with, and `next` that of the page that follows."""

    name = after = next = ""


class Listing(AsyncIterator[T], Generic[T]):
    """What an SDK list method returns here: it can be read to its end as usual, or by one page."""

    def __init__(self, items: AsyncIterator[T], page: Callable[[str], Awaitable[Rows[T]]]) -> None:
        self._items = items
        self.page = page

    async def __anext__(self) -> T:
        return await anext(self._items)


class _Requests(Session):
    def request(self, rpc: Rpc, arguments: Any) -> Any:
        try:
            return super().request(rpc, arguments)
        except ValueError as error:
            raise CornexError("INVALID_ARGUMENT", "BAD_VALUE", str(error)) from None


class TokenTransport(AsyncTransport):
    """A read fails at once, since its page asks again by itself. A write is `patient`."""

    def __init__(self, channels: Mapping[str, grpc.aio.Channel], token: str, patient: bool = False) -> None:
        patience = (_WRITE_SECONDS, _WRITE_RETRY_SECONDS) if patient else (_READ_SECONDS, 0)
        super().__init__(_Requests("", "", "", {}, *patience, None))
        self._channel_of = channels
        self._metadata = (("authorization", f"Bearer {token}"),)

    async def _stub(self, rpc: Rpc) -> Any:
        return partial(rpc.stub(self._channel_of[rpc.service]), metadata=self._metadata)

    def pages(self, name: str, model: type[T], arguments: dict[str, Any]) -> Listing[T]:
        async def page(after: str) -> Rows[T]:
            asked = {**arguments, "page_size": ROWS_PER_PAGE, "page_token": after or None}
            answer = await self.send(RPCS[name], self._session.request(RPCS[name], asked))
            rows: Rows[T] = Rows(map(decode, listed_items(answer)))
            rows.after, rows.next = after, answer.next_page_token
            return rows

        return Listing(super().pages(name, model, arguments), page)
