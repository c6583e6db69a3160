"""A worker as a child process."""

import gc

from parallel_ea.processes import ParentProcess
from parallel_ea.runner.workers.worker import WorkerLoop


def main() -> None:
    driver = ParentProcess()
    gc.disable()  # imports make many objects and no garbage
    worker = WorkerLoop(driver.send)
    gc.freeze()
    gc.enable()
    driver.listen(worker.tell)
    worker.serve()


if __name__ == "__main__":
    main()
