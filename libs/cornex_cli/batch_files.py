"""`cornex matching submit-batches`: however often a file is run, each of its commands is carried out once.

The request ids follow from the file's content, so the exchange itself knows a repeat, from whatever machine it comes.
"""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Annotated, Any

import typer

from cornex import CornexError
from cornex.api.matching.v1.matching_pb2 import OrderBatch
from cornex.codec import encode
from cornex_cli.connection import Connection
from cornex_cli.output import print_item
from cornex_cli.repeats import NOT_ANSWERS
from cornex_cli.sent_notes import Note, SentNotes, digest, tell

_TOPIC = "batches"
_RUN_AGAIN = "Run the same command again to finish the file: nothing that was done is done twice."


@dataclass
class _Line:
    """A batch of the file, and its answer so far. One that brings its own request id is sent just as it is."""

    batch: dict[str, Any]
    message: OrderBatch
    request_id: str = ""
    result: Any = None

    @property
    def digest(self) -> str:
        return digest(self.message.SerializeToString(deterministic=True))

    def commands(self, only_done: bool = False) -> set[str]:
        """The digests of the commands that an edited copy of the file would double. A cancel doubles nothing."""
        commands = [] if self.message.request_id else list(self.message.commands)
        if only_done:
            commands = [each for each, outcome in zip(commands, self.result.outcomes, strict=False) if outcome.result]
        return {digest(each.SerializeToString(deterministic=True)) for each in commands if not each.cancel}

    def held_up(self) -> list[int]:
        """The places of the commands that were refused only because a service was down or overloaded."""
        if self.message.request_id:
            return []
        refusals = [outcome.refusal for outcome in self.result.outcomes]
        return [
            place
            for place, refusal in enumerate(refusals)
            if refusal and refusal.code in ("UNAVAILABLE", "RESOURCE_EXHAUSTED")
        ]


def submit_batches(
    connection: Connection,
    file: Annotated[
        typer.FileBinaryRead,
        typer.Argument(
            metavar="FILE", help='One batch a line, as JSON: {"commands": [{"cancel": 7}]}. "-" is standard input.'
        ),
    ],
    anew: Annotated[
        str,
        typer.Option(
            metavar="LABEL",
            help="Carry out again a file that was sent before. Each label, such as today's date, does so once.",
        ),
    ] = "",
) -> None:
    lines = _read_lines(file.read())
    name = digest(anew.encode(), *(line.digest.encode() for line in lines))
    for number, line in enumerate(lines, 1):
        line.request_id = line.message.request_id or f"file-{name}-{number}"
    printer = connection.printer()
    with SentNotes(connection) as notes:
        note = _note_of(notes, name, lines, anew=bool(anew))
        if earlier := notes.count_sending(name):
            tell(
                f"These batches were first sent on {earlier[0]}. What was done is not done again, and shows its first "
                "answer. To carry them all out again, add --anew with a new label."
            )
        try:
            _send(connection, lines, len(earlier), lambda result: print_item(printer, result))
        except CornexError as error:
            if error.code in NOT_ANSWERS:
                error.add_note(_RUN_AGAIN)
            elif not earlier and not any(line.result for line in lines):
                note.remove()
            raise
        any_refused = any(part.refusal for line in lines for part in (line.result, *line.result.outcomes))
        if _left_to_do(lines):
            tell(f"Some commands met an outage. {_RUN_AGAIN}")
        else:
            note.remove()
            # Its sender is likely to mend the refused commands and run the whole file again.
            if any_refused and (done := {each for line in lines for each in line.commands(only_done=True)}):
                notes.add(_TOPIC, name=name, commands=sorted(done), partly_refused=True)
    raise typer.Exit(1 if any_refused else 0)


def _read_lines(content: bytes) -> list[_Line]:
    """The whole file is checked before anything is sent."""
    try:
        texts = content.decode(json.detect_encoding(content)).split("\n")
    except UnicodeDecodeError:
        raise ValueError("The file is not in UTF-8 or UTF-16; save it as UTF-8.") from None
    lines = []
    for number, text in enumerate(texts, 1):
        if text.strip():
            try:
                batch = json.loads(text, parse_float=Decimal)
                lines.append(_Line(batch, encode(OrderBatch, batch)))
            except (ValueError, TypeError) as error:
                raise ValueError(f"Line {number} is not a batch: {error}") from None
    return lines


def _note_of(notes: SentNotes, name: str, lines: list[_Line], *, anew: bool) -> Note:
    """An edited copy of an unfinished or partly refused file has new ids, and would double what the two share."""
    digests = {each for line in lines for each in line.commands()}
    unfinished = list(notes.unanswered(_TOPIC))
    if own := next((note for note in unfinished if note.facts["name"] == name), None):
        return own
    for note in unfinished:
        if shared := digests.intersection(note.facts["commands"]):
            if not anew:
                raise ValueError(f"This file shares {len(shared):,} of its commands with {_advice_on(note)}")
            note.remove()
    return notes.add(_TOPIC, name=name, commands=sorted(digests))


def _advice_on(note: Note) -> str:
    sent_at = note.facts["sent_at"]
    if note.facts.get("partly_refused"):
        return (
            f"one that was partly refused on {sent_at}, and they were carried out then. Send only the commands that "
            "were refused; or, to carry these out again, add --anew and a label."
        )
    return (
        f"one that was cut short on {sent_at}, and they may have been carried out. Finish that file with its own "
        "command, unchanged; or see `list-orders`, and send this one with --anew and a label."
    )


def _send(connection: Connection, lines: list[_Line], earlier_runs: int, show: Callable[[Any], None]) -> None:
    """Show one answer for each line, in order.

    A refusal for an outage is stored under its request id like any other. So each later run adds a pass, which sends
    just those commands under ids of its own. Earlier runs' passes come out the same, and only fetch their answers.
    """
    submit = connection.client.matching.submit_batches
    shown = 0
    try:
        results = submit([line.batch | {"request_id": line.request_id} for line in lines])  # type: ignore[misc]
        for number, (line, result) in enumerate(zip(lines, results, strict=True)):
            line.result = result
            if shown == number and not (earlier_runs and line.held_up()):
                show(result)
                shown += 1
        for further in range(1, earlier_runs + 1):
            if not (left := _left_to_do(lines)):
                break
            batches: list[Any] = [
                {
                    "request_id": f"{line.request_id}-{further}",
                    "commands": [line.batch["commands"][at] for at in places],
                }
                for line, places in left
            ]
            for (line, places), result in zip(left, submit(batches), strict=True):
                outcomes = dict(enumerate(line.result.outcomes)) | dict(zip(places, result.outcomes, strict=False))
                line.result = replace(line.result, outcomes=list(outcomes.values()))
    finally:
        for line in lines[shown:]:
            if line.result:
                show(line.result)


def _left_to_do(lines: list[_Line]) -> list[tuple[_Line, list[int]]]:
    """The commands that were held up, less any replace that a later command of the file has overtaken."""
    left, changed_later = [], set()
    for line in reversed(lines):
        held_up, places = set(line.held_up()), []
        for place, outcome in reversed(list(enumerate(line.result.outcomes))):
            command = line.message.commands[place]
            order_id = command.replace.order_id or command.cancel
            if outcome.result and order_id:
                changed_later.add(order_id)
            elif place in held_up and order_id not in changed_later:
                places.append(place)
        if places:
            left.append((line, places[::-1]))
    return left[::-1]
