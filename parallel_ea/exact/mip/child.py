"""The solver's own process: a request comes in, and outcomes go out."""

import os
import time

from parallel_ea.errors import InputError, SolveError
from parallel_ea.exact.mip.solve import solve_mip
from parallel_ea.processes import ParentProcess


def main() -> None:
    parent = ParentProcess()
    instance, deadline, solver, memory = parent.receive()
    parent.listen()
    try:
        solve_mip(instance, deadline - time.time(), solver, memory=memory, report=parent.send)
    except (InputError, SolveError) as error:
        parent.send(error)
    os._exit(0)  # freeing a large model takes seconds


if __name__ == "__main__":
    main()
