"""Cuts a run into slices that are short enough to see a deadline or a stop."""

import time
from collections.abc import Callable, Iterator

from parallel_ea.search.spec import RunSpec

SLICE_SECONDS, SHORTEST_STAGE = 0.02, 0.01
STAGES, LEAST_STAGES = 100, 14
"""A run of fixed length changes its settings only between stages, whatever the clock says."""


class Slicer:
    def __init__(self, spec: RunSpec) -> None:
        self._spec = spec
        self._started = time.monotonic()
        self.iterations = 0
        # Each stage costs a call from Python, so a run that cools only a little has few.
        self.stages = max(LEAST_STAGES, round(STAGES * (spec.cooling[1] - spec.cooling[0])))
        if spec.seconds and not spec.iterations and spec.part is None:
            self.stages = max(LEAST_STAGES, min(self.stages, int(spec.seconds / SHORTEST_STAGE)))

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    def slices(self, must_go_on: Callable[[], bool], spared: int) -> Iterator[tuple[int, int]]:
        """The stage and the number of iterations of each slice, until a limit is reached.

        Time is left for `spared` further iterations, at the pace so far.
        """
        limit, length, stages = self._spec.seconds, self._spec.iterations, self.stages
        aim = SLICE_SECONDS if limit is None else min(SLICE_SECONDS, limit / stages + 1e-3)
        set_up, size = self.seconds, 4
        while self.iterations != length:
            now = self.seconds
            if self._spec.seconds and self.iterations:
                closing = spared * (now - set_up) / self.iterations
                limit = self._spec.seconds - min(closing, self._spec.seconds / 4)
            if limit is not None and now >= limit and not must_go_on():
                return
            late = 0.0 if limit is None else min((now - set_up) / max(limit - set_up, 1e-9), 0.999)
            stage, count = int(late * stages), size
            if length is not None:
                stage = self.iterations * stages // length
                count = min(size, -(-(stage + 1) * length // stages) - self.iterations)
                # If time is going to run out first, the run still has to end at a low temperature.
                stage = max(stage, int((2 * late - 1) * stages))
            yield stage, count
            self.iterations += count
            size = max(1, min(4 * size, int(count * aim / max(self.seconds - now, 1e-6))))
