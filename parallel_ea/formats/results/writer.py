"""A result for a plan that no search made, such as one that a planner has edited."""

from collections.abc import Mapping
from typing import Any

from parallel_ea.formats.origins import origin_of
from parallel_ea.formats.results.folder import ResultFolder, result_files
from parallel_ea.formats.results.locations import Location, open_store
from parallel_ea.formats.results.result import Result
from parallel_ea.formats.results.store import MemoryStore
from parallel_ea.formats.results.summary import Summary, plan_figures
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan


def write_result(
    path: Location | None,
    instance: Instance,
    plan: Plan,
    *,
    force: bool = False,
    files: Mapping[str, bytes] | None = None,
    **facts: Any,
) -> Result:
    """`facts`, such as `status`, `bound`, `wall_seconds` and `options`, go into the summary.

    Without a path the result stays in memory.
    """
    summary = Summary(**plan_figures(instance, plan), **facts)
    with ResultFolder(MemoryStore() if path is None else open_store(path)) as folder:
        folder.made_from(origin_of(instance))
        folder.create(
            result_files(instance, plan, folder.store) | dict(files or {}), summary, force
        )
    return Result(instance, plan, folder.signed(summary), folder.store)
