"""The commands that set lot auctions' commodities, members and rates. A `check_` method changes nothing."""

from collections.abc import Iterable

from cornex.api.registry.v1 import events_pb2 as events
from cornex.api.registry.v1 import lot_market_pb2 as api
from cornex_core.figures import figure_text, parse_figure
from cornex_core.text import parse_date
from cornex_reference.directory import Directory
from cornex_reference.lot_directory import rate_key
from cornex_registry.domain.lot_market import (
    LotConditions,
    OfficialRate,
    PriceLimits,
    check_conditions,
    check_official_rate,
    check_usual_conditions,
    merged_limits,
    new_participant,
)
from cornex_registry.records.announcer import Announcer
from cornex_runtime.commit.command import Command
from cornex_runtime.commit.transaction import Transaction
from cornex_runtime.rpc.stated_fields import stated_fields
from cornex_runtime.wire import changed


class LotMarketKeeper:
    def __init__(self, directory: Directory, announce: Announcer) -> None:
        self._directory = directory
        self._announce = announce

    def set_commodity(self, tx: Transaction, command: Command[api.SetLotCommodityRequest]) -> api.LotCommodity:
        request, lots = command.request, self._directory.lots
        code = self._directory.commodity(request.commodity).code
        defaults = api.LotCommodity(corridor="0.1", duty_rate="0", duty_amount="0", duty_currency=lots.rules.currency)
        present_record = lots.commodities.get(code) or defaults
        present = _parse_conditions(present_record)
        limits = merged_limits(present.limits, _parse_limits(request.limits), lots.official_rates)
        limit_records = [_limits_record(currency, each) for currency, each in limits.items()]
        record = changed(present_record, **stated_fields(request, "limits"), limits=limit_records)
        conditions = _parse_conditions(record)
        check_conditions(conditions, lots.official_rates)
        if not request.confirmed:
            check_usual_conditions(present, conditions)
        self._announce(tx, events.LotCommodityChanged(commodity=record))
        return record

    def set_member(self, tx: Transaction, command: Command[api.SetLotMemberRequest]) -> api.LotMember:
        record = self.check_member(command.request)
        self._directory.member(record.member)
        self._announce(tx, events.LotMemberChanged(member=record))
        return record

    def check_member(self, request: api.SetLotMemberRequest) -> api.LotMember:
        """The member need not be registered yet."""
        asked = changed(self._directory.lots.members.get(request.member) or api.LotMember(), **stated_fields(request))
        participant = new_participant(
            asked.country, asked.own_use, asked.procurement_rules, asked.approvals, self._directory.commodities
        )
        return changed(asked, own_use=participant.own_use, approvals=sorted(participant.approvals))

    def set_rate(self, tx: Transaction, command: Command[api.SetOfficialRateRequest]) -> api.OfficialRate:
        record = self.check_rate(command.request)
        self._announce(tx, events.OfficialRateSet(rate=record))
        return record

    def check_rate(self, request: api.SetOfficialRateRequest) -> api.OfficialRate:
        """A correction of a day's rate keeps its number of units, unless it gives another."""
        lots, day, rate = self._directory.lots, parse_date(request.date, "date"), parse_figure(request.rate, "rate")
        corrected = lots.rates.get(rate_key(request.currency, day)) or api.OfficialRate(units=1)
        record = changed(corrected, **stated_fields(request))
        check_official_rate(
            OfficialRate(request.currency, day, rate, record.units), lots.official_rates, request.confirmed
        )
        return record


def _parse_conditions(record: api.LotCommodity) -> LotConditions:
    return LotConditions(
        commodity=record.commodity,
        hs_code=record.hs_code,
        vat_rate=parse_figure(record.vat_rate, "VAT rate") if record.vat_rate else None,
        corridor=parse_figure(record.corridor, "corridor"),
        duty_rate=parse_figure(record.duty_rate, "duty rate"),
        duty_amount=parse_figure(record.duty_amount, "duty amount"),
        duty_currency=record.duty_currency,
        limits=dict(_parse_limits(record.limits)),
    )


def _parse_limits(entries: Iterable[api.PriceLimits]) -> list[tuple[str, PriceLimits]]:
    return [
        (
            each.currency,
            PriceLimits(
                parse_figure(each.floor, "floor") if each.HasField("floor") else None,
                parse_figure(each.quotation, "quotation") if each.HasField("quotation") else None,
            ),
        )
        for each in entries
    ]


def _limits_record(currency: str, limits: PriceLimits) -> api.PriceLimits:
    floor, quotation = (figure_text(price) if price else None for price in limits)
    return api.PriceLimits(currency=currency, floor=floor, quotation=quotation)
