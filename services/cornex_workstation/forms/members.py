"""Members, their logins and their accounts."""

from cornex.api.clearing.v1 import clearing_pb2, collateral_pb2, members_pb2
from cornex.api.registry.v1 import lot_market_pb2, registry_pb2
from cornex_workstation.forms.form import CANNOT_UNDO, UNCHANGED, CommandForm
from cornex_workstation.schema import Field

FORMS = (
    CommandForm(
        registry_pb2.CreateMemberRequest,
        "Admit a new member",
        asks=[Field("code"), Field("name"), Field("email", "E-mail"), Field("admissions")],
    ),
    CommandForm(
        registry_pb2.AdmitMemberRequest,
        "Change admissions",
        about=[Field("member")],
        asks=[Field("admissions", can_be_emptied=True)],
        tells=[Field("admissions")],
    ),
    CommandForm(
        registry_pb2.SuspendMemberRequest,
        "Suspend",
        about=[Field("member")],
        asks=[Field("reason")],
        warning="Its orders in the books are cancelled.",
        is_urgent=True,
    ),
    CommandForm(registry_pb2.ResumeMemberRequest, "Resume", about=[Field("member")]),
    CommandForm(
        lot_market_pb2.SetLotMemberRequest,
        "Set residence",
        about=[Field("member")],
        asks=[
            Field("country"),
            Field("own_use", "Own use (HS codes)", can_be_emptied=True),
            Field("approvals", can_be_emptied=True),
            Field("procurement_rules", can_be_emptied=True),
        ],
        hint=UNCHANGED,
        tells=[
            Field("country"),
            Field("own_use", "Own use (HS codes)"),
            Field("approvals"),
            Field("procurement_rules"),
        ],
    ),
    CommandForm(
        registry_pb2.CreateLoginRequest,
        "Create a login",
        asks=[Field("login"), Field("password"), Field("role"), Field("member")],
    ),
    CommandForm(
        registry_pb2.UpdateLoginRequest,
        "Change",
        about=[Field("login")],
        asks=[Field("password", "New password"), Field("disabled")],
        hint=UNCHANGED,
        is_urgent=True,
        amends=True,
    ),
    CommandForm(
        registry_pb2.ChangePasswordRequest,
        "Change password",
        asks=[Field("old_password"), Field("new_password")],
        then="/sign-in?changed=yes",
    ),
    CommandForm(
        clearing_pb2.OpenAccountRequest, "Open an account", asks=[Field("member"), Field("code"), Field("kind")]
    ),
    CommandForm(
        clearing_pb2.DepositRequest,
        "Deposit",
        about=[Field("account")],
        asks=[Field("amount"), Field("reference")],
        warning=CANNOT_UNDO,
        tells=[Field("amount"), Field("time")],
    ),
    CommandForm(
        collateral_pb2.RegisterSubAccountRequest,
        "Register a sub-account",
        asks=[Field("member"), Field("code"), Field("for_client")],
    ),
    CommandForm(
        members_pb2.OpenTradeAccountRequest,
        "Open a Trade Account",
        asks=[Field("code"), Field("account"), Field("sub_account", "Sub-account")],
    ),
    CommandForm(
        collateral_pb2.ReportPaymentRequest,
        "Enter a payment",
        asks=[
            Field("purpose"),
            Field("member"),
            Field("account"),
            Field("amount"),
            Field("currency"),
            Field("reference"),
        ],
        hint="Collateral names an account, and a contribution a member.",
        warning=CANNOT_UNDO,
        tells=[Field("amount"), Field("currency"), Field("made_at", "Time")],
    ),
    CommandForm(
        lot_market_pb2.RegisterSignatureKeyRequest,
        "Register a key",
        asks=[Field("public_key"), Field("member"), Field("login")],
        hint="Paste what `cornex keys new FILE` prints. Name a member, or a Makler's login.",
    ),
    CommandForm(
        members_pb2.AdmitClearingMemberRequest,
        "Admit to clearing",
        asks=[
            Field("member"),
            Field("category"),
            Field("capital"),
            Field("guarantor_capital"),
            Field("professional"),
            Field("licensed"),
        ],
        hint="It needs an account, a sub-account and a Trade Account first, and in category B its fund contribution.",
    ),
)
