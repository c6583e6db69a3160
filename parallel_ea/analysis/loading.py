"""Opening whatever a folder holds: a result or a sweep."""

from typing import Any

from parallel_ea.analysis.sweeps.sweep import Sweep, load_sweep
from parallel_ea.formats.results.locations import Location, open_store
from parallel_ea.formats.results.result import Result, load_from
from parallel_ea.formats.results.store import Store
from parallel_ea.formats.results.summary import IsSweepError


# With `Any` in place of `Sweep`, a program that only opens results needs no check of the type.
def load(path: Location | Result | Sweep) -> Result | Any:
    """Open the `Result` or `Sweep` at a `path` or URI, also while it is written, or killed."""
    return path if isinstance(path, Result | Sweep) else opened(open_store(path))


def opened(store: Store) -> Result | Sweep:
    try:
        return load_from(store)
    except IsSweepError:
        return load_sweep(store)
