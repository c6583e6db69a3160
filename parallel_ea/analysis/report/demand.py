"""The hours that are needed and missing. What one need gets too much, no other gains."""

from typing import NamedTuple

import numpy as np

from parallel_ea.analysis.report.timeline import Timeline
from parallel_ea.model.arrays import Floats, within
from parallel_ea.model.instance import Instance
from parallel_ea.model.plan import Plan
from parallel_ea.model.score import served_hours


class Demand(NamedTuple):
    """Engagements by the weeks of the timeline."""

    needed: Floats
    missing: Floats

    @classmethod
    def of(cls, instance: Instance, plan: Plan, timeline: Timeline) -> "Demand":
        """A window's hours count in the weeks in which they are served, until it is full."""
        workload, needs = instance.workload, instance.all_needs
        served = np.rint(100 * served_hours(instance, plan)).astype(np.int64)
        met = np.minimum(served, workload.weekly)
        met += within(served - met, workload.window, np.append(workload.totals, 0))
        # A past may have drawn more in one week than a window allows.
        needed = instance.even_demand(met.astype(float)) + np.maximum(met - needs.hundredths, 0)
        week = timeline.week_of(instance.calendar.mondays)[needs.week]
        grids = np.zeros((2, len(instance.engagements), timeline.weeks))
        for grid, hundredths in zip(grids, (needed, needed - met), strict=True):
            np.add.at(grid, (needs.engagement, week), hundredths / 100)
        return cls(*grids)

    def columns(self, served: np.ndarray, axis: int) -> dict[str, Floats]:
        """Added up along `axis`. `served` has all hours that were given, also beyond the needs."""
        needed, missing = self.needed.sum(axis), self.missing.sum(axis)
        return {
            "needed": needed.round(2),
            "served": served.round(2),
            "missing": missing.round(2),
            "covered": share(needed - missing, needed),
        }


def share(part: Floats, whole: Floats) -> Floats:
    return (part / np.where(whole > 0, whole, np.nan)).round(4)
