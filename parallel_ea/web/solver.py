"""One solve as a child process of the page: its job comes in, and its progress goes out.

The solve stops, and keeps its best plan, when its input closes. So it never outlives the page.
"""

import threading

from parallel_ea.errors import InputError, SolveError
from parallel_ea.processes import ParentProcess
from parallel_ea.runner.progress import Listener, SolveProgress
from parallel_ea.runner.session import Environment
from parallel_ea.runner.solve import run_solve


class Reporter(Listener):
    def __init__(self, parent: ParentProcess) -> None:
        self._parent = parent

    def progress(self, progress: SolveProgress) -> None:
        self._parent.send(progress._asdict())

    def notice(self, text: str) -> None:
        self._parent.send({"notice": text})


def main() -> None:
    parent, stop = ParentProcess(), threading.Event()
    job, options = parent.receive()
    parent.listen(on_close=stop.set)
    try:
        summary = run_solve(lambda *_: job, options, Environment(Reporter(parent), stop)).summary
    except (InputError, SolveError) as error:
        parent.send({"status": "failed", "notice": str(error)})
    else:
        figures = {key: summary[key] for key in ("status", "score", "objectives", "bound", "gap")}
        parent.send(figures | {"seconds": summary.wall_seconds})


if __name__ == "__main__":
    main()
