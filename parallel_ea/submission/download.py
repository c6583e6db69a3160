"""Copying a job's result from the head, also while it is written."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath

from parallel_ea.errors import InputError, SolveError
from parallel_ea.formats.results.folder import ASSIGNMENT, holds_result
from parallel_ea.formats.results.locations import Location, open_store
from parallel_ea.formats.results.result import Result, load_from
from parallel_ea.formats.results.store import MemoryStore, Store
from parallel_ea.formats.results.summary import SUMMARY, stored_summary
from parallel_ea.formats.results.tables import RUNS, TRACE, read_log
from parallel_ea.submission import layout
from parallel_ea.submission.dashboard import Dashboard

THREADS = 8


def download(dashboard: Dashboard, node: str, job_id: str, running: bool) -> Result:
    """Into memory."""
    root = f"{layout.job_folder(job_id)}/{layout.RESULT}/"
    listed = (name.removeprefix(root) for name in dashboard.log_names(node, f"{root}**/*"))
    names = {name for name in listed if _is_content(name)}
    if SUMMARY not in names:
        raise SolveError(f"the result of job {job_id} is no longer on the head")
    store = MemoryStore()

    def copy(name: str) -> None:
        store.write(name, dashboard.log_file(node, root + name))

    # A part of the runs implies its trace, and no run is better than a plan that is read after it.
    traces = {name.replace(RUNS, TRACE) for name in names if name.startswith(RUNS)}
    first = {name for name in names if not name.startswith(TRACE)} - {ASSIGNMENT}
    with ThreadPoolExecutor(THREADS) as threads:
        list(threads.map(copy, first | traces))
    copy(ASSIGNMENT)

    summary = replace(stored_summary(store), job=job_id, runs=len(read_log(store, RUNS)))
    if summary.status == "running":
        summary = replace(summary, status="interrupted", ended_by="fetch" if running else "kill")
    store.write(SUMMARY, summary.to_bytes())
    return load_from(store)


def load_in_place(uri: str, out: Location | None) -> Result:
    """A job's record has its URI without keys or endpoint, so it takes `out` to open it."""
    if out is None or (store := open_store(out)).path != uri:
        raise InputError(
            f"this job stores its result in {uri}, and not on the cluster: "
            "open it there, with that URI as --out or in `load`"
        )
    return load_from(store)


def check_replaceable(store: Store, job_id: str, force: bool) -> None:
    """What was fetched while this job ran needs no `force`, since a later copy only adds to it."""
    if not holds_result(store) or force:
        return
    with suppress(InputError):
        summary = stored_summary(store)
        if summary.job == job_id and summary.ended_by == "fetch":
            return
    raise InputError(
        f"{store.path} already holds a result: overwrite it with --force, or choose another --out"
    )


def _is_content(name: str) -> bool:
    """Not a folder, a lock or a draft, nor a name that would lead out of the result."""
    parts = PurePosixPath(name).parts
    return not name.endswith("/") and "\\" not in name and not any(p[0] in "./" for p in parts)
