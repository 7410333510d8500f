"""Where a download or a template goes. No file is replaced unless the user asks for that."""

import sys
from itertools import count
from pathlib import Path
from typing import Annotated, Any

import typer

from cornex.whole_files import write_whole
from cornex_cli.output import Printer, to_json

Output = Annotated[
    Path, typer.Option(help='A new file, a folder, or "-" for standard output. By default, a new file in this folder.')
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the file if it exists.")]


def save_file(printer: Printer | None, file: Any, target: Path, *, overwrite: bool = False) -> None:
    """A name that the user did not choose never leads out of the folder."""
    if str(target) == "-":
        sys.stdout.buffer.write(file.content)
        return
    path = target / Path(file.name).name if target.is_dir() else target
    try:
        if path.is_char_device() or path.is_fifo():  # Such as /dev/null: it holds nothing, and must stay what it is.
            path.write_bytes(file.content)
        else:
            write_whole(path, file.content, overwrite=overwrite)
    except FileExistsError:
        raise ValueError(f"{path} exists; to replace it, add --overwrite, or name another with --output.") from None
    except OSError as error:
        raise ValueError(f"Cannot write {path}: {error.strerror}.") from None
    print(f"Saved {path}" if printer else to_json({"path": str(path), "bytes": len(file.content)}))


def save_under_a_free_name(printer: Printer, file: Any, folder: Path) -> None:
    """For a demo, which may be played again: invoice.pdf, then invoice.2.pdf."""
    first = folder / Path(file.name).name
    names = (first.with_suffix(f".{number}{first.suffix}") if number > 1 else first for number in count(1))
    save_file(printer, file, next(path for path in names if not path.exists()))
