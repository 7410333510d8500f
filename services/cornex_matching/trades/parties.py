"""Pages of a table of trades, agreements or deals, in which a member may be either of two parties."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from google.protobuf.message import Message
from sqlalchemy import Column, ColumnElement, Select, Table, select, union_all

from cornex_runtime.storage.reader import PageRequest, Reader, is_reversed, page_number, page_size

M = TypeVar("M", bound=Message)
# A page looks at so many rows, of each party's, for those that pass a filter which has no index.
SEARCHED_ROWS = 20_000


@dataclass(frozen=True)
class PartyTable(Generic[M]):
    """Each of the `parties` columns leads an index that goes on with the table's key."""

    table: Table
    kind: type[M]
    parties: tuple[Column[Any], Column[Any]]

    async def page(
        self,
        reader: Reader,
        request: PageRequest,
        member: str,
        key_bounds: Sequence[ColumnElement[bool]] = (),
        filters: Sequence[ColumnElement[bool]] = (),
    ) -> tuple[list[M], str]:
        """The member's rows, or everyone's if it is empty. With `filters` a page may be short, and yet not the last.

        Asked for rows that have one party or the other, a database would find all that do, and sort them.
        So each index gives its own first rows, and those are joined.
        """
        (key,), limit, backwards = self.table.primary_key, page_size(request) + 1, is_reversed(request)
        keys = select(key).where(*key_bounds).order_by(key.desc() if backwards else key)
        if request.page_token:
            passed = page_number(request.page_token)
            keys = keys.where(key < passed if backwards else key > passed)
        searches = [keys.where(party == member) for party in self.parties] if member else [keys]
        if search_end := await _nearest_end(reader, searches, backwards) if filters else None:
            filters = [*filters, key >= search_end if backwards else key <= search_end]
        found = union_all(*(each.where(*filters).limit(limit).subquery().select() for each in searches))
        records, token = await reader.records(self.table, self.kind, [key.in_(found)], request)
        return records, token or str(search_end or "")


async def _nearest_end(reader: Reader, searches: Sequence[Select[Any]], backwards: bool) -> int | None:
    """The key up to which every search has at most SEARCHED_ROWS rows, or None if all end sooner."""
    ends = [each.offset(SEARCHED_ROWS - 1).limit(1).scalar_subquery() for each in searches]
    (row,) = await reader.rows(select(*ends))
    reached = [int(key) for key in row if key]
    return (max if backwards else min)(reached) if reached else None
