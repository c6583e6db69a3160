"""What the tests of the search, the bound and the MIP share."""

import numpy as np
from hypothesis import strategies as st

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


def run_from(instance, start, spec, baseline=None):
    searcher = Searcher(instance, start, baseline)
    return searcher.begin(spec), searcher._context


def walk(instance, start, seed, search="anneal", baseline=None):
    """The last bookings of a run, its own running count of their gain, and its outcome."""
    # Still hot at its end, so that the last state is not just the best one.
    spec = RunSpec(seed, iterations=6000, search=search, cooling=(0, 0.1))
    run, context = run_from(instance, start, spec, baseline)
    outcome = run.complete(None)
    gain = run.state.run["score"] / context.costs.scale
    return run.state.grid[:, PADDING:-PADDING], gain, outcome


def whole_part(instance, bookings):
    everyone, everything = (np.arange(len(names)) for names in (bookings, instance.engagements))
    owned = np.ones(bookings.shape, bool)
    return Part(range(instance.calendar.weeks), everyone, everything, bookings, owned)
