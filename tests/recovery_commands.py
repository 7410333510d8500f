"""The commands that docs/signing-in.md gives for recovering an operator."""

import re
import shlex
from pathlib import Path

_PAGE = Path(__file__).parent.parent / "docs" / "signing-in.md"


def documented_recovery(first_word):
    """The words of the one command that starts so."""
    (line,) = re.findall(rf"^{first_word} (?:.* )?recover-operator .*$", _PAGE.read_text(), re.M)
    return shlex.split(line, comments=True)
