"""A stored sweep to go on with: what it was asked, and whether it is still the same sweep."""

import math
from dataclasses import replace

import numpy as np

from parallel_ea.errors import InputError
from parallel_ea.formats.findings import counted
from parallel_ea.formats.instance_writer import instance_files
from parallel_ea.formats.results.damaged_plans import is_whole
from parallel_ea.formats.results.folder import INSTANCE, START
from parallel_ea.formats.results.result import load_from
from parallel_ea.formats.results.store import Store, reading
from parallel_ea.formats.results.sweep_folder import stored_rows
from parallel_ea.formats.results.sweep_summary import SweepSummary, stored_sweep_summary
from parallel_ea.formats.results.tables import RUNS, read_log
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.sweep import SweepOptions
from parallel_ea.runner.job import Job
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.records.resuming import (
    require_same_firm,
    require_unedited,
    with_stored_start,
)
from parallel_ea.runner.sweeps.pace import sweep_seconds
from parallel_ea.runner.sweeps.variants import Firms

FINGERPRINTS_SINCE = 4


class EarlierSweep:
    """Read under the folder's lock."""

    def __init__(self, store: Store, listener: Listener) -> None:
        self.summary, self._store = stored_sweep_summary(store), store
        with reading(store.path):
            rows = stored_rows(store)
            is_kept = np.array([is_whole(store.within(name)) for name in rows["name"]], bool)
        self.rows, self.damaged = rows[is_kept], rows["name"][~is_kept].tolist()
        if self.damaged:  # their share of the time is given back
            seconds = self.summary.wall_seconds * float(is_kept.mean())
            self.summary = replace(self.summary, ended_by=None, wall_seconds=seconds)
            plans = counted(len(self.damaged), "damaged plan")
            listener.notice(f"{plans} will be made again, beginning with {self.damaged[0]}.")
        # Samples are drawn by position, so the names keep the order that the plans have.
        names = self.rows["name"]
        self.order = load_from(store.within(names[0])).instance if len(names) else None
        self.has_added_time = False  # for more samples
        self._has_start = self.summary.has_start and START in store.names()
        self._lacks_start = bool(self.summary.options["start"]) and not self._has_start

    def asked(self, now: SweepOptions) -> SweepOptions:
        """What is not given again stays as it was."""
        was = self.summary
        if was.scenarios and now.scenarios is None:
            raise InputError("--resume needs the --scenarios that began this sweep")
        if now.front and not was.front:
            return now
        plans = now.plans or (was.planned if was.front else None)
        samples = now.samples or was.samples
        return SweepOptions(
            now.vary or was.vary, now.front or was.front, plans, now.scenarios, samples
        )

    def options(self, given: SolveOptions, asked: SweepOptions, listener: Listener) -> SolveOptions:
        was, place = self.summary, self._store.path
        options = given.resuming(was.options, place)
        if options.keep_idle != was.options["keep_idle"]:
            had, flag = (
                ("", "--no-keep-idle") if was.options["keep_idle"] else ("no ", "--keep-idle")
            )
            raise InputError(
                f"--resume: the plans in {place} may have {had}bookings without hours, and all "
                f"plans of a sweep follow one rule. Leave out {flag}, or choose another --out"
            )
        if was.options["no_bound"] and not options.no_bound and len(self.rows):
            raise InputError(
                f"--resume: the plans in {place} were made with --no-bound, and are kept as they "
                "are. Leave out --bound and --gap, or choose another --out"
            )
        if self._lacks_start and options.start is None:  # format 3 kept only its place
            options = options.changed(start=was.options["start"])
        growth = (asked.samples or 1) / (was.samples or 1)
        name, total = (
            ("budget", options.budget) if options.budget else ("time", sweep_seconds(options))
        )
        if growth > 1 and name not in given.given and math.isfinite(total):
            listener.notice(f"With more samples, --{name} grows to {growth * total:,.0f} s in all.")
            if name == "time":  # what the earlier plans ran over is not taken from the new ones
                self.summary = replace(was, wall_seconds=min(was.wall_seconds, total))
                self.has_added_time = True
            return options.changed(**{name: growth * total})
        return options

    def require_same(self, now: SweepSummary, firms: Firms) -> None:
        was, place = self.summary, self._store.path
        is_other = {
            "--vary": list(now.vary.items()) != list(was.vary.items()),
            "--front": now.front != was.front,
            "--scenarios": now.scenarios != was.scenarios,
            "--samples": bool(now.samples) != bool(was.samples),
            "--plans": bool(now.front) and now.planned != was.planned,
        }
        if other := [flag for flag, differs in is_other.items() if differs]:
            raise InputError(f"--resume: the sweep in {place} had another {' and '.join(other)}")
        if (now.samples or 0) < (was.samples or 0):
            raise InputError(f"--resume: --samples can only grow, and {place} had {was.samples:,}")
        if was.format < FINGERPRINTS_SINCE:
            self._require_same_plans(now, firms)
        elif was.inputs != now.inputs:
            raise InputError(
                f"--resume: the tables, weights or scenarios have changed since the sweep in "
                f"{place}. Undo the change, or choose another --out"
            )
        else:
            self._require_unedited(firms)

    def borrowed(self, planned: int) -> list[int]:
        """By plan, how many of its runs only took over another's plan, and made no search."""
        counts = {}
        for row in self.rows[self.rows["runs"] > 1]:
            runs = read_log(self._store.within(row["name"]), RUNS)
            efforts = zip(runs["seconds"].to_pylist(), runs["iterations"].to_pylist(), strict=True)
            counts[int(row["number"])] = sum(not any(effort) for effort in efforts)
        return [counts.get(number, 0) for number in range(planned)]

    def with_start(self, job: Job) -> Job:
        if self._lacks_start:
            return job
        return with_stored_start(job, self._store, has_start=self._has_start)

    def _require_unedited(self, firms: Firms) -> None:
        """Reading tables is slow, so only those are read that would not be written the same."""
        for row in self.rows:
            plan = self._store.within(row["name"])
            files = instance_files(firms.instance(firms.variant_of(row)))
            has_same_names = set(plan.names(INSTANCE)) == set(files)
            if not (has_same_names and plan.within(INSTANCE).read_files(files) == files):
                require_unedited(load_from(plan))

    def _require_same_plans(self, now: SweepSummary, firms: Firms) -> None:
        """Each firm that has a plan must be what it would be today."""
        for row in {row["firm"]: row for row in self.rows}.values():
            variant = firms.variant_of(row)
            instance, swept = firms.instance(variant), {*now.vary, *now.front}
            own = vars(firms.instances[variant.scenario].weights)
            weights = {name: weight for name, weight in own.items() if name not in swept}
            stored = load_from(self._store.within(variant.name))
            require_same_firm(stored, instance.replace(weights=weights))
