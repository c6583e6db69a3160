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
from parallel_ea.privacy import Access
from parallel_ea.runner.progress import Listener, SolveProgress, SweepProgress
from parallel_ea.submission import layout

OLDEST_PYTHON = (3, 11)
NEWS_SECONDS = 0.5
NOTICES_KEPT = 50


class NewsFile(Listener):
    """The latest progress and notices, for whoever asks from home."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._progress: SolveProgress | SweepProgress | None = None
        self._notices: list[tuple[int, str]] = []
        self._written, self._is_waiting = 0.0, False

    def progress(self, progress: SolveProgress) -> None:
        self._take(progress, is_urgent=progress.phase == "saving")

    def sweep_progress(self, progress: SweepProgress) -> None:
        self._take(progress, is_urgent=not progress.workers)

    def notice(self, text: str) -> None:
        super().notice(text)
        number = self._notices[-1][0] + 1 if self._notices else 1
        self._notices = [*self._notices, (number, text)][-NOTICES_KEPT:]
        self._write()

    def queue(self, is_waiting: bool) -> None:
        self._is_waiting = is_waiting
        self._write()

    def _take(self, progress: SolveProgress | SweepProgress, is_urgent: bool) -> None:
        is_urgent, self._progress = is_urgent or self._progress is None, progress
        if is_urgent or time.monotonic() - self._written > NEWS_SECONDS:
            self._write()

    def _write(self) -> None:
        self._written = time.monotonic()
        news: dict[str, object] = {"progress": None, "notices": self._notices}
        news["waiting"] = self._is_waiting
        if self._progress:
            kind = "sweep" if isinstance(self._progress, SweepProgress) else "progress"
            news[kind] = self._progress._asdict()
        draft = self._path.with_suffix(".new")
        with suppress(OSError):  # the solve has its own way with a full disk
            draft.write_text(json.dumps(news))
            draft.replace(self._path)


def main(job_id: str) -> None:
    upload = Path.cwd()
    # Nobody here knows who may read the tables at home. Notices in the job's log name people.
    for path in upload, *filter(Path.is_file, [Path("/dev/stderr")]):
        Access().narrow(path)
    request = json.loads(Path(layout.REQUEST).read_text())
    try:
        _check_versions(request["numba"])
        _solve(job_id, request["options"], request.get("sweep"), upload)
    except ModuleNotFoundError as error:
        package = str(error.name).partition(".")[0]
        _fail(f"the head lacks the package {package}: install parallel-ea on every node")
    except (InputError, SolveError) as error:
        _fail(str(error))
    finally:  # Ray would keep the upload for as long as its disk has room
        for name in layout.INSTANCE, layout.EARLIER:
            shutil.rmtree(upload / name, ignore_errors=True)
        for name in layout.START, layout.REQUEST:
            (upload / name).unlink(missing_ok=True)


def delete(job_id: str) -> None:
    from parallel_ea.runner.workers.ray_internals import logs_folder
    from parallel_ea.runner.workers.ray_session import ray_session

    with ray_session("auto"), suppress(FileNotFoundError):
        shutil.rmtree(logs_folder() / layout.job_folder(job_id))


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


def _solve(job_id: str, options: dict, sweep: dict | None, upload: Path) -> None:
    from parallel_ea.options.declaration import SolveOptions
    from parallel_ea.options.sweep import SweepOptions
    from parallel_ea.runner.session import Environment
    from parallel_ea.runner.solve import run_solve
    from parallel_ea.runner.sweeps.run import run_sweep
    from parallel_ea.runner.workers.ray_internals import forget_upload, logs_folder
    from parallel_ea.runner.workers.ray_session import ray_session

    with ray_session("auto"):
        forget_upload(layout.upload_uri(job_id))
        (upload / layout.REQUEST).unlink()  # it may hold keys
        folder = logs_folder() / layout.job_folder(job_id)
        folder.parent.mkdir(exist_ok=True)
        Access().make_folder(folder)
        # In the job's folder, they go with `delete` even after a kill.
        for name in layout.INSTANCE, layout.START, layout.EARLIER:
            if (upload / name).exists():
                shutil.move(upload / name, folder / name.replace(layout.EARLIER, layout.RESULT))
        os.chdir(folder)
        options |= {"ray": "auto", "out": options.get("out") or layout.RESULT}
        source = options.pop("source", None)
        given = SolveOptions.of(**options).changed(source=source)
        news = NewsFile(folder / layout.NEWS)
        environment = Environment(news, on_queue=news.queue)
        try:
            if sweep is None:
                run_solve(layout.INSTANCE, given, environment)
            else:
                run_sweep(layout.INSTANCE, given, SweepOptions.of(sweep), environment)
        finally:
            shutil.rmtree(layout.INSTANCE, ignore_errors=True)
            Path(layout.START).unlink(missing_ok=True)


def _fail(cause: str) -> None:
    sys.exit("\n".join(layout.ERROR + line for line in cause.splitlines()))


if __name__ == "__main__":
    (delete if layout.DELETE in sys.argv else main)(sys.argv[-1])
