"""A worker as a child process: pickled messages in on standard input, and reports out."""

import gc
import os
import pickle
import signal
import sys
import threading
import traceback

from parallel_ea.runner.workers.messages import Report
from parallel_ea.runner.workers.worker import Worker


def main() -> None:
    # A terminal or a scheduler signals the whole group, and the driver still wants our best plan.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    # Whatever a library prints must not end up among the reports.
    reports = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    writing = threading.Lock()

    def report(message: Report) -> None:
        try:
            with writing:
                reports.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
                reports.flush()
        except OSError:
            os._exit(0)

    gc.disable()  # imports make many objects and no garbage
    worker = Worker(report)
    gc.freeze()
    gc.enable()
    threading.Thread(target=_listen, args=(worker,), daemon=True).start()
    worker.serve()


def _listen(worker: Worker) -> None:
    """The pipe closes when the driver ends, however it ends, and so does this process."""
    try:
        while True:
            worker.tell(pickle.load(sys.stdin.buffer))
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(1)


if __name__ == "__main__":
    main()
