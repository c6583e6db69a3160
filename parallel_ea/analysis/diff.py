"""What tells two plans apart. They may be for different instances: names are what is compared."""

import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from parallel_ea.analysis.draft import Draft
from parallel_ea.analysis.sources import Location, Planned, loaded, names_of
from parallel_ea.errors import InputError
from parallel_ea.formats.plan_reader import read_plan
from parallel_ea.model.constraints import broken_constraints
from parallel_ea.model.objectives import OBJECTIVES
from parallel_ea.model.score import count_objectives


class Diff(NamedTuple):
    """Only `objectives` has rows for what has stayed the same."""

    objectives: pd.DataFrame  # objective, before, after, change, points
    employees: pd.DataFrame  # employee, added, removed, moved, hours_before, hours_after
    engagements: pd.DataFrame  # engagement, added, removed, hours_before, hours_after, joined, left
    bookings: pd.DataFrame  # employee, date, before, after


def diff(before: Planned | Location, after: Planned | Location) -> Diff:
    """Two results, or a result and a file with another plan for its firm, such as a report.

    `points` are each objective's part in the change of score, at the weights of `after`.
    """
    before, after = _both(before, after)
    days = pd.merge(
        _days(before, "before"), _days(after, "after"), how="outer", on=["employee", "date"]
    )
    changed = days[days["before"] != days["after"]]
    return Diff(
        _objectives(before, after),
        _employees(days, changed),
        _engagements(days, changed),
        changed[["employee", "date", "before", "after"]].reset_index(drop=True),
    )


def _both(before: Planned | Location, after: Planned | Location) -> tuple[Planned, Planned]:
    first_is_file, second_is_file = (
        isinstance(side, str | os.PathLike) and Path(side).is_file() for side in (before, after)
    )
    if first_is_file and second_is_file:
        raise InputError(f"{before} and {after} are both files: one must be a result folder")
    if not first_is_file and not second_is_file:
        return loaded(before), loaded(after)
    result = loaded(after if first_is_file else before)
    file = before if first_is_file else after
    plan = read_plan(result.instance, file)
    if broken := broken_constraints(result.instance, plan, most=10):
        raise InputError(*(f"{file}: {breach}" for breach in broken))
    draft = Draft.of(result.instance, plan)
    return (draft, result) if first_is_file else (result, draft)


def _days(result: Planned, side: str) -> pd.DataFrame:
    instance, plan = result.instance, result.plan
    rows = pd.DataFrame(
        {
            "employee": names_of(instance.employees, plan.employee),
            "date": plan.date,
            side: names_of(instance.engagements, plan.engagement),
            f"hours_{side}": plan.hours,
        }
    )
    return rows.groupby(["employee", "date", side], as_index=False).sum()


def _objectives(before: Planned, after: Planned) -> pd.DataFrame:
    old, new = (np.array(count_objectives(side.instance, side.plan)) for side in (before, after))
    change = np.round(new - old, 9)
    points = change * [after.instance.weights.signed(name) for name in OBJECTIVES] + 0.0
    return pd.DataFrame(
        {
            "objective": [*OBJECTIVES],
            "before": old,
            "after": new,
            "change": change,
            "points": points,
        }
    )


def _employees(days: pd.DataFrame, changed: pd.DataFrame) -> pd.DataFrame:
    added, removed = changed["before"].isna(), changed["after"].isna()
    kinds = {"added": added, "removed": removed, "moved": ~added & ~removed}
    counts = {kind: changed["employee"][rows].value_counts() for kind, rows in kinds.items()}
    hours = days.groupby("employee")[["hours_before", "hours_after"]].sum()
    return _differing("employee", counts, hours)


def _engagements(days: pd.DataFrame, changed: pd.DataFrame) -> pd.DataFrame:
    counts = {"added": changed["after"].value_counts(), "removed": changed["before"].value_counts()}
    sides = {side: days.groupby(side) for side in ("before", "after")}
    hours = pd.concat([teams[f"hours_{side}"].sum() for side, teams in sides.items()], axis=1)
    frame = _differing("engagement", counts, hours)
    old, new = ({name: set(team) for name, team in by["employee"]} for by in sides.values())
    for column, larger, smaller in ("joined", new, old), ("left", old, new):
        frame[column] = [
            sorted(larger.get(name, set()) - smaller.get(name, set()))
            for name in frame["engagement"]
        ]
    return frame


def _differing(key: str, counts: dict[str, pd.Series], hours: pd.DataFrame) -> pd.DataFrame:
    """The rows with any change, those with the most changed days first."""
    days = pd.DataFrame(counts, index=hours.index).fillna(0).astype(int)
    frame = days.join(hours.fillna(0).round(2)).rename_axis(key)
    frame = frame[days.any(axis=1) | (frame["hours_before"] != frame["hours_after"])]
    order = np.argsort(-frame[list(counts)].sum(axis=1).to_numpy(), kind="stable")
    return frame.iloc[order].reset_index()
