"""Whom to hire next: estimated from the bound's prices, and checked by solving again."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from parallel_ea.analysis.hires import estimate_hires, prices_with_roles, rank_hires
from parallel_ea.analysis.sources import Location, loaded
from parallel_ea.errors import InputError
from parallel_ea.formats.durations import duration
from parallel_ea.formats.results.result import Result
from parallel_ea.model.hiring import with_hire
from parallel_ea.model.instance import Instance
from parallel_ea.options.declaration import SolveOptions
from parallel_ea.options.keywords import Duration
from parallel_ea.runner.bound import bound
from parallel_ea.runner.job import Job
from parallel_ea.runner.progress import Listener, SolveProgress
from parallel_ea.runner.session import Environment
from parallel_ea.runner.solve import run_solve, solve


class HireAdvice(NamedTuple):
    """What one more person would add to the score, in all and week by week."""

    hires: pd.DataFrame  # skill, level, estimate, best_weeks, checked; best first
    weeks: pd.DataFrame  # skill, level, week, estimate


class _InHiresWords(Listener):
    """The `--time` of each solve is the `--check-time` of `hire`."""

    def __init__(self, listener: Listener) -> None:
        self._listener = listener

    def progress(self, progress: SolveProgress) -> None:
        self._listener.progress(progress)

    def notice(self, text: str) -> None:
        self._listener.notice(text.replace("--time", "--check-time"))


def hire(
    result: Result | Location,
    *,
    check: int = 1,
    check_time: Duration = "15s",
    workers: int | None = None,
    ray: str | None = None,
    listener: Listener | None = None,
) -> HireAdvice:
    """What one more person with one skill would add to the score, for each skill and level.

    For the best `check` of them, `checked` is a solve with that person less one without, both
    from the plan of `result`, and each of `check_time`. `listener` follows those solves.
    An `estimate` serves to rank, and is too high to quote. `workers` and `ray` are as in `solve`.
    """
    if not isinstance(check, int) or check < 0:
        raise InputError(f"check is {check!r}: it must be a whole number of 0 or more")
    try:
        seconds = duration(check_time)
    except ValueError as expected:
        raise InputError(f"--check-time is {check_time!r}: it must be {expected}") from None
    result = loaded(result)
    instance = result.instance
    if not len(instance.all_needs):
        raise InputError("the instance has no needs, so no hire would add anything")
    listener = _InHiresWords(listener or Listener())
    where: dict[str, Any] = {"workers": workers, "ray": ray, "listener": listener}
    prices = bound(result if instance.past else instance, **where).need_prices
    prices = prices_with_roles(instance, prices, result.plan)
    weeks = estimate_hires(instance, prices)
    hires = rank_hires(weeks).assign(checked=np.nan)

    def solved(firm: Instance) -> float:
        if firm.past:
            job, options = Job.after_past(firm, result.plan), {"workers": workers, "ray": ray}
            limit = SolveOptions.of(time=seconds, **options)
            again = run_solve(lambda *_: job, limit, Environment(listener))
        else:
            again = solve(firm, start=result.assignment, time=seconds, **where)
        if again.status == "interrupted":
            raise KeyboardInterrupt
        return again.score

    without = solved(instance) if check else np.nan
    for rank, (skill, level) in enumerate(hires[["skill", "level"]].head(check).to_numpy()):
        larger = with_hire(instance, instance.skills.index(skill), level)
        hires.loc[rank, "checked"] = solved(larger) - without
    hires = hires.sort_values("checked", ascending=False, kind="stable", ignore_index=True)
    return HireAdvice(hires, weeks)
