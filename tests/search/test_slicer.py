import pytest

from parallel_ea.search import slicer
from parallel_ea.search.spec import RunSpec

EACH = 1e-6


@pytest.mark.parametrize(("spared", "ends_at"), [(0, 10), (1_000_000, 9), (10**9, 7.5)])
def test_time_is_left_for_the_closing_moves_but_at_most_a_quarter(spared, ends_at, monkeypatch):
    class Clock:
        now = 0.0

        @classmethod
        def monotonic(cls):
            return cls.now

    monkeypatch.setattr(slicer, "time", Clock)
    cutter = slicer.Slicer(RunSpec(0, seconds=10))
    for stage, count in cutter.slices(lambda: False, spared):  # noqa: B007
        Clock.now += count * EACH
    assert Clock.now == pytest.approx(ends_at, abs=2 * slicer.SLICE_SECONDS)
    assert stage == cutter.stages - 1
