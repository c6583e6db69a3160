"""Solve the MIP in a process that can be killed, since solvers overrun and ignore Ctrl-C."""

import signal
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import suppress
from queue import Empty, SimpleQueue
from tempfile import TemporaryDirectory

from parallel_ea.errors import SolveError
from parallel_ea.exact.mip.outcome import NOTHING_YET, MipOutcome
from parallel_ea.model.instance import Instance
from parallel_ea.processes import ChildProcess, Exited

HEARTBEAT = 0.2
WRAP_UP_SHARE, LONGEST_WRAP_UP = 0.05, 10.0
"""The solver's own limit comes this much earlier, so that it can state its last bound."""

Inbox = SimpleQueue[MipOutcome | Exception | Exited]


def follow_mip(
    instance: Instance, seconds_left: Callable[[], float], solver: str, memory: float
) -> Generator[MipOutcome, None, None]:
    """The latest outcome, at least every HEARTBEAT. Closing the iterator kills the solver."""
    seconds, inbox = seconds_left(), Inbox()
    deadline = time.time() + seconds - min(WRAP_UP_SHARE * seconds, LONGEST_WRAP_UP)
    with TemporaryDirectory() as scratch:
        # Some solvers set their own handler for Ctrl-C.
        child = ChildProcess(f"{__package__}.child", inbox.put, {"TMPDIR": scratch}, True)
        try:
            child.send((instance, deadline, solver, memory))
            yield from _outcomes(inbox, seconds_left, solver)
        finally:
            child.end()


def _outcomes(inbox: Inbox, seconds_left: Callable[[], float], solver: str) -> Iterator[MipOutcome]:
    latest = NOTHING_YET
    while (left := seconds_left()) > 0 or not inbox.empty():
        with suppress(Empty):
            match inbox.get(timeout=min(max(left, 0), HEARTBEAT)):
                case Exited(0):
                    return
                case Exited(status) as exited:
                    guess = ", perhaps for lack of memory" if status == -signal.SIGKILL else ""
                    raise SolveError(f"{solver} did not finish: {exited}{guess}")
                case Exception() as error:
                    raise error
                case MipOutcome() as outcome:
                    latest = outcome
        yield latest
