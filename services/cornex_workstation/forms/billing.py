"""Billing details and invoices."""

from cornex.api.fees.v1 import invoices_pb2
from cornex_workstation.forms.form import CANNOT_UNDO, UNCHANGED, CommandForm
from cornex_workstation.schema import Field

FORMS = (
    CommandForm(
        invoices_pb2.SetBillingDetailsRequest,
        "Set billing details",
        about=[Field("member"), Field("exchange", "The exchange's own")],
        asks=[
            Field("name"),
            Field("postal_address"),
            Field("tax_id", "INN"),
            Field("tax_code", "KPP"),
            Field("bank"),
            Field("bank_account"),
        ],
        hint=UNCHANGED,
        amends=True,
    ),
    CommandForm(
        invoices_pb2.ReviseInvoiceRequest,
        "Revise",
        about=[Field("number", "No.")],
        asks=[Field("reason"), Field("party", "Only this party")],
        hint="The new revision takes the parties' present billing details. The sums stay as they are.",
        warning=CANNOT_UNDO,
        tells=[Field("number", "No."), Field("revision")],
    ),
)
