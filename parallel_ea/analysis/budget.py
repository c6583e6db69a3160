"""Budget, actual and forecast: the hours that each engagement asks for, has had and will get."""

import numpy as np
import pandas as pd

from parallel_ea.analysis.sources import Location, Planned, loaded
from parallel_ea.analysis.text import named_frame
from parallel_ea.model.arrays import NONE


def budget(result: Planned | Location) -> pd.DataFrame:
    """The hours of each engagement and level in `result`: asked for, worked and still planned.

    `worked` is a replan's past. `forecast` adds `planned` to it, and `overrun` or `shortfall` is
    how far that lies above or below `asked`. Hours that fit no level have a row without one.
    """
    result = loaded(result)
    instance, plan = result.instance, result.plan.rows(result.plan.hours > 0)
    needs, windows, is_past = (
        instance.needs,
        instance.primitives.windows,
        instance.past.has(plan.date),
    )
    parts = (
        ("asked", needs, needs.hundredths / 100),
        ("asked", windows, instance.workload.totals / 100),
        ("worked", plan, plan.hours * is_past),
        ("planned", plan, plan.hours * ~is_past),
    )
    rows = pd.concat(
        pd.Series(hours, name=name).groupby([table.engagement, table.level]).sum().to_frame()
        for name, table, hours in parts
    )
    sums = rows.astype(float).groupby(level=[0, 1]).sum().round(2)
    sums = sums[sums.any(axis=1)]
    engagement, level = (sums.index.get_level_values(at).to_numpy(np.int64) for at in (0, 1))
    asked, worked, planned = sums.to_numpy().T
    forecast = (worked + planned).round(2)
    frame = named_frame(
        instance,
        engagement=engagement,
        level=pd.arrays.IntegerArray(level, level == NONE),
        asked=asked,
        worked=worked,
        planned=planned,
        forecast=forecast,
        overrun=np.maximum(forecast - asked, 0).round(2),
        shortfall=np.maximum(asked - forecast, 0).round(2),
    )
    return frame.iloc[np.lexsort((level == NONE, engagement))].reset_index(drop=True)
