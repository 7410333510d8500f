"""A contract between its typed state and the message that is stored and sent."""

from datetime import date
from decimal import Decimal
from fractions import Fraction

from cornex.api.auctions.v1 import lot_contracts_pb2 as api
from cornex.api.auctions.v1.lots_pb2 import LotDeal
from cornex_auctions.domain.contracts.contract import (
    Contract,
    ContractStatus,
    Draft,
    FreeForm,
    Signature,
    Step,
    StepKind,
)
from cornex_auctions.domain.contracts.deal import Deal
from cornex_auctions.domain.contracts.particulars import Conversion, Goods, OfficialRate, Particulars, Party
from cornex_auctions.records.fields import EnumNumbers, moment_field, moment_from
from cornex_auctions.records.reasons import reason_from, text_field, typed_field, worded
from cornex_core.exact import money_kopecks, money_text
from cornex_core.lot_numbers import sum_text
from cornex_runtime.wire import moment, timestamp

STATUSES = EnumNumbers(ContractStatus, api.LotContractStatus)
_STEP_KINDS = EnumNumbers(StepKind, api.ContractAction)


def deal_from(message: LotDeal) -> Deal:
    return Deal(
        deal_id=message.deal_id,
        seller=message.seller,
        buyer=message.buyer,
        commodity=message.terms.commodity,
        quantity=Fraction(message.terms.quantity),
        price=Fraction(message.terms.price),
        cost=money_kopecks(message.value),
        currency=message.terms.currency,
        made_at=moment(message.made_at),
        filed_lot=message.filed_lot,
    )


def contract_from(record: api.LotContract) -> Contract:
    return Contract(
        deal=deal_from(record.deal),
        particulars=_particulars_from(record),
        status=STATUSES.member(record.status),
        draft_number=record.draft,
        draft=_draft_from(record) if record.digest else None,
        standard_only=record.standard_only,
        sign_by=moment_from(record.sign_by),
        register_by=moment_from(record.register_by),
        steps=tuple(
            Step(
                moment(each.time),
                _STEP_KINDS.member(each.action),
                each.member,
                each.draft,
                reason_from(each.note, each.explanation),
            )
            for each in record.steps
        ),
    )


def _particulars_from(record: api.LotContract) -> Particulars:
    named, conversion = record.particulars, None
    if record.HasField("conversion"):
        rate = OfficialRate(Decimal(record.conversion.rate), record.conversion.units)
        conversion = Conversion(rate, Fraction(record.conversion.duty))
    return Particulars(
        seller=Party(named.seller_name, named.seller_country),
        buyer=Party(named.buyer_name, named.buyer_country),
        goods=Goods(named.commodity_name, named.hs_code, named.unit),
        day=date.fromisoformat(named.date),
        currency=named.currency,
        price=Fraction(named.price),
        cost=money_kopecks(named.value),
        vat_rate=Decimal(named.vat_rate),
        conversion=conversion,
    )


def _draft_from(record: api.LotContract) -> Draft:
    free_form = FreeForm(record.conditions_name, record.conditions_digest) if record.conditions_digest else None
    signatures = tuple(
        Signature(each.member, each.login, each.public_key, each.signature, moment(each.signed_at))
        for each in record.signatures
    )
    return Draft(record.drawn_up_by, free_form, record.digest, signatures)


def contract_record(contract: Contract, old: api.LotContract) -> api.LotContract:
    """The deal is taken from the `old` record, as matching told it.

    So are particulars that have not changed, since a signed document quotes them to the character.
    """
    record = api.LotContract(
        deal_id=contract.deal_id,
        deal=old.deal,
        status=STATUSES.number(contract.status),
        draft=contract.draft_number,
        standard_only=contract.standard_only,
        sign_by=moment_field(contract.sign_by),
        register_by=moment_field(contract.register_by),
        steps=map(_step_message, contract.steps),
    )
    if old.HasField("particulars") and _particulars_from(old) == contract.particulars:
        conversion = old.conversion if old.HasField("conversion") else None
        record.MergeFrom(api.LotContract(particulars=old.particulars, conversion=conversion))
    else:
        record.MergeFrom(_particulars_fields(contract.particulars))
    if contract.draft:
        record.MergeFrom(_draft_fields(contract.draft))
    return record


def _particulars_fields(particulars: Particulars) -> api.LotContract:
    named = api.ContractParticulars(
        seller_name=particulars.seller.name,
        seller_country=particulars.seller.country,
        buyer_name=particulars.buyer.name,
        buyer_country=particulars.buyer.country,
        commodity_name=particulars.goods.name,
        hs_code=particulars.goods.hs_code,
        unit=particulars.goods.unit,
        date=particulars.day.isoformat(),
        currency=particulars.currency,
        price=sum_text(particulars.price),
        value=money_text(particulars.cost),
        vat_rate=format(particulars.vat_rate, "f"),
        vat=money_text(particulars.vat),
    )
    if not particulars.conversion:
        return api.LotContract(particulars=named)
    (rate, units), duty = particulars.conversion
    conversion = api.Conversion(rate=format(rate, "f"), units=units, duty=sum_text(duty))
    return api.LotContract(particulars=named, conversion=conversion)


def _draft_fields(draft: Draft) -> api.LotContract:
    free_form = draft.free_form
    return api.LotContract(
        form=api.LOT_CONTRACT_FORM_FREE if free_form else api.LOT_CONTRACT_FORM_STANDARD,
        drawn_up_by=draft.drawn_up_by or None,
        digest=draft.digest,
        conditions_name=free_form.file_name if free_form else None,
        conditions_digest=free_form.digest if free_form else None,
        signatures=[
            api.ContractSignature(
                member=each.member or None,
                login=each.login,
                public_key=each.public_key,
                signature=each.signature,
                signed_at=timestamp(each.signed_at),
            )
            for each in draft.signatures
        ],
    )


def _step_message(step: Step) -> api.ContractStep:
    return api.ContractStep(
        time=timestamp(step.at),
        action=_STEP_KINDS.number(step.kind),
        member=step.member or None,
        draft=step.draft_number,
        note=text_field(step.note) or None,
        explanation=typed_field(step.note),
    )


def worded_contract(record: api.LotContract) -> api.LotContract:
    copy = api.LotContract()
    copy.CopyFrom(record)
    for step in copy.steps:
        if note := worded(step.note, step.explanation):
            step.note = note
        else:
            step.ClearField("note")
    return copy
