"""Staff publish news of their own, and everyone reads the notices."""

from cornex.api.matching.v1 import matching_pb2 as api
from cornex.api.matching.v1 import mini_session_pb2
from cornex_core.text import required
from cornex_matching.domain.notice import Notice, NoticeKind
from cornex_matching.notices.publishing import Notices, worded_notice
from cornex_matching.store import notices
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.identity.caller import Caller
from cornex_runtime.service import Service
from cornex_runtime.storage.reader import Reader, on_day


class NoticeRpcs:
    def __init__(self, publisher: Notices, reader: Reader) -> None:
        self._publisher = publisher
        self._reader = reader

    def register(self, service: Service) -> None:
        service.write(api.PublishNoticeRequest, self.publish_notice, reach=["auctions"])
        service.call(api.ListNoticesRequest, self.list_notices)

    def publish_notice(self, tx: Transaction, command: Command[api.PublishNoticeRequest]) -> mini_session_pb2.Notice:
        return self._publisher.publish(tx, Notice(NoticeKind.INFORMATION, required(command.request.text, "text")))

    async def list_notices(self, _: Caller, request: api.ListNoticesRequest) -> api.ListNoticesResponse:
        conditions = on_day(notices.c.date, request.date)
        found, token = await self._reader.records(notices, mini_session_pb2.Notice, conditions, request)
        return api.ListNoticesResponse(notices=map(worded_notice, found), next_page_token=token)
