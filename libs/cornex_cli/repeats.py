"""A command that is run again after its answer was lost goes under its first request id, and so acts only once."""

import uuid
from collections.abc import Callable
from typing import Any

from cornex import CornexError
from cornex.catalogue import Rpc
from cornex.codec import encode
from cornex_cli.connection import Connection
from cornex_cli.sent_notes import SentNotes, digest, tell

# After these the write may or may not have taken effect.
NOT_ANSWERS = ("UNAVAILABLE", "DEADLINE_EXCEEDED", "RESOURCE_EXHAUSTED", "INTERNAL", "UNKNOWN", "CANCELLED")
# These say how things are to stand, so a repeat doubles nothing. It must act afresh, since things may have changed:
# a halt whose answer was lost, a resumption and the same halt again must leave the books halted.
_STATING = (
    *("Set", "Update", "Amend", "Replace", "Admit", "Restrict", "DeclareAffiliates", "ConsentToPorting"),
    *("Halt", "Suspend", "Resume", "Cancel", "SignOut", "AdvanceClock", "Import"),
)


def write_once(connection: Connection, rpc: Rpc, send: Callable[..., Any], arguments: dict[str, Any]) -> Any:
    # Not even the hash of a password is put on the disk. No write that carries one can act twice.
    has_secret = any(field.GetOptions().debug_redact for field in rpc.request_class.DESCRIPTOR.fields)
    if has_secret or rpc.name.startswith(_STATING):
        return send(**arguments)
    content = encode(rpc.request_class, arguments | {"request_id": None}).SerializeToString(deterministic=True)
    topic, own_id = digest(rpc.full_name.encode(), content), arguments["request_id"]
    with SentNotes(connection) as notes:
        left = next((each for each in notes.unanswered(topic) if own_id in (None, each.facts["request_id"])), None)
        if left and not own_id:
            tell(
                f"This repeats the command of {left.facts['sent_at']}, which got no answer. It acts once in all: "
                "if it took effect then, this is that answer."
            )
        note = left or notes.add(topic, request_id=own_id or f"cli-{uuid.uuid4().hex}")
        try:
            answer = send(**arguments | {"request_id": note.facts["request_id"]})
        except CornexError as error:
            if error.code in NOT_ANSWERS:
                how = "run the same command here" if notes.are_kept else f"add --request-id '{error.request_id}'"
                error.add_note(f"It may have taken effect. To try again without acting twice, {how}.")
            elif not (left and error.code == "UNAUTHENTICATED"):  # A failed sign-in says nothing of the earlier run.
                note.remove()
            raise
        note.remove()
        return answer
