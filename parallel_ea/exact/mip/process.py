"""Solve the MIP in a process that can be killed, since solvers overrun and ignore Ctrl-C."""

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Generator, Iterator
from contextlib import suppress
from pathlib import Path
from queue import Empty, SimpleQueue
from tempfile import TemporaryDirectory
from threading import Thread

from parallel_ea.errors import SolveError
from parallel_ea.exact.mip.outcome import NOTHING_YET, MipOutcome
from parallel_ea.model.instance import Instance

HEARTBEAT = 0.2
WRAP_UP_SHARE, LONGEST_WRAP_UP = 0.05, 10.0
"""The solver's own limit comes this much earlier, so that it can state its last bound."""


def follow_mip(
    instance: Instance, seconds: float, solver: str, memory: float
) -> Generator[MipOutcome, None, None]:
    """The latest outcome, at least every HEARTBEAT. Closing the iterator kills the solver."""
    deadline = time.monotonic() + seconds
    limit = time.time() + seconds - min(WRAP_UP_SHARE * seconds, LONGEST_WRAP_UP)
    request = pickle.dumps((instance, limit, solver, memory))
    inbox: SimpleQueue[MipOutcome | Exception | None] = SimpleQueue()
    with TemporaryDirectory() as scratch:
        log = Path(scratch, "log")
        child = _start(log)
        relay = Thread(target=_relay, args=(child, request, inbox), daemon=True)
        try:
            relay.start()
            yield from _outcomes(inbox, deadline)
            if time.monotonic() < deadline and child.wait():
                raise _crash(solver, child.returncode, log)
        finally:
            child.kill()
            relay.join()
            with suppress(OSError):
                child.communicate()


def _start(log: Path) -> subprocess.Popen[bytes]:
    with log.open("wb") as errors:
        return subprocess.Popen(
            [sys.executable, "-P", "-m", "parallel_ea.exact.mip.child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=errors,
            env=os.environ | {"TMPDIR": str(log.parent), "PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,  # out of reach of the terminal's Ctrl-C
        )


def _relay(child: subprocess.Popen[bytes], request: bytes, inbox: SimpleQueue) -> None:
    assert child.stdin and child.stdout
    with suppress(OSError, EOFError, pickle.UnpicklingError):
        child.stdin.write(request)
        child.stdin.flush()
        while True:
            inbox.put(pickle.load(child.stdout))
    inbox.put(None)


def _outcomes(inbox: SimpleQueue, deadline: float) -> Iterator[MipOutcome]:
    latest = NOTHING_YET
    while (left := deadline - time.monotonic()) > 0 or not inbox.empty():
        with suppress(Empty):
            message = inbox.get(timeout=min(max(left, 0), HEARTBEAT))
            if message is None:
                return
            if isinstance(message, Exception):
                raise message
            latest = message
        yield latest


def _crash(solver: str, code: int, log: Path) -> SolveError:
    last_lines = log.read_text(errors="replace").strip().splitlines()[-1:]
    cause = "it was killed, perhaps for lack of memory" if code == -9 else "".join(last_lines)
    return SolveError(f"{solver} ended with status {code}: {cause}")
