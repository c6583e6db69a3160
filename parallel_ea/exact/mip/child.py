"""The solver's own process: a request comes in on standard input, and outcomes go out."""

import os
import pickle
import signal
import sys
import threading
import time

from parallel_ea.errors import InputError, SolveError
from parallel_ea.exact.mip.solve import solve_mip


def main() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # a scheduler sends it to all; the parent decides
    # Solvers print to standard output, so the messages move to a descriptor of their own.
    messages = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    instance, deadline, solver, memory = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_parent, daemon=True).start()

    def send(message: object) -> None:
        pickle.dump(message, messages)
        messages.flush()

    try:
        solve_mip(instance, deadline - time.time(), solver, memory=memory, report=send)
    except (InputError, SolveError) as error:
        send(error)
    os._exit(0)  # freeing a large model takes seconds


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    main()
