"""All of a sweep's input, read and found to be good before any work starts."""

from contextlib import ExitStack
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.instance_reader import InstanceSource, read_source
from parallel_ea.formats.results.store import MemoryStore
from parallel_ea.formats.results.sweep_folder import (
    SweepFolder,
    check_free_for_sweep,
    holds_sweep,
    stored_rows,
)
from parallel_ea.formats.results.sweep_summary import SweepSummary
from parallel_ea.formats.results.sweep_table import ROW, Rows
from parallel_ea.formats.storable import require_storable
from parallel_ea.model.arrays import Floats
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.sweep import SweepOptions
from parallel_ea.runner.job import Job, read_job
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.records.checkpoint import store_for
from parallel_ea.runner.sweeps.corners import corner_weights
from parallel_ea.runner.sweeps.variants import Firms
from parallel_ea.runner.sweeps.work import Shared

NOTHING_ASKED = "a sweep needs --vary, --front, --scenarios or --samples"


class SweepInput(NamedTuple):
    shared: Shared
    options: SolveOptions
    asked: SweepOptions
    corners: Floats | None  # of a front
    summary: SweepSummary  # as it begins
    earlier: SweepSummary | None  # of the sweep that is resumed
    folder: SweepFolder
    stored: Rows


def open_sweep(
    stack: ExitStack,
    source: InstanceSource,
    options: SolveOptions,
    asked: SweepOptions,
    listener: Listener,
) -> SweepInput:
    """Writes nothing. The folder's lock, once it is taken, is held until `stack` closes."""
    if options.resume and not options.out:
        raise InputError("--resume needs --out, the sweep to go on with")
    folder = stack.enter_context(SweepFolder(store := store_for(options.out, listener)))
    earlier = folder.reopen(listener.notice) if options.resume and holds_sweep(store) else None
    if earlier:
        start = options.start
        options = replace(options.resuming(earlier.options, store.path), start=start)
        asked = asked or _asked_by(earlier)
    else:
        check_free_for_sweep(store, options.force)
        if options.resume:
            listener.notice(f"{store.path} holds no sweep yet, so this one starts anew.")
    if not asked:
        raise InputError(NOTHING_ASKED)

    job, firms = _read(source, options, asked, listener)
    if not isinstance(store, MemoryStore):
        require_storable(job.instance)
    summary = SweepSummary(
        planned=asked.planned(len(firms.names)),
        vary=asked.vary,
        front=asked.front,
        scenarios=firms.names if asked.scenarios is not None else [],
        samples=asked.samples,
        inputs=firms.inputs,
        options=options.as_stored(job.instance.weights) | {"keep_idle": job.keep_idle},
    )
    corners = corner_weights(job.instance, asked.front) if asked.front else None
    if earlier:
        _check_same(earlier, summary, store.path)
    stored = stored_rows(store) if earlier else np.zeros(0, ROW)
    shared = Shared(firms, job.keep_idle, job.start_bytes())
    return SweepInput(shared, options, asked, corners, summary, earlier, folder, stored)


def _read(
    source: InstanceSource, options: SolveOptions, asked: SweepOptions, listener: Listener
) -> tuple[Job, Firms]:
    reading = read_source(source)
    if asked.samples and reading.sampling_problems:
        raise InputError(*reading.sampling_problems)
    job = read_job(reading, options, listener)
    by_name = {"base": job.instance}
    if asked.scenarios is not None:
        from parallel_ea.scenarios.scenario import scenario_firms  # pydantic is slow to load

        by_name = scenario_firms(
            job.instance, asked.scenarios, listener.notice, bool(asked.samples)
        )
    for firm in by_name.values():
        Job(firm).following(options, [], listener)
    if asked.samples and all((firm.probability == 1).all() for firm in by_name.values()):
        listener.notice(
            "Warning: all samples are the same, since no engagement has a probability below 1."
        )
    if options.given.get("strategy") == "cooperative" and not options.resume:
        listener.notice("Note: in a sweep, each run is one worker's, so --strategy has no effect.")
    return job, Firms(by_name, options.seed)


def _asked_by(earlier: SweepSummary) -> SweepOptions:
    if earlier.scenarios:
        raise InputError("--resume needs the options that began this sweep, with its --scenarios")
    plans = earlier.planned if earlier.front else None
    return SweepOptions(earlier.vary, earlier.front, plans, None, earlier.samples)


def _check_same(earlier: SweepSummary, now: SweepSummary, place: object) -> None:
    def asked(summary: SweepSummary) -> dict[str, object]:
        return {
            "--vary": list(summary.vary.items()),
            "--front": summary.front,
            "--scenarios": summary.scenarios,
            "--samples": summary.samples,
            "--plans": summary.front and summary.planned,
        }

    if other := [flag for flag, value in asked(now).items() if value != asked(earlier)[flag]]:
        raise InputError(f"--resume: the sweep in {place} had another {' and '.join(other)}")
    if earlier.inputs != now.inputs:
        raise InputError(
            f"--resume: the tables, weights or scenarios have changed since the sweep in {place}. "
            "Undo the change, or choose another --out"
        )
