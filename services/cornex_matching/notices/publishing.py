"""Numbers, stores and publishes notices. An explanation is stored typed, and gets its sentence as it leaves."""

from cornex.api.common.v1 import common_pb2
from cornex.api.matching.v1 import mini_session_pb2 as api
from cornex.api.matching.v1.events_pb2 import NoticePublished
from cornex_core.explanation import Explanation
from cornex_matching.domain.notice import Notice, NoticeKind, Reason, SuspensionCause
from cornex_matching.store import notices
from cornex_reference.directory import Directory
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.explanations import explanation_from, explanation_message
from cornex_runtime.wire import timestamp
from cornex_sentences import sentence

_WIRE_KINDS = {kind: api.NoticeKind.Value(f"NOTICE_KIND_{kind.name}") for kind in NoticeKind}
WIRE_CAUSES = {cause: api.SuspensionCause.Value(f"SUSPENSION_CAUSE_{cause.name}") for cause in SuspensionCause}


class Notices:
    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def publish(self, tx: Transaction, notice: Notice) -> api.Notice:
        """It bears the time at which members could first read it, even if a timer that fired late gives it."""
        news = notice.news
        record = api.Notice(
            notice_id=tx.next_number("notice"),
            kind=_WIRE_KINDS[notice.kind],
            published_at=timestamp(tx.actual_time),
            text=news if isinstance(news, str) else "",
            explanation=explanation_message(news) if isinstance(news, Explanation) else None,
            cause=WIRE_CAUSES[notice.cause] if notice.cause else None,
            full=notice.full,
            auction_ids=notice.auction_ids,
            resumes_at=timestamp(notice.resumes_at) if notice.resumes_at else None,
            timetable=[
                api.Slot(
                    auction_id=slot.auction_id, starts_at=timestamp(slot.starts_at), ends_at=timestamp(slot.ends_at)
                )
                for slot in notice.timetable
            ],
            lot_session_id=notice.lot_session_id,
        )
        day = self._directory.schedule.date_of(tx.actual_time)
        tx.add(notices, notice_id=record.notice_id, date=day, record=record.SerializeToString())
        told = worded_notice(record)
        tx.emit(NoticePublished(notice=told))
        return told


def reason_from(text: str, explanation: common_pb2.Explanation) -> Reason:
    """A record's reason: its explanation, or else what staff typed or an earlier release stored."""
    return explanation_from(explanation) if explanation.key else text


def worded_notice(record: api.Notice) -> api.Notice:
    """Make a stored notice fit to be shown. It is changed in place, since it may list thousands of auctions."""
    if record.HasField("explanation"):
        record.text = sentence(explanation_from(record.explanation))
    return record
