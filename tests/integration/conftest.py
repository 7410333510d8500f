import io
import sys
from types import SimpleNamespace

import pytest

from cornex_cli import main


@pytest.fixture
def own_state_folder(monkeypatch, tmp_path):
    """The CLI notes there what it has sent."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    return tmp_path / "state"


@pytest.fixture
def run_cli(monkeypatch, capsys, own_state_folder):
    """The `cornex` command in this process, which saves a second's imports at each run."""

    def run(line, *more, stdin="", **variables):
        with monkeypatch.context() as patch:
            patch.setattr(sys, "argv", ["cornex", *line.split(), *map(str, more)])
            patch.setattr(sys, "stdin", io.StringIO(stdin))
            patch.setattr(main.app, "registered_groups", list(main.app.registered_groups))
            for name, value in variables.items():
                patch.setenv(f"CORNEX_{name.upper()}", str(value))
            capsys.readouterr()
            with pytest.raises(SystemExit) as ended:
                main.main()
        out, err = capsys.readouterr()
        return SimpleNamespace(returncode=ended.value.code, stdout=out, stderr=err)

    return run
