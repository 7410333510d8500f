"""Values that the user gives once for all rows, since the file leaves them out."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from zoneinfo import ZoneInfo

from cornex_files.columns import Kind
from cornex_files.forms import Habits
from cornex_files.problems import Unreadable
from cornex_files.sheets import SPREADSHEET_EPOCH


@dataclass(frozen=True)
class Options:
    """`given` is by column name. If there are `currencies`, only their rows are taken."""

    given: Mapping[str, str]
    currencies: frozenset[str]


def read_options(
    kind: Kind, given: Mapping[str, str | None], currencies: Iterable[str], zone: ZoneInfo, language: str
) -> Options:
    """Each is read as a cell of its column is. Raises ValueError."""
    columns = {column.name: column for column in kind.options}
    if kind.bank_tables:
        columns["currency"] = next(column for column in kind.columns if column.name == "currency")

    def read(name: str, text: str) -> str:
        if name not in columns:
            raise ValueError(f"A file of {kind.name} takes no option {name!r}.")
        try:
            return columns[name].form.read(text.strip(), Habits(zone, ".", SPREADSHEET_EPOCH))
        except Unreadable as cause:
            raise ValueError(f"{columns[name].heading(language)}: {cause.problem(language).message}") from None

    codes = (code for each in currencies for code in each.replace(",", " ").replace(";", " ").split())
    return Options(
        {name: read(name, text) for name, text in given.items() if text},
        frozenset(read("currency", code) for code in codes),
    )
