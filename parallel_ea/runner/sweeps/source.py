"""All of a sweep's input, read and found to be good before any work starts."""

from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.instance_reader import InstanceSource, read_source
from parallel_ea.formats.origins import also_from, origin_of
from parallel_ea.formats.results.store import MemoryStore
from parallel_ea.formats.results.sweep_folder import SweepFolder
from parallel_ea.formats.results.sweep_summary import SweepSummary
from parallel_ea.formats.results.sweep_table import ROW, Rows
from parallel_ea.formats.storable import require_storable
from parallel_ea.model.arrays import Floats
from parallel_ea.model.instance import Instance
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.sweep import SweepOptions
from parallel_ea.runner.job import Job, read_job
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.records.resuming import goes_on, store_for
from parallel_ea.runner.sweeps.corners import corner_weights
from parallel_ea.runner.sweeps.earlier import EarlierSweep
from parallel_ea.runner.sweeps.variants import Firms
from parallel_ea.runner.sweeps.work import Shared

NOTHING_ASKED = "a sweep needs --vary, --front, --scenarios or --samples"


class SweepInput(NamedTuple):
    shared: Shared
    options: SolveOptions
    asked: SweepOptions
    corners: Floats | None  # of a front
    summary: SweepSummary  # as it begins
    folder: SweepFolder
    earlier: EarlierSweep | None  # if it is resumed

    @property
    def stored(self) -> Rows:
        return self.earlier.rows if self.earlier else np.zeros(0, ROW)


def open_sweep(
    stack: ExitStack,
    source: InstanceSource,
    options: SolveOptions,
    asked: SweepOptions,
    listener: Listener,
) -> SweepInput:
    """Writes nothing. The folder's lock, once it is taken, is held until `stack` closes."""
    if options.strategy == "cooperative":
        raise InputError("in a sweep, each run is one worker's: leave out --strategy cooperative")
    folder = stack.enter_context(SweepFolder(store := store_for(options, listener)))
    earlier = None
    if goes_on(folder, options, listener):
        earlier = EarlierSweep(store, listener)
        asked = earlier.asked(asked)
        options = earlier.options(options, asked, listener)
    if not asked:
        raise InputError(NOTHING_ASKED)

    job, firms = _read(source, options, asked, listener, earlier.order if earlier else None)
    file = None if isinstance(asked.scenarios, Mapping) else asked.scenarios
    folder.made_from(origin_of(also_from(job.instance, file)), resumes=earlier is not None)
    if not isinstance(store, MemoryStore):
        require_storable(job.instance)
    summary = SweepSummary(
        planned=asked.planned(len(firms.names)),
        vary=asked.vary,
        front=asked.front,
        scenarios=firms.names if asked.scenarios is not None else [],
        samples=asked.samples,
        inputs=firms.inputs(bool(asked.samples)),
        options=options.as_stored(job.instance.weights) | {"keep_idle": job.keep_idle},
    )
    corners = corner_weights(job.instance, asked.front) if asked.front else None
    if earlier:
        earlier.require_same(summary, firms)
        job = earlier.with_start(job)
        summary.options["start"] = earlier.summary.options["start"]
    shared = Shared(firms, job.keep_idle, job.start_bytes())
    summary = replace(
        summary, has_start=earlier.summary.has_start if earlier else bool(shared.start)
    )
    return SweepInput(shared, options, asked, corners, summary, folder, earlier)


def _read(
    source: InstanceSource,
    options: SolveOptions,
    asked: SweepOptions,
    listener: Listener,
    like: Instance | None,
) -> tuple[Job, Firms]:
    reading = read_source(source)
    if asked.samples and reading.sampling_problems:
        raise InputError(*reading.sampling_problems)
    job = read_job(reading, options, listener, like)
    by_name = {"base": job.instance}
    if asked.scenarios is not None:
        from parallel_ea.scenarios.scenario import scenario_firms  # pydantic is slow to load

        by_name = scenario_firms(
            job.instance, asked.scenarios, listener.notice, bool(asked.samples), asked.vary
        )
    for firm in by_name.values():
        Job(firm).following(options, [], listener)
    if asked.samples and all((firm.probability == 1).all() for firm in by_name.values()):
        listener.notice(
            "Warning: all samples are the same, since no engagement has a probability below 1."
        )
    return job, Firms(by_name, options.seed)
