"""A sweep from Python: here, on Ray, or as a job that is waited for."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, Unpack, cast

from parallel_ea.errors import InputError
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.keywords import SolveKeywords, options_among, takes_options
from parallel_ea.options.sweep import Grid, Scenarios, SweepOptions
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.session import Environment, StopFlag, pass_on_sigterm
from parallel_ea.runner.sweeps.run import run_sweep

if TYPE_CHECKING:
    from parallel_ea.analysis.sweeps.sweep import Sweep
    from parallel_ea.formats.instance_reader import InstanceSource
    from parallel_ea.formats.plan_reader import PlanSource


@takes_options
def sweep(
    instance: InstanceSource,
    *,
    vary: Grid | None = None,
    front: str | Sequence[str] | None = None,
    plans: int | None = None,
    scenarios: Scenarios | None = None,
    samples: int | None = None,
    address: str | None = None,
    start: PlanSource | None = None,
    listener: Listener | None = None,
    ray: str | None = None,
    stop: StopFlag | None = None,
    **keywords: Unpack[SolveKeywords],
) -> Sweep:
    """Make many plans for an instance under one limit.

    `vary` is like `{"overtime": [1, 4, 8]}`, and `scenarios` a file or a dict of the same form.
    `time` and `budget` are for all plans together; `runs`, `run_time`, `iterations` and `gap` are
    for each. With the `address` of a cluster, it is one job there, and this waits for its end.
    """
    options, asked = options_among(locals()), SweepOptions.of({**locals(), **keywords})
    if address:
        refuse_both(options)
        return _on_cluster(instance, options, asked, address, listener or Listener(), stop)
    say_if_here(options, listener or Listener())
    made = run_sweep(instance, options, asked, Environment(listener, stop))
    pass_on_sigterm(made.summary.ended_by)
    return made


def refuse_both(options: SolveOptions) -> None:
    if options.ray:
        raise InputError("--address submits a job, and --ray works from here: give only one")


def say_if_here(options: SolveOptions, listener: Listener) -> None:
    """`submit` would go to that cluster without being told."""
    if os.environ.get("RAY_API_SERVER_ADDRESS") and options.ray in (None, "local"):
        listener.notice(
            "Note: this sweep runs on this machine. "
            "To send it to the cluster in RAY_API_SERVER_ADDRESS, give that as --address."
        )


def _on_cluster(
    instance: InstanceSource,
    options: SolveOptions,
    asked: SweepOptions,
    address: str,
    listener: Listener,
    stop: StopFlag | None,
) -> Sweep:
    from parallel_ea.submission.status import require_some_work
    from parallel_ea.submission.submit import submit_job

    if stop:
        raise InputError("stop cannot reach a job: use submit, whose job has a method stop")
    job = submit_job(instance, options, address, listener, asked)
    try:
        status = job.wait(listener)
    except KeyboardInterrupt:
        status = job.stop()
    require_some_work(status)
    return cast("Sweep", job.fetch())
