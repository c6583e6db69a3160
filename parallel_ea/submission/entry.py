"""The job itself, on the head. It imports little before it has checked what is installed there."""

import json
import os
import platform
import shutil
import sys
import time
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from parallel_ea.errors import InputError, SolveError
from parallel_ea.runner.progress import Listener, SolveProgress
from parallel_ea.submission import layout

OLDEST_PYTHON = (3, 11)
NEWS_SECONDS = 0.5
NOTICES_KEPT = 50


class NewsFile(Listener):
    """The latest progress and notices, for whoever asks from home."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._progress: SolveProgress | None = None
        self._notices: list[tuple[int, str]] = []
        self._written = 0.0

    def progress(self, progress: SolveProgress) -> None:
        self._progress = progress
        if progress.phase == "saving" or time.monotonic() - self._written > NEWS_SECONDS:
            self._write()

    def notice(self, text: str) -> None:
        super().notice(text)
        number = self._notices[-1][0] + 1 if self._notices else 1
        self._notices = [*self._notices, (number, text)][-NOTICES_KEPT:]
        self._write()

    def _write(self) -> None:
        self._written = time.monotonic()
        news = {"progress": self._progress and self._progress._asdict(), "notices": self._notices}
        draft = self._path.with_suffix(".new")
        with suppress(OSError):  # the solve has its own way with a full disk
            draft.write_text(json.dumps(news))
            draft.replace(self._path)


def main(job_id: str) -> None:
    started = time.monotonic() - time.process_time()
    request = json.loads(Path(layout.REQUEST).read_text())
    try:
        _check_versions(request["numba"])
        _solve(job_id, request["options"], started)
    except ModuleNotFoundError as error:
        package = str(error.name).partition(".")[0]
        _fail(f"the head lacks the package {package}: install parallel-ea on every node")
    except (InputError, SolveError) as error:
        _fail(str(error))


def _check_versions(numba_at_home: str) -> None:
    if sys.version_info < OLDEST_PYTHON:
        oldest = ".".join(map(str, OLDEST_PYTHON))
        raise SolveError(
            f"the cluster has Python {platform.python_version()}, not {oldest} or later"
        )
    if version("numba").split(".")[:2] != numba_at_home.split(".")[:2]:
        raise SolveError(
            f"the cluster has Numba {version('numba')}, and the submitted code needs "
            f"{numba_at_home}: install the same parallel-ea on every node"
        )


def _solve(job_id: str, options: dict, started: float) -> None:
    from ray._private import worker

    from parallel_ea.options.declaration import SolveOptions
    from parallel_ea.runner.session import Environment
    from parallel_ea.runner.solve import run_solve
    from parallel_ea.runner.workers.ray_session import ray_session

    with ray_session("auto"):
        folder = Path(worker.global_worker.node.get_logs_dir_path(), layout.job_folder(job_id))
        folder.mkdir(parents=True)
        if Path(layout.EARLIER).exists():
            shutil.copytree(layout.EARLIER, folder / layout.RESULT)
        options |= {"ray": "auto", "out": options.get("out") or os.fspath(folder / layout.RESULT)}
        environment = Environment(NewsFile(folder / layout.NEWS), started=started)
        run_solve(layout.INSTANCE, SolveOptions.of(**options), environment)


def _fail(cause: str) -> None:
    sys.exit("\n".join(layout.ERROR + line for line in cause.splitlines()))


if __name__ == "__main__":
    main(sys.argv[1])
