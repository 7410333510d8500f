from types import SimpleNamespace

import pytest

from cornex_matching import crowd


@pytest.mark.parametrize(
    ("waiting", "arrivals_a_pause", "busy_share", "pauses"),
    [(48, 0, 1, 0), (0, 1, 0.3, 1), (8, 10, 0.8, 4), (0, 0, 1, 13)],
    ids=["enough already", "an idle loop", "until there are enough", "never for long"],
)
def test_a_round_waits_only_while_the_loop_is_busy(monkeypatch, waiting, arrivals_a_pause, busy_share, pauses):
    slept = []

    async def sleep(seconds):
        slept.append(seconds)

    clocks = SimpleNamespace(monotonic=lambda: sum(slept), thread_time=lambda: busy_share * sum(slept))
    monkeypatch.setattr(crowd, "time", clocks)
    monkeypatch.setattr(crowd, "asyncio", SimpleNamespace(sleep=sleep))
    with pytest.raises(StopIteration):
        crowd.let_in(lambda: waiting + arrivals_a_pause * len(slept)).send(None)
    assert len(slept) == pauses
