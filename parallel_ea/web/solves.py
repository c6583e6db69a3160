"""The solves that the page has started. Each has a process, so that the page stays quick."""

import threading
from pathlib import Path
from typing import Any

from parallel_ea.errors import InputError
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.processes import ChildProcess, Exited
from parallel_ea.runner.job import Job

MOST_AT_ONCE = 8
MOST_POINTS = 100
TRACED = ("seconds", "score", "bound", "objectives")
MOST_NOTICES = 5
CLOSING_SECONDS = 30


class Solve:
    """`state` is replaced and never changed, so that any thread may read it."""

    def __init__(self, job: Job, options: SolveOptions) -> None:
        self.state: dict[str, Any] = {
            "status": "running",
            "phase": "starting",
            "around_edits": job.baseline is not None and job.replan is None,
            "history": [],
            "notices": [],
        }
        # Ctrl-C is for the server, which then stops its solves in good order.
        self._process = ChildProcess(f"{__package__}.solver", self._hear, own_session=True)
        self._process.send((job, options))

    @property
    def is_running(self) -> bool:
        return self.state["status"] == "running"

    def stop(self) -> None:
        self._process.close_input()

    def wait(self) -> None:
        self._process.end(CLOSING_SECONDS)

    def _hear(self, news: dict[str, Any] | Exited) -> None:
        if isinstance(news, Exited):
            if not self.is_running:
                return
            news = {"status": "failed", "notice": f"The solve failed: {news}"}
        state = self.state | news
        if notice := state.pop("notice", None):
            state["notices"] = [*state["notices"], notice][-MOST_NOTICES:]
        if "score" in news and state["phase"] in ("searching", "saving"):
            state["history"] = _extended(state["history"], {key: news[key] for key in TRACED})
        self.state = state


def _extended(history: list[dict[str, Any]], point: dict[str, Any]) -> list[dict[str, Any]]:
    """Thinned to points that are evenly apart, but always up to the latest."""
    spacing = point["seconds"] / MOST_POINTS
    if len(history) > 1 and history[-1]["seconds"] - history[-2]["seconds"] < spacing:
        history = history[:-1]
    return [*(history[::2] if len(history) > 2 * MOST_POINTS else history), point]


class Solves:
    """By the folder of their result."""

    def __init__(self, ray: str | None) -> None:
        self.ray = ray
        self._solves: dict[Path, Solve] = {}
        self._lock = threading.Lock()

    def start(self, job: Job, out: Path, time: str, workers: int | None, on_ray: bool) -> None:
        if on_ray and not self.ray:
            raise InputError("this page has no cluster: start it with `parallel-ea ui --ray`")
        ray = self.ray if on_ray else None
        options = SolveOptions.of(out=out, time=time, workers=workers, ray=ray)
        with self._lock:
            running = [path for path, solve in self._solves.items() if solve.is_running]
            if out in running:
                raise InputError(f"{out.name} is taken: choose another name")
            if len(running) >= MOST_AT_ONCE:
                raise InputError(f"{MOST_AT_ONCE} solves are running: wait for one, or stop one")
            self._solves[out] = Solve(job, options)

    def states(self) -> dict[Path, dict[str, Any]]:
        with self._lock:
            return {path: solve.state for path, solve in self._solves.items()}

    def stop(self, path: Path) -> None:
        if solve := self._solves.get(path):
            solve.stop()

    def forget(self, path: Path) -> None:
        with self._lock:
            if path in self._solves and not self._solves[path].is_running:
                del self._solves[path]

    def close(self) -> None:
        for solve in self._solves.values():
            solve.stop()
        for solve in self._solves.values():
            solve.wait()
