from datetime import UTC
from decimal import Decimal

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


def test_a_long_list_that_is_too_wide_keeps_its_main_columns(capsys, monkeypatch):
    sums = {"net": Decimal(100), "vat": Decimal(22), "total": Decimal(122)}
    line = models.InvoiceLine(description="Fee", code="a_long_code_" * 5, quantity=Decimal(1), **sums)
    monkeypatch.setenv("COLUMNS", "60")
    Printer(UTC).models([line, line])
    words = "description quantity net vat total Fee 1 100 22 122 Fee 1 100 22 122 For all columns,"
    assert " ".join(capsys.readouterr().out.replace("─", "").split()).startswith(words)
