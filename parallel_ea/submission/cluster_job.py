"""A submitted solve. All that is known of it is on the cluster, so any machine can take it up."""

from __future__ import annotations

import secrets
import shlex
import time
from functools import partial
from typing import TYPE_CHECKING, Any

from parallel_ea.errors import InputError, SolveError
from parallel_ea.formats.results.locations import Location, open_store, shown_location
from parallel_ea.privacy import UNKNOWN
from parallel_ea.runner.progress import Listener, Silence
from parallel_ea.submission import layout
from parallel_ea.submission.dashboard import Dashboard, Unavailable
from parallel_ea.submission.status import JobStatus, cause_of_failure, is_ours, read_status

if TYPE_CHECKING:  # `status` and `stop` need no NumPy
    from parallel_ea.formats.results.result import Result

POLL_SECONDS = 0.5
RETRY_SECONDS, GIVE_UP_SECONDS = 2.0, 45.0
"""A laptop that wakes needs a while to find its network."""
SLOW_START_SECONDS = 30.0


class ClusterJob:
    """`submit` returns one. To come back to a job, give its id and the cluster's address."""

    def __init__(
        self,
        id: str,
        address: str | None = None,
        *,
        out: Location | None = None,
        force: bool = False,
    ) -> None:
        """`out` and `force` are the defaults of `fetch`."""
        self.id, self._dashboard = id, Dashboard(address)
        self._out, self._force = out, force
        self._origin = UNKNOWN  # of its input. Only `submit` knows it

    @property
    def address(self) -> str:
        """Of the cluster's dashboard."""
        return self._dashboard.address

    def status(self) -> JobStatus:
        """Its state and progress, as of now."""
        return read_status(self._dashboard, self._details())

    def wait(self, listener: Listener | None = None) -> JobStatus:
        """Follow the job to its end. If this is interrupted, the job goes on."""
        listener, heard = listener or Listener(), 0
        slow_at = time.monotonic() + SLOW_START_SECONDS
        while True:
            status = self._patient_status(listener)
            for number in sorted(n for n in status.notices if n > heard):
                listener.notice(status.notices[number])
                heard = number
            if status.ended:
                return status
            if status.progress:
                listener.progress(status.progress)
            elif status.sweep:
                listener.sweep_progress(status.sweep)
            elif status.state == "pending" and time.monotonic() > slow_at:
                slow_at = float("inf")
                listener.notice(f"Ray has not started the job yet: {self._details()['message']}")
            time.sleep(POLL_SECONDS)

    def stop(self) -> JobStatus:
        """Returns once the job has stored its best plan and ended."""
        if not self.status().ended:
            self._dashboard.stop_job(self.id)
        return self.wait(Silence())

    def fetch(self, out: Location | None = None, *, force: bool = False) -> Result | Any:
        """The result so far, also of a job that runs or has failed. With no `out`, in memory.

        That of a sweep is a `Sweep`.
        """
        from parallel_ea.submission.download import (
            check_replaceable,
            download,
            kept_folder,
            load_in_place,
        )

        if out is None:
            out, force = self._out, force or self._force
        status, node = self.status(), self._details().get("driver_node_id", "")
        if not (status.progress or status.sweep):
            raise SolveError(_why_nothing(status))
        kept = kept_folder(self._dashboard, node, self.id) if status.uri and status.ended else None
        if status.uri and not kept:
            return load_in_place(status.uri, out)
        if out is not None:
            check_replaceable(open_store(out), self.id, force, bool(status.sweep))
        result = download(self._dashboard, node, status, kept, self._origin)
        return result if out is None else result.save(out, force=True)

    def delete(self) -> None:
        """Remove the ended job and its result from the cluster. A result at a URI stays."""
        from parallel_ea.submission.upload import pack_code

        if not self.status().ended:
            raise InputError(f"job {self.id} has not ended: stop it first")
        # Ray's server hands files out but deletes none, so that takes a job of its own.
        dashboard, helper = self._dashboard, f"{self.id}-delete-{secrets.token_hex(2)}"
        dashboard.start_job(
            submission_id=helper,
            entrypoint=shlex.join(["python", "-m", f"{__package__}.entry", layout.DELETE, self.id]),
            runtime_env={"working_dir": dashboard.upload(helper, pack_code())},
        )
        while (details := dashboard.job(helper) or {}).get("status") in ("PENDING", "RUNNING"):
            time.sleep(POLL_SECONDS)
        dashboard.delete_job(helper)
        if details.get("status") != "SUCCEEDED":
            raise SolveError(f"job {self.id} was not deleted: {cause_of_failure(details)}")
        dashboard.delete_job(self.id)

    def __reduce__(self) -> tuple[Any, ...]:
        """Without the cluster's token, and without an `out` that may hold keys."""
        out = self._out if self._out and shown_location(self._out) == str(self._out) else None
        return partial(ClusterJob, out=out, force=self._force), (self.id, self.address)

    def __repr__(self) -> str:
        return f"ClusterJob({self.id!r}, {self.address!r})"

    def _details(self) -> dict[str, Any]:
        details = self._dashboard.job(self.id) if self.id.strip(".") else None
        if not details or not is_ours(details):
            raise InputError(f"{self.address} has no parallel-ea job {self.id!r}: see `status`")
        return details

    def _patient_status(self, listener: Listener) -> JobStatus:
        give_up_at = None
        while True:
            try:
                return self.status()
            except Unavailable as error:
                if give_up_at is None:
                    give_up_at = time.monotonic() + GIVE_UP_SECONDS
                    listener.notice(f"Trying again: {error}")
                elif time.monotonic() > give_up_at:
                    raise
            time.sleep(RETRY_SECONDS)


def cluster_jobs(address: str | None = None) -> list[JobStatus]:
    """The jobs that were submitted to the cluster whose dashboard is at `address`, oldest first."""
    dashboard = Dashboard(address)
    ours = sorted(filter(is_ours, dashboard.jobs()), key=lambda details: details["start_time"])
    return [read_status(dashboard, details) for details in ours]


def _why_nothing(status: JobStatus) -> str:
    if status.error:
        return f"job {status.id} failed: {status.error}"
    if status.ended:
        return f"job {status.id} was {status.state} before it had stored anything"
    if status.waiting:
        return f"job {status.id} is waiting for a worker, and has stored nothing yet"
    return f"job {status.id} has only just begun, and has stored nothing yet"
