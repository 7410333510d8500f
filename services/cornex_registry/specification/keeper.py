"""The commands that create commodities and change their entries in the Specification."""

from datetime import date

from cornex.api.registry.v1 import registry_pb2 as api
from cornex.api.registry.v1.events_pb2 import CommodityChanged, CommodityCreated
from cornex_core.refusal import check_free, invalid
from cornex_core.text import check_code, parse_date, required
from cornex_reference.directory import Directory
from cornex_registry.domain.specification import Entry, EntryChange, NoticePeriod, with_change
from cornex_registry.records.announcer import Announcer
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, moment, timestamp


class SpecificationKeeper:
    def __init__(self, directory: Directory, announce: Announcer, notice_business_days: int) -> None:
        self._directory = directory
        self._announce = announce
        self._notice_business_days = notice_business_days

    def create_commodity(self, tx: Transaction, command: Command[api.CreateCommodityRequest]) -> api.Commodity:
        request = command.request
        check_free("commodity", check_code(request.code, "commodity code"), self._directory.commodities)
        if request.kind not in api.CommodityKind.values():
            raise invalid("BAD_KIND.commodity")
        entry = Entry(self._effective_date(tx, request.effective_date), tx.now, request.quality)
        commodity = api.Commodity(
            code=request.code,
            name=required(request.name, "commodity's name"),
            unit=required(request.unit, "unit"),
            kind=request.kind or api.COMMODITY_KIND_GOODS,
            specification=[_entry_record(entry)],
        )
        self._announce(tx, CommodityCreated(commodity=commodity))
        return commodity

    def change(self, tx: Transaction, command: Command[api.ChangeSpecificationRequest]) -> api.Commodity:
        request = command.request
        present = self._directory.commodity(request.commodity)
        change = EntryChange(
            self._effective_date(tx, request.effective_date),
            tx.now,
            quality=request.quality if request.HasField("quality") else None,
            excluded=request.excluded if request.HasField("excluded") else None,
        )
        entries = [_read_entry(each) for each in present.specification]
        entries = with_change(present.code, entries, change, predates_specification=not present.HasField("kind"))
        commodity = changed(present, specification=map(_entry_record, entries))
        self._announce(tx, CommodityChanged(commodity=commodity))
        return commodity

    def _effective_date(self, tx: Transaction, asked: str) -> date:
        notice = NoticePeriod(self._directory.schedule, self._notice_business_days)
        return notice.effective_date(parse_date(asked, "effective date") if asked else None, tx.now)


def _read_entry(record: api.SpecificationEntry) -> Entry:
    return Entry(
        date.fromisoformat(record.effective_date), moment(record.announced_at), record.quality, record.excluded
    )


def _entry_record(entry: Entry) -> api.SpecificationEntry:
    return api.SpecificationEntry(
        effective_date=entry.effective_date.isoformat(),
        announced_at=timestamp(entry.announced_at),
        quality=entry.quality,
        excluded=entry.excluded,
    )
