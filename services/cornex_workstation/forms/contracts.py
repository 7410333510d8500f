"""The exchange contract that follows a deal at a lot session."""

from cornex.api.auctions.v1 import lot_contracts_pb2
from cornex_workstation.forms.form import DEAL, CommandForm
from cornex_workstation.schema import Field

_SIGNING = "Download the document, and paste what `cornex keys sign --key KEY FILE` prints for it."

FORMS = (
    CommandForm(lot_contracts_pb2.DrawUpContractRequest, "Draw up", about=[DEAL, Field("standard_form")]),
    CommandForm(lot_contracts_pb2.DisagreeWithContractRequest, "Disagree", about=[DEAL], asks=[Field("reason")]),
    CommandForm(
        lot_contracts_pb2.SignContractRequest,
        "Sign",
        about=[DEAL],
        asks=[Field("signature")],
        hint=_SIGNING,
        tells=[Field("status")],
    ),
    CommandForm(
        lot_contracts_pb2.RegisterContractRequest,
        "Register the contract",
        about=[DEAL],
        asks=[Field("signature")],
        hint=_SIGNING,
    ),
    CommandForm(lot_contracts_pb2.RefuseContractRequest, "Refuse", about=[DEAL], asks=[Field("reason")]),
)
