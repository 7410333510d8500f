"""Commodities, and the Specification that admits them to auctions."""

from datetime import date, timedelta

from cornex.api.registry.v1 import events_pb2 as events
from cornex.api.registry.v1 import registry_pb2 as api
from cornex_core.refusal import check_free
from cornex_core.refusal_text import against_rules, invalid
from cornex_core.text import check_code, parse_date, required
from cornex_reference.directory import Directory
from cornex_registry.announcer import Announcer
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.wire import changed, set_fields, timestamp

MAX_ENTRIES = 1000
MAX_NOTICE = timedelta(days=366)


class Specification:
    def __init__(self, directory: Directory, announce: Announcer, notice_business_days: int) -> None:
        self._directory = directory
        self._announce = announce
        self._notice_business_days = notice_business_days

    def create_commodity(self, tx: Transaction, request: api.CreateCommodityRequest) -> api.Commodity:
        check_free("commodity", check_code(request.code, "commodity code"), self._directory.commodities)
        if request.kind not in api.CommodityKind.values():
            raise invalid("BAD_KIND", "The kind must be goods, carbon_units or quota_units.")
        entry = api.SpecificationEntry(
            effective_date=self._effective_date(tx, request.effective_date).isoformat(),
            announced_at=timestamp(tx.now),
            quality=request.quality,
        )
        commodity = api.Commodity(
            code=request.code,
            name=required(request.name, "commodity's name"),
            unit=required(request.unit, "unit"),
            kind=request.kind or api.COMMODITY_KIND_GOODS,
            specification=[entry],
        )
        self._announce(tx, events.CommodityCreated(commodity=commodity))
        return commodity

    def change(self, tx: Transaction, request: api.ChangeSpecificationRequest) -> api.Commodity:
        commodity = self._directory.commodity(request.commodity)
        entries = list(commodity.specification)
        if not (changes := set_fields(request, "request_id", "commodity", "effective_date")):
            raise invalid("MISSING_FIELD", "Give a new quality, or say whether the commodity is excluded.")
        if len(entries) >= MAX_ENTRIES:
            raise against_rules("TOO_MANY_CHANGES", f"{commodity.code} has {MAX_ENTRIES:,} entries; use a new code.")
        day = self._effective_date(tx, request.effective_date).isoformat()
        earlier = [entry for entry in entries if entry.effective_date <= day]
        # Before its first entry a commodity is not admitted, unless it is older than the Specification.
        before = earlier[-1] if earlier else api.SpecificationEntry(excluded=commodity.HasField("kind"))
        entries.insert(len(earlier), changed(before, effective_date=day, announced_at=timestamp(tx.now)))
        for name, value in changes.items():
            # The change carries through later entries, up to one that was announced to change the same thing.
            for index in range(len(earlier), len(entries)):
                if getattr(entries[index], name) != getattr(before, name):
                    break
                entries[index] = changed(entries[index], **{name: value})
        commodity = changed(commodity, specification=entries)
        self._announce(tx, events.CommodityChanged(commodity=commodity))
        return commodity

    def _effective_date(self, tx: Transaction, asked: str) -> date:
        """Members get three business days' notice of a commodity's inclusion, change or exclusion (NAMEX 2.13)."""
        schedule = self._directory.schedule
        # Notice given on a day off counts from the next business day.
        given_on = schedule.calendar.on_or_after(schedule.date_of(tx.now))
        earliest = schedule.calendar.shift(given_on, self._notice_business_days)
        day = parse_date(asked, "effective date") if asked else earliest
        last_day = schedule.calendar.shift(day, -self._notice_business_days)
        if given_on > last_day:
            message = (
                f"A change on {day} was to be announced by {schedule.last_second_text(last_day)}; "
                f"the earliest date now is {earliest}."
            )
            raise against_rules("DEADLINE_MISSED", message, "NAMEX 2.13.2")
        if day > given_on + MAX_NOTICE:
            raise invalid("BAD_DATE", f"{day} is more than {MAX_NOTICE.days} days ahead.")
        return day
