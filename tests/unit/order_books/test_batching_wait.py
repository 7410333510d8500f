from types import SimpleNamespace

import pytest

from cornex_matching.order_entry import batching_wait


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
    monkeypatch.setattr(batching_wait, "time", clocks)
    monkeypatch.setattr(batching_wait, "asyncio", SimpleNamespace(sleep=sleep))
    with pytest.raises(StopIteration):
        batching_wait.batching_wait(lambda: waiting + arrivals_a_pause * len(slept)).send(None)
    assert len(slept) == pauses
