"""What the exchange tells all members (NAMEX 6.8, BUCE 2.10)."""

from cornex.api.matching.v1.events_pb2 import NoticePublished
from cornex.api.matching.v1.mini_session_pb2 import Notice
from cornex_core.timetable import Schedule
from cornex_matching.store import notices
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, timestamp


def publish(tx: Transaction, schedule: Schedule, draft: Notice) -> Notice:
    notice = changed(draft, notice_id=tx.next_number("notice"), published_at=timestamp(tx.actual_time))
    day = schedule.date_of(tx.actual_time)
    tx.add(notices, notice_id=notice.notice_id, date=day, record=notice.SerializeToString())
    tx.emit(NoticePublished(notice=notice))
    return notice
