"""What the tests of the search, the bound and the MIP share."""

import numpy as np
from hypothesis import strategies as st

from parallel_ea.compiled.firm import CompiledFirm
from parallel_ea.exact.bound.compute import compute_bound
from parallel_ea.exact.bound.links.compute import epoch_bounds
from parallel_ea.exact.bound.relaxed_firm import RelaxedFirm
from parallel_ea.model.costs import Costs
from parallel_ea.model.practice.staffing import Staffing
from parallel_ea.search.searcher import Searcher
from parallel_ea.search.spec import Part, RunSpec
from parallel_ea.search.state import PADDING
from tests.firms import random_firm

seeds = st.integers(0, 2**32)


def firms(*shapes, **options):
    """Random firms in any of these shapes: employees, engagements, and span in calendar days."""
    return st.builds(
        lambda seed, shape: random_firm(seed, *shape, **options), seeds, st.sampled_from(shapes)
    )


def searcher_of(instance, start=None, baseline=None, candidates=None, keep_idle=True):
    start = None if start is None else Staffing(start)
    return Searcher(CompiledFirm.of(instance, baseline, keep_idle), start, candidates)


def bound_of(instance, baseline=None, keep_idle=True, **how):
    return compute_bound(CompiledFirm.of(instance, baseline, keep_idle), **how)


def epochs_of(instance, epochs, effort, baseline=None, keep_idle=True):
    return epoch_bounds(CompiledFirm.of(instance, baseline, keep_idle), epochs, effort)


def solving(instance, solver):
    """A relaxed firm, and a solver of that kind for its pieces."""
    firm = CompiledFirm.of(instance)
    relaxed = RelaxedFirm(firm.practice)
    return relaxed, solver(firm.problem, relaxed.arrays, firm.coupling)


def walk(instance, start, seed, search="anneal", baseline=None):
    """The last bookings of a run, its own running count of their gain, and its outcome."""
    # Still hot at its end, so that the last state is not just the best one.
    spec = RunSpec(seed, iterations=6000, search=search, cooling=(0, 0.1))
    run = searcher_of(instance, start, baseline).begin(spec)
    outcome = run.complete(None)
    gain = run.state.run["score"] / Costs.of(instance).scale
    return run.state.grid[:, PADDING:-PADDING], gain, outcome


def whole_part(instance, bookings):
    everyone, everything = (np.arange(len(names)) for names in (bookings, instance.engagements))
    owned = np.ones(bookings.shape, bool)
    return Part(
        range(instance.calendar.weeks),
        everyone,
        everything,
        Staffing(bookings),
        owned,
        0 * everyone,
    )
