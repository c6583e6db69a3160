"""One solve as a child process: its order comes in on standard input, and JSON lines go out.

The solve stops, and keeps its best plan, when standard input closes. So it never outlives the page.
"""

import json
import os
import pickle
import sys
import threading
from contextlib import suppress
from typing import Any

from parallel_ea.errors import InputError, SolveError
from parallel_ea.runner.progress import Listener, SolveProgress
from parallel_ea.runner.solve import run_solve


class Reporter(Listener):
    def __init__(self) -> None:
        # Whatever a library prints must not end up among the reports.
        self._pipe = os.fdopen(os.dup(1), "w", buffering=1)
        os.dup2(2, 1)

    def progress(self, progress: SolveProgress) -> None:
        self.report(**progress._asdict())

    def notice(self, text: str) -> None:
        self.report(notice=text)

    def report(self, **news: Any) -> None:
        with suppress(OSError):
            print(json.dumps(news), file=self._pipe)


def main() -> None:
    reporter, stop = Reporter(), threading.Event()
    job, options = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_await_close, args=(stop,), daemon=True).start()
    try:
        result = run_solve(lambda *_: job, options, listener=reporter, stop=stop)
    except (InputError, SolveError) as error:
        reporter.report(status="failed", notice=str(error))
    else:
        figures = ("status", "score", "objectives", "bound", "gap")
        summary = result.summary
        reporter.report(seconds=summary["wall_seconds"], **{key: summary[key] for key in figures})


def _await_close(stop: threading.Event) -> None:
    os.read(0, 1)
    stop.set()


if __name__ == "__main__":
    main()
