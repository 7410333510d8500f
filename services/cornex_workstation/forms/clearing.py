"""The settlement day, defaults, and the simulated clock."""

from cornex.api.clearing.v1 import defaults_pb2, obligations_pb2
from cornex.api.registry.v1 import registry_pb2
from cornex_workstation.forms.form import CANNOT_UNDO, CommandForm
from cornex_workstation.schema import Field

FORMS = (
    CommandForm(
        obligations_pb2.ExtendDeadlineRequest,
        "Extend",
        about=[Field("step")],
        asks=[Field("to", "Until"), Field("reason")],
    ),
    CommandForm(
        defaults_pb2.EnterBalancingTradeRequest,
        "Balancing trade",
        about=[Field("default_id", "Default"), Field("asset")],
        asks=[Field("counterparty", "Counterparty's account"), Field("price"), Field("quantity")],
        warning=CANNOT_UNDO,
    ),
    CommandForm(
        defaults_pb2.DecideOnDefaultRequest,
        "Decide",
        about=[Field("account")],
        asks=[Field("kind", "Decision"), Field("reason")],
        warning=CANNOT_UNDO,
    ),
    CommandForm(
        defaults_pb2.DeclareForceMajeureRequest,
        "Declare force majeure",
        about=[Field("account")],
        asks=[Field("reason")],
        warning=CANNOT_UNDO,
    ),
    CommandForm(
        defaults_pb2.AcceptDocumentsRequest,
        "Accept documents",
        about=[Field("decision_id", "Decision")],
        warning=CANNOT_UNDO,
    ),
    CommandForm(
        registry_pb2.AdvanceClockRequest, "Advance the clock", asks=[Field("to", "Until")], warning=CANNOT_UNDO
    ),
)
