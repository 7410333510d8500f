"""Parties, between the API's messages, which are also the stored form, and the rules' own types."""

from typing import cast

from cornex.api.fees.v1 import invoices_pb2 as api
from cornex_fees.domain.parties import DetailsChange, NeededDetail, Party, Shortcoming
from cornex_runtime.wire import set_fields

_DETAILS = {
    api.BILLING_DETAIL_PRINTABLE_NAME: NeededDetail.PRINTABLE_NAME,
    api.BILLING_DETAIL_TAX_ID: NeededDetail.TAX_ID,
    api.BILLING_DETAIL_BANK_ACCOUNT: NeededDetail.BANK_ACCOUNT,
}
_WIRE_DETAILS = {detail: number for number, detail in _DETAILS.items()}


def details_change(request: api.SetBillingDetailsRequest) -> DetailsChange:
    return cast(DetailsChange, set_fields(request, "request_id", "member", "exchange"))


def party_from(record: api.BillingDetails) -> Party:
    return Party(
        member=record.member,
        name=record.name,
        postal_address=record.postal_address,
        tax_id=record.tax_id,
        tax_code=record.tax_code,
        bank=record.bank,
        bank_account=record.bank_account,
        vat_exempt=record.vat_exempt,
    )


def party_message(party: Party) -> api.BillingDetails:
    return api.BillingDetails(
        member=party.member or None,
        name=party.name,
        postal_address=party.postal_address or None,
        tax_id=party.tax_id or None,
        tax_code=party.tax_code or None,
        bank=party.bank or None,
        bank_account=party.bank_account or None,
        vat_exempt=party.vat_exempt or None,
    )


def shortcoming_from(record: api.MissingBillingDetails) -> Shortcoming:
    return Shortcoming(record.member, record.name, tuple(_DETAILS[each] for each in record.missing))


def shortcoming_message(shortcoming: Shortcoming) -> api.MissingBillingDetails:
    missing = [_WIRE_DETAILS[each] for each in shortcoming.missing]
    return api.MissingBillingDetails(member=shortcoming.member or None, name=shortcoming.name, missing=missing)
