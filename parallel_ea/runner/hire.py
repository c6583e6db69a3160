"""Whom to hire next: estimated from the bound's prices, and checked by solving again."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from parallel_ea.analysis.hires import estimate_hires, rank_hires, with_hire
from parallel_ea.analysis.sources import Location, loaded
from parallel_ea.errors import InputError
from parallel_ea.formats.result import Result
from parallel_ea.model.instance import Instance
from parallel_ea.runner.bound import bound
from parallel_ea.runner.options import DEFAULT_SECONDS, SolveOptions
from parallel_ea.runner.progress import Listener
from parallel_ea.runner.solve import solve

UNSETTLED = "The prices had little time to settle, so the estimates are rough: allow more --time."


class HireAdvice(NamedTuple):
    hires: pd.DataFrame  # skill, level, estimate, best_weeks, checked; best first
    weeks: pd.DataFrame  # skill, level, week, estimate


def hire(
    result: Result | Location,
    *,
    time: float | str | None = None,
    check: int = 1,
    listener: Listener | None = None,
) -> HireAdvice:
    """What one more person with one skill would add to the score, for each skill and level.

    For the best `check` of them, `checked` is a solve with that person less one without, both
    from the result's plan. The prices and each solve get an equal share of `time`.
    """
    if not isinstance(check, int) or check < 0:
        raise InputError(f"check is {check!r}: it must be a whole number of 0 or more")
    seconds = (SolveOptions.of(time=time).time or DEFAULT_SECONDS) / (2 + check if check else 1)
    result, listener = loaded(result), listener or Listener()
    instance = result.instance
    if not len(instance.needs):
        raise InputError("the instance has no needs, so no hire would add anything")
    prices = bound(instance, time=seconds, listener=listener)
    if prices.candidates is None:
        listener.notice(UNSETTLED)
    weeks = estimate_hires(instance, prices.need_prices)
    hires = rank_hires(weeks).assign(checked=np.nan)

    def solved(firm: Instance) -> float:
        again = solve(firm, start=result.assignment, time=seconds, listener=listener)
        if again.status == "interrupted":
            raise KeyboardInterrupt
        return again.score

    without = solved(instance) if check else np.nan
    for rank, (skill, level) in enumerate(hires[["skill", "level"]].head(check).to_numpy()):
        larger = with_hire(instance, instance.skills.index(skill), level)
        hires.loc[rank, "checked"] = solved(larger) - without
    return HireAdvice(hires, weeks)
