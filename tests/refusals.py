import re
from contextlib import contextmanager

import pytest

from cornex_core.refusal import Refusal
from cornex_sentences import sentence


@contextmanager
def rule_refuses(words="", /, *, reason=None, **values):
    """Expect a rule to refuse, with this reason and these typed values, and with the pattern in its sentence."""
    with pytest.raises(Refusal) as caught:
        yield caught
    refusal = caught.value
    assert re.search(words, sentence(refusal)), sentence(refusal)
    assert reason in (None, refusal.reason), refusal.reason
    assert {name: refusal.explanation.values[name] for name in values} == values
