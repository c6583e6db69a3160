"""Workers as child processes of this one. No port is opened, and no `__main__` is imported."""

import os
import pickle
import platform
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO

from parallel_ea.errors import SolveError
from parallel_ea.runner.workers.cpus import usable_cpus
from parallel_ea.runner.workers.executor import NOBODY, drain
from parallel_ea.runner.workers.messages import Capacity, Joined, Lost, Report

Reports = SimpleQueue[tuple[int, Report]]


class LocalExecutor:
    closing_seconds = 0.0

    def __init__(self, cpus: int | None = None) -> None:
        self._children: dict[int, _Child] = {}
        self._reports: Reports = SimpleQueue()
        self._reports.put((NOBODY, Capacity(cpus or usable_cpus())))

    def start_worker(self, worker: int) -> None:
        self._reports.put((worker, Joined(platform.node())))
        try:
            self._children[worker] = _Child(worker, self._reports)
        except (OSError, RuntimeError) as error:
            raise SolveError(f"cannot start worker {worker + 1}: {error}") from None

    def share(self, message: object) -> bytes:
        return pickle.dumps(message, pickle.HIGHEST_PROTOCOL)

    def send(self, worker: int, message: object) -> None:
        data = message if isinstance(message, bytes) else self.share(message)
        self._children[worker].outbox.put(data)

    def wait(self, seconds: float) -> list[tuple[int, Report]]:
        return list(drain(self._reports, seconds))

    def kill(self, worker: int) -> None:
        self._children.pop(worker).kill()

    def close(self) -> None:
        for child in self._children.values():
            child.kill()
        while self._children:
            self._children.popitem()[1].process.wait()


class _Child:
    """Each pipe has a thread, so that a frozen worker never blocks the driver."""

    def __init__(self, worker: int, reports: Reports) -> None:
        self._worker, self._reports = worker, reports
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        self.outbox: SimpleQueue[bytes | None] = SimpleQueue()
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "parallel_ea.runner.workers.worker_process"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._errors,
            env=_environment(),
        )
        threading.Thread(target=self._write, args=(self.process.stdin,), daemon=True).start()
        threading.Thread(target=self._read, args=(self.process.stdout,), daemon=True).start()

    def kill(self) -> None:
        self.process.kill()
        self.outbox.put(None)

    def _write(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while (data := self.outbox.get()) is not None:
                pipe.write(data)
                pipe.flush()

    def _read(self, pipe: IO[bytes]) -> None:
        with suppress(EOFError, pickle.UnpicklingError), pipe:
            while True:
                self._reports.put((self._worker, pickle.load(pipe)))
        self._reports.put((self._worker, Lost(self._cause_of_death())))

    def _cause_of_death(self) -> str:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(1)
        self.process.kill()
        status = self.process.wait()
        with self._errors as errors:
            errors.seek(0)
            last_words = errors.read().decode(errors="replace").strip().splitlines()[-1:]
        ending = f"was killed by signal {-status}" if status < 0 else f"exited with {status}"
        return ": ".join([f"its process {ending}", *last_words])


def _environment() -> dict[str, str]:
    """A worker imports what its driver would, and keeps to one core."""
    folders = [str(Path(folder).absolute()) for folder in sys.path]
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
    return {**os.environ, **threads, "PYTHONPATH": os.pathsep.join(folders)}
