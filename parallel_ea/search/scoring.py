"""The objectives of a run's bookings, recounted with the compiled flow and the true weights."""

import numpy as np

from parallel_ea.compiled.network import Network
from parallel_ea.compiled.problem import Problem
from parallel_ea.model.arrays import NONE, Floats
from parallel_ea.model.formulas import OF_WORK
from parallel_ea.model.instance import Instance
from parallel_ea.model.objectives import Objectives
from parallel_ea.model.score import count_bookings, with_work
from parallel_ea.search.state import PADDING, State
from parallel_ea.search.teams import recount


def count_work(instance: Instance, problem: Problem, state: State, network: Network) -> Floats:
    """Calls `recount`, and returns the work of the state's cells, as in `Outcome.work`."""
    work = np.zeros((len(problem.cells), len(OF_WORK)))
    recount(problem, state, network, work)
    work[:, 1] *= instance.priority[state.engagements[problem.cells["engagement"]]]
    return work / 100


def count_whole(instance: Instance, state: State, work: Floats) -> Objectives:
    grid = state.grid[:, PADDING:-PADDING]
    employee, day = np.nonzero(grid != NONE)
    return with_work(count_bookings(instance, employee, day, grid[employee, day]), work)
