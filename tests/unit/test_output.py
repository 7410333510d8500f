from datetime import UTC

from cornex import models
from cornex_cli.output import Printer

COMMODITIES = [models.Commodity(code="BR", name="[red]Brent oil[/red]", unit="bbl")]


def test_a_table_too_wide_for_the_terminal_is_printed_a_record_at_a_time(capsys, monkeypatch):
    for columns, words in (
        ("80", "code name unit BR [red]Brent oil[/red] bbl"),
        ("30", "1 code BR name [red]Brent oil[/red] unit bbl"),
    ):
        monkeypatch.setenv("COLUMNS", columns)
        Printer(UTC).models(COMMODITIES)
        assert " ".join(capsys.readouterr().out.replace("─", "").split()) == words
