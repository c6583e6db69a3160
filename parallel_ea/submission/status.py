"""How a job stands, from what Ray knows of it and from the news that it writes."""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal

from parallel_ea.errors import SolveError
from parallel_ea.runner.progress import SolveProgress, SweepProgress
from parallel_ea.submission import layout
from parallel_ea.submission.dashboard import Dashboard

MARK, OUT = "parallel-ea", "parallel-ea-out"
"""Keys of a job's metadata: the version that submitted it, and the URI that it writes to."""

State = Literal["pending", "running", "finished", "stopped", "failed"]
STATES: dict[str, State] = {
    "PENDING": "pending",
    "RUNNING": "running",
    "SUCCEEDED": "finished",
    "STOPPED": "stopped",
    "FAILED": "failed",
}


@dataclass(frozen=True)
class JobStatus:
    id: str
    state: State
    submitted: datetime
    progress: SolveProgress | None  # the latest; None before the solve begins
    notices: dict[int, str]  # the latest, by their numbers
    error: str | None
    uri: str | None  # where the cluster stores the result, unless that is the head's disk
    waiting: bool = False  # for its first worker, while its state is running
    sweep: SweepProgress | None = None  # of a sweep, in place of `progress`

    @property
    def ended(self) -> bool:
        """Whether it has finished, failed or been stopped."""
        return self.state not in ("pending", "running")


def is_ours(details: dict[str, Any]) -> bool:
    return bool(details.get("submission_id")) and MARK in (details.get("metadata") or {})


def read_status(dashboard: Dashboard, details: dict[str, Any]) -> JobStatus:
    state, news = STATES[details["status"]], _news(dashboard, details)
    progress, sweep = news.get("progress"), news.get("sweep")
    return JobStatus(
        id=details["submission_id"],
        state=state,
        submitted=datetime.fromtimestamp(details["start_time"] / 1000).astimezone(),
        progress=progress and SolveProgress(*(progress.get(f) for f in SolveProgress._fields)),
        notices=dict(news.get("notices", ())),
        error=cause_of_failure(details) if state == "failed" else None,
        uri=details["metadata"].get(OUT),
        waiting=state == "running" and not (progress or sweep) and news.get("waiting", True),
        sweep=sweep and SweepProgress(*(sweep.get(name) for name in SweepProgress._fields)),
    )


def _news(dashboard: Dashboard, details: dict[str, Any]) -> dict[str, Any]:
    node = details.get("driver_node_id")
    name = f"{layout.job_folder(details['submission_id'])}/{layout.NEWS}"
    if not node or not dashboard.log_names(node, name):
        return {}
    return json.loads(dashboard.log_file(node, name))


def cause_of_failure(details: dict[str, Any]) -> str:
    """Ray's message closes with the end of the job's log."""
    lines = (details.get("message") or "Ray does not say why").strip().splitlines()
    if ours := [line.removeprefix(layout.ERROR) for line in lines if line.startswith(layout.ERROR)]:
        return "\n".join(ours)
    code = details.get("driver_exit_code") or 0
    if code < 0:
        return f"its driver was ended by signal {-code}. The head may have run out of memory"
    return lines[-1]


def require_some_work(status: JobStatus) -> None:
    """A job that failed later still has a result worth fetching."""
    has_work = (status.progress and status.progress.runs) or (status.sweep and status.sweep.plans)
    if status.error and not has_work:
        raise SolveError(f"job {status.id} failed: {status.error}")
