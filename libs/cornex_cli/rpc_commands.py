"""A command for each RPC, such as `cornex matching place-order`, made from the protos."""

import re
from collections.abc import Callable, Container, Iterator
from inspect import Parameter
from pathlib import Path
from typing import Annotated, Any, get_args

import typer

from cornex.api.comments import COMMENTS
from cornex.catalogue import DESCRIPTORS, Rpc, field_form, is_clearable, rpcs_of, snake_case
from cornex.codec import enum_numbers
from cornex_cli.batch_files import submit_batches
from cornex_cli.connection import Connection, connected, with_parameters
from cornex_cli.output import print_item, to_json
from cornex_cli.passwords import SOURCES, field_key, secret_for
from cornex_cli.repeats import write_once
from cornex_cli.saving import Output, Overwrite, save_file

_METAVARS = {"decimal": "DECIMAL", "date": "YYYY-MM-DD", "time": "ISO-TIME", "integer": "INTEGER", "text": "TEXT"}
# `cornex events` and `cornex recover-operator` have commands of their own, and only services call the others.
_NOT_COMMANDS = (
    "ReadEvents",
    "Sync",
    "CheckOrders",
    "RepeatCheckOrders",
    "ClaimKey",
    "GetExposures",
    "RecoverOperator",
)
_PAIR = r'([^=,]+)=("[^"]*"(?=,|$)|[^,]*)'
# gRPC itself would refuse a request of 4 MiB, without telling why.
_MAX_FILE_BYTES = 4_000_000
_COLUMNS_HELP = "Show only these columns of the table, such as: auction_id,status"
_COLUMNS = Parameter(
    "columns", Parameter.KEYWORD_ONLY, default="", annotation=Annotated[str, typer.Option(help=_COLUMNS_HELP)]
)
_SAVING = [
    Parameter("output", Parameter.KEYWORD_ONLY, default=Path(), annotation=Output),
    Parameter("overwrite", Parameter.KEYWORD_ONLY, default=False, annotation=Overwrite),
]


def add_service_commands(app: typer.Typer, called: Container[str]) -> None:
    """Only a service that is called gets its commands, since building them all slows every start."""
    for service, descriptor in DESCRIPTORS.items():
        group = typer.Typer(help=COMMENTS[descriptor.full_name], no_args_is_help=True)
        for rpc in rpcs_of(service) if service in called else ():
            if rpc.name not in _NOT_COMMANDS:
                command = submit_batches if rpc.client_streaming else _request_command(rpc)
                name, about = snake_case(rpc.name).replace("_", "-"), COMMENTS[rpc.full_name]
                sources = [SOURCES[field_key(each)] for each in rpc.request_class.DESCRIPTOR.fields if _is_secret(each)]
                group.command(name, help=" ".join([about, *sources]), short_help=about)(connected(command))
        app.add_typer(group, name=service, short_help=COMMENTS[descriptor.full_name])


def _is_file(field: Any) -> bool:
    return bool(field.message_type and field.message_type.name == "File")


def _is_secret(field: Any) -> bool:
    return bool(field.GetOptions().debug_redact)


def _leaves(message: Any, parent: str = "") -> Iterator[tuple[str, Any]]:
    """The fields that become options, each with the name of the nested message that holds it, if one does."""
    for field in message.fields:
        if field_form(field) == "message" and not (field.is_repeated or _is_file(field)):
            yield from _leaves(field.message_type, field.name)
        elif not field.name.startswith("page_"):
            yield parent, field


def _option(field: Any) -> Parameter:
    form, flag = field_form(field), field.name.replace("_", "-")
    help_text = COMMENTS[field.full_name]
    kind: Any = str | None
    if form == "bool":
        kind, option = bool | None, typer.Option(f"--{flag}/--no-{flag}", help=help_text)
    elif _is_file(field):
        kind, option = Path | None, typer.Option(f"--{flag}", help=help_text, exists=True, dir_okay=False)
    elif _is_secret(field):
        kind, option = bool | None, typer.Option(f"--set-{flag}", help=help_text)
    else:
        metavar = "|".join(enum_numbers(field.enum_type)) if form == "enum" else _METAVARS.get(form, "KEY=VALUE,...")
        if form == "message":
            help_text += f" Keys: {', '.join(field.message_type.fields_by_name)}."
        if field.is_repeated:
            kind, help_text = list[str] | None, f"{help_text} Repeat the option for each."
        option = typer.Option(f"--{flag}", help=help_text, metavar=metavar)
    marked_optional = field.containing_oneof is not None or is_clearable(field)
    optional = marked_optional or field.is_repeated or form == "bool" or field.name == "request_id"
    default = None if optional else Parameter.empty
    return Parameter(field.name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option])


def _pairs(text: str) -> dict[str, str]:
    if not re.fullmatch(f"{_PAIR}(,{_PAIR})*", text):
        cure = 'Write decimals with a point, and put a value that has a comma in "quotes".'
        raise ValueError(f"{text!r} is not of the form KEY=VALUE,KEY=VALUE. {cure}")
    pairs: dict[str, str] = {}
    for key, value in re.findall(_PAIR, text):
        if (name := key.strip().replace("-", "_")) in pairs:
            raise ValueError(f"{text!r} gives {name} twice; repeat the whole option for each item.")
        pairs[name] = value[1:-1] if re.fullmatch('"[^"]*"', value) else value.strip()
    return pairs


def _read_file(path: Path) -> dict[str, Any]:
    if (size := path.stat().st_size) > _MAX_FILE_BYTES:
        raise ValueError(f"{path} has {size:,} bytes, which is more than a request can hold.")
    return {"name": path.name, "content": path.read_bytes()}


def _file_format(asked: str | None, output: Path) -> str | None:
    """A file's name must not belie its content."""
    from cornex.models import FileFormat

    named = output.suffix[1:].lower()
    if output.is_dir() or named not in get_args(FileFormat):
        return asked
    if asked and asked.lower() != named:
        raise ValueError(f"The format is {asked}, but the file would be named {output.name}.")
    return named


def _request_command(rpc: Rpc) -> Callable[..., None]:
    leaves = list(_leaves(rpc.request_class.DESCRIPTOR))
    gives_file = rpc.response_class.DESCRIPTOR.name == "File"
    extras = _SAVING if gives_file else [_COLUMNS] if rpc.name.startswith("List") else []

    def command(connection: Connection, **options: Any) -> None:
        if gives_file and "format" in options:
            options["format"] = _file_format(options["format"], options["output"])
        arguments: dict[str, Any] = {}
        for parent, field in leaves:
            value = options.get(field.name)
            if _is_secret(field):
                value = secret_for(field, connection, options) if value or not field.has_presence else None
            elif value and _is_file(field):
                value = _read_file(value)
            elif value and field_form(field) == "message":
                value = [_pairs(each) for each in value]
            (arguments.setdefault(parent, {}) if parent else arguments)[field.name] = value
        printer = connection.printer()
        send = getattr(getattr(connection.client, rpc.service), snake_case(rpc.name))
        answer = write_once(connection, rpc, send, arguments) if rpc.is_write else send(**arguments)
        if gives_file:
            save_file(printer, answer, options["output"], overwrite=options["overwrite"])
        elif rpc.server_streaming:
            for item in answer:
                print_item(printer, item)
        elif not printer:
            print(to_json(list(answer) if isinstance(answer, Iterator) else answer))
        elif isinstance(answer, Iterator):
            printer.models(answer, options["columns"].replace(",", " ").split())
        else:
            printer.model(answer)

    first = Parameter("connection", Parameter.KEYWORD_ONLY)
    # A secret has no option, but one that may be left out has a flag that asks for it.
    own = [_option(field) for _, field in leaves if field.has_presence or not _is_secret(field)]
    return with_parameters(command, [first, *own, *extras])
