"""Copying a job's result from the head, also while it is written."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from pathlib import PurePosixPath

from parallel_ea.analysis.loading import opened
from parallel_ea.analysis.sweeps.sweep import Sweep
from parallel_ea.errors import InputError, SolveError
from parallel_ea.formats.outputs import holds
from parallel_ea.formats.results.folder import ASSIGNMENT, ResultFolder
from parallel_ea.formats.results.locations import Location, open_store
from parallel_ea.formats.results.result import Result, load_from
from parallel_ea.formats.results.store import MemoryStore, Store
from parallel_ea.formats.results.summary import SUMMARY, SWEEP
from parallel_ea.formats.results.sweep_folder import SweepFolder, stored_rows
from parallel_ea.formats.results.sweep_summary import SweepSummary, stored_state
from parallel_ea.formats.results.tables import RUNS, TRACE, read_log
from parallel_ea.privacy import Origin
from parallel_ea.submission import layout
from parallel_ea.submission.dashboard import Dashboard
from parallel_ea.submission.status import JobStatus

THREADS = 8


def download(
    dashboard: Dashboard, node: str, status: JobStatus, root: str | None, origin: Origin
) -> Result | Sweep:
    """Into memory."""
    root, store = root or f"{layout.job_folder(status.id)}/{layout.RESULT}/", MemoryStore()
    store.made_from(origin)
    if (SWEEP if status.sweep else SUMMARY) not in (names := _listed(dashboard, node, root)):
        raise SolveError(f"the result of job {status.id} is no longer on the head")
    with ThreadPoolExecutor(THREADS) as threads:
        for some in map(sorted, _stages(names, bool(status.sweep))):
            copies = threads.map(lambda name: dashboard.log_file(node, root + name), some)
            store.replace([], dict(zip(some, copies, strict=True)))
    summary = replace(stored_state(store), job=status.id)
    if summary.status == "running":
        ended_by = "kill" if status.ended else "fetch"
        summary = replace(summary, status="interrupted", ended_by=ended_by)
    if isinstance(summary, SweepSummary):
        return Sweep(summary, stored_rows(store), store)
    store.write(SUMMARY, replace(summary, runs=len(read_log(store, RUNS))).to_bytes())
    return load_from(store)


def kept_folder(dashboard: Dashboard, node: str, job_id: str) -> str | None:
    """Where the head has kept a result that its store did not take."""
    pattern = f"{layout.job_folder(job_id)}/{layout.KEPT}/*/*.json"
    try:
        return next((n[: n.rindex("/") + 1] for n in dashboard.log_names(node, pattern)), None)
    except SolveError:  # the head is gone, but the store may be there
        return None


def load_in_place(uri: str, out: Location | None) -> Result | Sweep:
    """A job's record has its URI without keys or endpoint, so it takes `out` to open it."""
    if out is None or (store := open_store(out)).path != uri:
        raise InputError(
            f"this job stores its result in {uri}, and not on the cluster: "
            "open it there, with that URI as --out or in `load`"
        )
    return opened(store)


def check_replaceable(store: Store, job_id: str, force: bool, is_sweep: bool = False) -> None:
    """What was fetched while this job ran needs no `force`, since a later copy only adds to it."""
    if not holds(store, (SweepFolder if is_sweep else ResultFolder).kind) or force:
        return
    with suppress(InputError):
        summary = stored_state(store)
        if summary.job == job_id and summary.ended_by == "fetch":
            return
    raise InputError(
        f"{store.path} already holds a result: overwrite it with --force, or choose another --out"
    )


def _stages(names: set[str], is_sweep: bool) -> tuple[set[str], set[str]]:
    """No summary and no run is better than a plan that is read after it."""
    if is_sweep:
        summaries = {name for name in names if name.endswith(".json")}
        return summaries, names - summaries
    # A part of the runs implies its trace.
    traces = {name.replace(RUNS, TRACE) for name in names if name.startswith(RUNS)}
    others = {name for name in names if not name.startswith(TRACE)} - {ASSIGNMENT}
    return others | traces, {ASSIGNMENT}


def _listed(dashboard: Dashboard, node: str, root: str) -> set[str]:
    names = (name.removeprefix(root) for name in dashboard.log_names(node, f"{root}**/*"))
    return set(filter(_is_content, names))


def _is_content(name: str) -> bool:
    """Not a folder, a lock or a draft, nor a name that would lead out of the result."""
    parts = PurePosixPath(name).parts
    return not name.endswith("/") and "\\" not in name and not any(p[0] in "./" for p in parts)
